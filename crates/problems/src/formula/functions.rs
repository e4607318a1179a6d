//! The functions that an expression may call, each with its derivative.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use super::dual::Dual;

/// How a function is evaluated.
#[derive(Clone, Copy, Debug)]
pub(super) enum Function {
    /// Gives the value and the slope at a point.
    One(fn(f64) -> (f64, f64)),
    Two(fn(Dual, Dual) -> Dual),
    Three(fn(Dual, Dual, Dual) -> Dual),
    Noise,
    SmoothNoise,
}

impl Function {
    pub fn arguments(self) -> usize {
        match self {
            Self::One(_) | Self::Noise => 1,
            Self::Two(_) | Self::SmoothNoise => 2,
            Self::Three(_) => 3,
        }
    }
}

use Function::{One, Three, Two};

pub(super) const FUNCTIONS: &[(&str, Function)] = &[
    ("abs", One(|x| (x.abs(), sign(x)))),
    ("sign", One(|x| (sign(x), 0.0))),
    ("floor", One(|x| (x.floor(), 0.0))),
    ("ceil", One(|x| (x.ceil(), 0.0))),
    ("round", One(|x| (x.round(), 0.0))),
    ("sqrt", One(|x| (x.sqrt(), 0.5 / x.sqrt()))),
    ("cbrt", One(|x| (x.cbrt(), x.cbrt().powi(-2) / 3.0))),
    ("exp", One(|x| (x.exp(), x.exp()))),
    ("ln", One(|x| (x.ln(), 1.0 / x))),
    ("log", One(|x| (x.ln(), 1.0 / x))),
    ("log2", One(|x| (x.log2(), 1.0 / (x * LN_2)))),
    ("log10", One(|x| (x.log10(), 1.0 / (x * LN_10)))),
    ("sin", One(|x| (x.sin(), x.cos()))),
    ("cos", One(|x| (x.cos(), -x.sin()))),
    ("tan", One(|x| (x.tan(), x.cos().powi(-2)))),
    ("asin", One(|x| (x.asin(), (1.0 - x * x).sqrt().recip()))),
    ("acos", One(|x| (x.acos(), -(1.0 - x * x).sqrt().recip()))),
    ("atan", One(|x| (x.atan(), 1.0 / (1.0 + x * x)))),
    ("sinh", One(|x| (x.sinh(), x.cosh()))),
    ("cosh", One(|x| (x.cosh(), x.sinh()))),
    ("tanh", One(|x| (x.tanh(), x.cosh().powi(-2)))),
    ("sech", One(|x| (1.0 / x.cosh(), -x.tanh() / x.cosh()))),
    ("logcosh", One(|x| (log_cosh(x), x.tanh()))),
    ("asinh", One(|x| (x.asinh(), x.hypot(1.0).recip()))),
    ("acosh", One(|x| (x.acosh(), (x * x - 1.0).sqrt().recip()))),
    ("atanh", One(|x| (x.atanh(), 1.0 / (1.0 - x * x)))),
    (
        "erf",
        One(|x| (libm::erf(x), FRAC_2_SQRT_PI * (-x * x).exp())),
    ),
    ("j0", One(|x| (libm::j0(x), -libm::j1(x)))),
    (
        "j1",
        One(|x| (libm::j1(x), 0.5 * (libm::j0(x) - libm::jn(2, x)))),
    ),
    ("pow", Two(Dual::pow)),
    ("min", Two(min)),
    ("max", Two(max)),
    (
        "mod",
        Two(|a, b| a - b * (a.value / b.value).floor().into()),
    ),
    ("hypot", Two(hypot)),
    ("atan2", Two(atan2)),
    ("clamp", Three(|x, low, high| min(max(x, low), high))),
    ("if", Three(choose)),
    ("noise", Function::Noise),
    ("smooth_noise", Function::SmoothNoise),
];

/// The truth of a comparison, or NaN if an operand is NaN, so that no condition hides a mistake.
pub(super) fn truth(a: Dual, b: Dual, holds: bool) -> Dual {
    if a.value.is_nan() || b.value.is_nan() {
        f64::NAN.into()
    } else {
        holds.into()
    }
}

fn choose(condition: Dual, yes: Dual, no: Dual) -> Dual {
    match condition.value {
        0.0 => no,
        value if value.is_nan() => condition,
        _ => yes,
    }
}

fn min(a: Dual, b: Dual) -> Dual {
    choose(truth(a, b, a.value <= b.value), a, b)
}

fn max(a: Dual, b: Dual) -> Dual {
    choose(truth(a, b, a.value >= b.value), a, b)
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// ln cosh x, the potential of a Harris sheet, without the overflow of cosh beyond |x| = 710.
fn log_cosh(x: f64) -> f64 {
    x.abs() + (-2.0 * x.abs()).exp().ln_1p() - LN_2
}

fn hypot(a: Dual, b: Dual) -> Dual {
    let length = a.value.hypot(b.value);
    let slopes = [a, b].map(|side| {
        if length == 0.0 {
            0.0
        } else {
            side.value / length
        }
    });
    a.chain_with(b, length, slopes)
}

fn atan2(y: Dual, x: Dual) -> Dual {
    let squared = x.value * x.value + y.value * y.value;
    let slopes = [x.value / squared, -y.value / squared];
    y.chain_with(x, y.value.atan2(x.value), slopes)
}
