//! Random expressions, printed and evaluated without any of the code under test.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

/// The variables that the expressions use.
pub(super) const VARIABLES: [&str; 5] = ["x", "y", "z", "t", "rho"];

/// How tightly the forms that are not infix bind, on the scale of `INFIX`.
const PREFIX: u8 = 5;
const ATOM: u8 = 7;

/// A sign, how tightly its left side, itself and its right side must bind, and its meaning.
type Infix = (&'static str, [u8; 3], fn(f64, f64) -> f64);

const INFIX: [Infix; 14] = [
    ("||", [0, 0, 1], |a, b| {
        if a == 0.0 {
            truth(b, b, b != 0.0)
        } else {
            truth(a, a, true)
        }
    }),
    ("&&", [1, 1, 2], |a, b| {
        if a == 0.0 { 0.0 } else { truth(a, b, b != 0.0) }
    }),
    ("==", [3, 2, 3], |a, b| truth(a, b, a == b)),
    ("!=", [3, 2, 3], |a, b| truth(a, b, a != b)),
    ("<", [3, 2, 3], |a, b| truth(a, b, a < b)),
    ("<=", [3, 2, 3], |a, b| truth(a, b, a <= b)),
    (">", [3, 2, 3], |a, b| truth(a, b, a > b)),
    (">=", [3, 2, 3], |a, b| truth(a, b, a >= b)),
    ("+", [3, 3, 4], |a, b| a + b),
    ("-", [3, 3, 4], |a, b| a - b),
    ("*", [4, 4, 5], |a, b| a * b),
    ("/", [4, 4, 5], |a, b| a / b),
    ("^", [ATOM, 6, PREFIX], power),
    ("**", [ATOM, 6, PREFIX], power),
];

/// A function's name, its number of arguments and its meaning.
type Call = (&'static str, usize, fn(&[f64]) -> f64);

const CALLS: [Call; 5] = [
    ("abs", 1, |a| a[0].abs()),
    ("Tanh", 1, |a| a[0].tanh()),
    ("atan2", 2, |a| a[0].atan2(a[1])),
    ("pow", 2, |a| power(a[0], a[1])),
    ("if", 3, |a| match a[0] {
        0.0 => a[2],
        condition if condition.is_nan() => f64::NAN,
        _ => a[1],
    }),
];

fn truth(a: f64, b: f64, holds: bool) -> f64 {
    if a.is_nan() || b.is_nan() {
        f64::NAN
    } else {
        holds.into()
    }
}

fn power(a: f64, b: f64) -> f64 {
    if b == 2.0 { a * a } else { a.powf(b) }
}

pub(super) enum RandomTree {
    Number(f64),
    Variable(usize),
    Negate(Box<Self>),
    Not(Box<Self>),
    Infix(Infix, Box<[Self; 2]>),
    Call(Call, Vec<Self>),
}

impl RandomTree {
    pub fn grow(random: &mut SmallRng, depth: u32) -> Self {
        let branch = |random: &mut SmallRng| Self::grow(random, depth - 1);
        match random.random_range(0..if depth == 0 { 2 } else { 16 }) {
            0 => Self::Number(f64::from(random.random_range(0..13)) / 4.0),
            1 => Self::Variable(random.random_range(0..VARIABLES.len())),
            2 | 3 => Self::Negate(Box::new(branch(random))),
            4 => Self::Not(Box::new(branch(random))),
            5 | 6 => {
                let call = *CALLS.choose(random).unwrap();
                Self::Call(call, (0..call.1).map(|_| branch(random)).collect())
            }
            kind => {
                // Conditions give only 0 or 1, so they are kept in the minority.
                let choices = if kind < 11 { &INFIX[..] } else { &INFIX[8..] };
                let infix = *choices.choose(random).unwrap();
                Self::Infix(infix, Box::new([branch(random), branch(random)]))
            }
        }
    }

    pub fn value(&self, variables: &[f64]) -> f64 {
        let of = |tree: &Self| tree.value(variables);
        match self {
            Self::Number(value) => *value,
            Self::Variable(index) => variables[*index],
            Self::Negate(inner) => -of(inner),
            Self::Not(inner) => {
                let value = of(inner);
                truth(value, value, value == 0.0)
            }
            Self::Infix((.., meaning), sides) => meaning(of(&sides[0]), of(&sides[1])),
            Self::Call((.., meaning), arguments) => {
                meaning(&arguments.iter().map(of).collect::<Vec<_>>())
            }
        }
    }

    /// Text in a random spelling, with few more parentheses than it needs.
    pub fn print(&self, random: &mut SmallRng) -> String {
        self.print_binding(0, random)
    }

    fn print_binding(&self, needed: u8, random: &mut SmallRng) -> String {
        let (text, binding) = match self {
            Self::Number(value) => (spell(*value, random), ATOM),
            Self::Variable(index) => (VARIABLES[*index].to_owned(), ATOM),
            Self::Negate(inner) => (format!("-{}", inner.print_binding(PREFIX, random)), PREFIX),
            Self::Not(inner) => (format!("!{}", inner.print_binding(PREFIX, random)), PREFIX),
            Self::Infix((sign, [left, own, right], _), sides) => {
                let left = sides[0].print_binding(*left, random);
                let right = sides[1].print_binding(*right, random);
                (format!("{left}{sign}{right}"), *own)
            }
            Self::Call((name, ..), arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|tree| tree.print(random)).collect();
                (format!("{name}({})", arguments.join(",")), ATOM)
            }
        };
        let space = ["", "", " ", "\t", "\n"].choose(random).unwrap();
        if binding < needed || random.random_ratio(1, 20) {
            format!("({text}){space}")
        } else {
            format!("{space}{text}")
        }
    }
}

fn spell(value: f64, random: &mut SmallRng) -> String {
    match random.random_range(0..5) {
        0 => format!("{value:e}"),
        1 => format!("{}d-2", value * 100.0),
        2 => format!("+{value:.3}E+0"),
        3 => format!("{value:.2}")
            .trim_matches('0')
            .replace('.', if value == 0.0 { "0." } else { "." }),
        _ => value.to_string(),
    }
}
