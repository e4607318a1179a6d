//! `type: formula`: initial fields written as expressions in x, y and z.

mod compiled;
mod dual;
mod error;
mod functions;
mod inspect;
mod noise;
mod parse;
mod program;
mod spelling;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use compiled::FormulaProblem;
pub use error::{ExpressionError, Fault, FormulaError, Mistake};
pub use spelling::MAX_LENGTH;

/// The most named constants in one problem.
const MAX_CONSTANTS: usize = 1000;

/// The expressions of a formula problem, as the user wrote them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Formula {
    /// Named expressions. They may use the position and each other, in any order.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub constants: BTreeMap<String, String>,
    /// Rest-mass density.
    pub rho: String,
    /// Gas pressure.
    pub p: String,
    /// Three-velocity. With neither this nor `u`, the plasma is at rest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub v: Option<[String; 3]>,
    /// Four-velocity γv.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub u: Option<[String; 3]>,
    /// Magnetic field. With neither this nor `a`, there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b: Option<[String; 3]>,
    /// Vector potential, whose curl is the field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub a: Option<[String; 3]>,
}

/// The value of an expression without variables, such as `4/3`, `2*pi` or `1d-3`.
pub fn evaluate_constant(text: &str) -> Result<f64, ExpressionError> {
    let program = parse::compile(text, &[])?;
    Ok(program::Machine::default().run(&program).value)
}

/// The known name that `name` is most likely a misspelling of, if any is close.
pub fn nearest_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::osa_distance(&name, &candidate);
        let (shorter, longer) = if name.len() < candidate.len() {
            (&name, &candidate)
        } else {
            (&candidate, &name)
        };
        let letters = longer.chars().count();
        let few_edits = edits < letters && edits <= letters.div_ceil(3);
        (few_edits || (shorter.len() >= 3 && longer.contains(shorter))).then_some(edits)
    };
    known
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}
