//! The operators and functions of an expression, by name.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

/// Something that makes one number from its operands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Function {
    /// Gives the value and the slope at a point.
    Unary(fn(f64) -> (f64, f64)),
    Negate,
    Not,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    Min,
    Max,
    Modulo,
    Hypot,
    Atan2,
    Clamp,
    If,
    Noise,
    SmoothNoise,
    /// `smooth_noise` with a duration.
    MovingNoise,
}

use Function::Unary;

impl Function {
    /// The number of arguments that the user writes.
    pub fn arguments(self) -> usize {
        match self {
            Self::Unary(_) | Self::Negate | Self::Not | Self::Noise => 1,
            Self::Clamp | Self::If | Self::MovingNoise => 3,
            _ => 2,
        }
    }

    /// How many of x, y, z and t follow the arguments as further operands.
    pub fn coordinates(self) -> usize {
        match self {
            Self::Noise | Self::SmoothNoise => 3,
            Self::MovingNoise => 4,
            _ => 0,
        }
    }

    pub fn operands(self) -> usize {
        self.arguments() + self.coordinates()
    }
}

pub(crate) const FUNCTIONS: &[(&str, Function)] = &[
    ("abs", Unary(|x| (x.abs(), sign(x)))),
    ("sign", Unary(|x| (sign(x), 0.0))),
    ("floor", Unary(|x| (x.floor(), 0.0))),
    ("ceil", Unary(|x| (x.ceil(), 0.0))),
    ("round", Unary(|x| (x.round(), 0.0))),
    ("sqrt", Unary(|x| (x.sqrt(), 0.5 / x.sqrt()))),
    ("cbrt", Unary(|x| (x.cbrt(), x.cbrt().powi(-2) / 3.0))),
    ("exp", Unary(|x| (x.exp(), x.exp()))),
    ("ln", Unary(|x| (x.ln(), 1.0 / x))),
    ("log", Unary(|x| (x.ln(), 1.0 / x))),
    ("log2", Unary(|x| (x.log2(), 1.0 / (x * LN_2)))),
    ("log10", Unary(|x| (x.log10(), 1.0 / (x * LN_10)))),
    ("sin", Unary(|x| (x.sin(), x.cos()))),
    ("cos", Unary(|x| (x.cos(), -x.sin()))),
    ("tan", Unary(|x| (x.tan(), x.cos().powi(-2)))),
    ("asin", Unary(|x| (x.asin(), (1.0 - x * x).sqrt().recip()))),
    ("acos", Unary(|x| (x.acos(), -(1.0 - x * x).sqrt().recip()))),
    ("atan", Unary(|x| (x.atan(), 1.0 / (1.0 + x * x)))),
    ("sinh", Unary(|x| (x.sinh(), x.cosh()))),
    ("cosh", Unary(|x| (x.cosh(), x.sinh()))),
    ("tanh", Unary(|x| (x.tanh(), x.cosh().powi(-2)))),
    ("sech", Unary(|x| (1.0 / x.cosh(), -x.tanh() / x.cosh()))),
    ("logcosh", Unary(|x| (log_cosh(x), x.tanh()))),
    ("asinh", Unary(|x| (x.asinh(), x.hypot(1.0).recip()))),
    (
        "acosh",
        Unary(|x| (x.acosh(), (x * x - 1.0).sqrt().recip())),
    ),
    ("atanh", Unary(|x| (x.atanh(), 1.0 / (1.0 - x * x)))),
    (
        "erf",
        Unary(|x| (libm::erf(x), FRAC_2_SQRT_PI * (-x * x).exp())),
    ),
    ("j0", Unary(|x| (libm::j0(x), -libm::j1(x)))),
    (
        "j1",
        Unary(|x| (libm::j1(x), 0.5 * (libm::j0(x) - libm::jn(2, x)))),
    ),
    ("pow", Function::Power),
    ("min", Function::Min),
    ("max", Function::Max),
    ("mod", Function::Modulo),
    ("hypot", Function::Hypot),
    ("atan2", Function::Atan2),
    ("clamp", Function::Clamp),
    ("if", Function::If),
    ("noise", Function::Noise),
    ("smooth_noise", Function::SmoothNoise),
];

/// The name of each function, and the least number of arguments that it takes.
pub fn functions() -> impl Iterator<Item = (&'static str, usize)> {
    FUNCTIONS
        .iter()
        .map(|(name, function)| (*name, function.arguments()))
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// ln cosh x, the potential of a Harris sheet, without the overflow of cosh beyond |x| = 710.
fn log_cosh(x: f64) -> f64 {
    x.abs() + (-2.0 * x.abs()).exp().ln_1p() - LN_2
}
