//! Why a problem cannot be set up, and the checks that say so.

use std::fmt::Debug;

/// A parameter, or a combination of parameters and grid, that makes no physical problem.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ProblemError {
    /// A value outside its range.
    #[error("problem.{key} is {value}, but must be {rule}")]
    OutOfRange {
        /// The key under `problem`.
        key: String,
        /// The value as given.
        value: String,
        /// What is allowed.
        rule: String,
    },
    /// A problem that is defined in Cartesian coordinates.
    #[error(
        "this problem.type needs grid.coordinates: cartesian; curved grids take blast, formula, file and custom"
    )]
    NotCartesian,
    /// A problem that needs more axes than the grid has.
    #[error("this problem.type needs at least {needed} axes, but grid.cells has {dims}")]
    TooFewAxes {
        /// The least number of axes.
        needed: usize,
        /// The grid's number of axes.
        dims: usize,
    },
}

pub(crate) fn require(
    holds: bool,
    key: &str,
    value: impl Debug,
    rule: &str,
) -> Result<(), ProblemError> {
    if holds {
        return Ok(());
    }
    Err(ProblemError::OutOfRange {
        key: key.to_owned(),
        value: format!("{value:?}"),
        rule: rule.to_owned(),
    })
}

fn require_all(
    values: &[(&str, f64)],
    rule: &str,
    holds: impl Fn(f64) -> bool,
) -> Result<(), ProblemError> {
    let check = |&(key, value): &(&str, f64)| require(holds(value), key, value, rule);
    values.iter().try_for_each(check)
}

pub(crate) fn finite(values: &[(&str, f64)]) -> Result<(), ProblemError> {
    require_all(values, "finite", f64::is_finite)
}

pub(crate) fn positive(values: &[(&str, f64)]) -> Result<(), ProblemError> {
    finite(values)?;
    require_all(values, "positive", |value| value > 0.0)
}

pub(crate) fn slower_than_light(values: &[(&str, f64)]) -> Result<(), ProblemError> {
    let rule = "slower than light, between -1 and 1";
    require_all(values, rule, |value| value.abs() < 1.0)
}
