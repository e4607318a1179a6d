//! What each function does to a row of cells.

use std::array;

use crate::functions::Function;
use crate::noise::{self, Domain};
use crate::scalar::Scalar;

/// `rows` holds one row for each operand, end to end. The result replaces the first.
///
/// The choice is made outside the loops, so that each of them can be vectorised.
pub(crate) fn apply<S: Scalar>(function: Function, rows: &mut [S], domain: &Domain) {
    match function {
        Function::Unary(value_and_slope) => unary(rows, |x| {
            let (value, slope) = value_and_slope(x.value());
            x.chain(value, slope)
        }),
        Function::Negate => unary(rows, |x| -x),
        Function::Not => unary(rows, not),
        Function::Add => binary(rows, |a, b| a + b),
        Function::Subtract => binary(rows, |a, b| a - b),
        Function::Multiply => binary(rows, |a, b| a * b),
        Function::Divide => binary(rows, |a, b| a / b),
        Function::Power => binary(rows, S::pow),
        Function::Equal => binary(rows, |a, b| truth(a, b, a.value() == b.value())),
        Function::NotEqual => binary(rows, |a, b| truth(a, b, a.value() != b.value())),
        Function::Less => binary(rows, |a, b| truth(a, b, a.value() < b.value())),
        Function::LessOrEqual => binary(rows, |a, b| truth(a, b, a.value() <= b.value())),
        Function::Greater => binary(rows, |a, b| truth(a, b, a.value() > b.value())),
        Function::GreaterOrEqual => binary(rows, |a, b| truth(a, b, a.value() >= b.value())),
        Function::And => binary(rows, and),
        Function::Or => binary(rows, or),
        Function::Min => binary(rows, min),
        Function::Max => binary(rows, max),
        Function::Modulo => binary(rows, |a, b| a - b * (a.value() / b.value()).floor().into()),
        Function::Hypot => binary(rows, hypot),
        Function::Atan2 => binary(rows, atan2),
        Function::Clamp => several(rows, |[x, low, high]| min(max(x, low), high)),
        Function::If => several(rows, |[condition, yes, no]| choose(condition, yes, no)),
        Function::Noise => several(rows, |[seed, x, y, z]| {
            noise::white(seed.value(), [x, y, z].map(S::value)).into()
        }),
        Function::SmoothNoise => several(rows, |[seed, length, x, y, z]| {
            noise::smooth(seed.value(), length.value(), [x, y, z], domain)
        }),
        Function::MovingNoise => {
            let mut noise = noise::Moving::new(domain);
            several(rows, |[seed, length, duration, x, y, z, time]| {
                noise.at([seed, length, duration, time].map(S::value), [x, y, z])
            });
        }
    }
}

fn unary<S: Scalar>(row: &mut [S], function: impl Fn(S) -> S) {
    for x in row {
        *x = function(*x);
    }
}

fn binary<S: Scalar>(rows: &mut [S], function: impl Fn(S, S) -> S) {
    let (left, right) = rows.split_at_mut(rows.len() / 2);
    for (a, b) in left.iter_mut().zip(right) {
        *a = function(*a, *b);
    }
}

fn several<S: Scalar, const OPERANDS: usize>(
    rows: &mut [S],
    mut function: impl FnMut([S; OPERANDS]) -> S,
) {
    let cells = rows.len() / OPERANDS;
    for cell in 0..cells {
        rows[cell] = function(array::from_fn(|operand| rows[operand * cells + cell]));
    }
}

/// The truth of a comparison, or NaN if an operand is NaN, so that no condition hides a mistake.
fn truth<S: Scalar>(a: S, b: S, holds: bool) -> S {
    if a.value().is_nan() || b.value().is_nan() {
        f64::NAN.into()
    } else {
        f64::from(holds).into()
    }
}

fn not<S: Scalar>(x: S) -> S {
    let value = x.value();
    let opposite = if value.is_nan() {
        value
    } else {
        f64::from(value == 0.0)
    };
    x.chain(opposite, 0.0)
}

/// As in C, the second operand does not count where the first decides.
fn and<S: Scalar>(a: S, b: S) -> S {
    match a.value() {
        0.0 => 0.0.into(),
        _ => truth(a, b, b.value() != 0.0),
    }
}

fn or<S: Scalar>(a: S, b: S) -> S {
    match a.value() {
        0.0 => truth(a, b, b.value() != 0.0),
        _ => truth(a, a, true),
    }
}

fn choose<S: Scalar>(condition: S, yes: S, no: S) -> S {
    match condition.value() {
        0.0 => no,
        value if value.is_nan() => condition,
        _ => yes,
    }
}

fn min<S: Scalar>(a: S, b: S) -> S {
    choose(truth(a, b, a.value() <= b.value()), a, b)
}

fn max<S: Scalar>(a: S, b: S) -> S {
    choose(truth(a, b, a.value() >= b.value()), a, b)
}

fn hypot<S: Scalar>(a: S, b: S) -> S {
    let length = a.value().hypot(b.value());
    let slope = |side: S| {
        if length == 0.0 {
            0.0
        } else {
            side.value() / length
        }
    };
    a.chain_with(b, length, [slope(a), slope(b)])
}

fn atan2<S: Scalar>(y: S, x: S) -> S {
    let (rise, run) = (y.value(), x.value());
    let squared = run * run + rise * rise;
    y.chain_with(x, rise.atan2(run), [run / squared, -rise / squared])
}
