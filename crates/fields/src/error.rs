//! Why a field of the user's own cannot be defined, or a formula cannot read a field.

use splitmhd_formula::FormulaError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("this formula cannot use the field `{0}`, which has no value yet")]
    NotYetKnown(String),
    #[error("only physics.resistivity can use `current`")]
    NoCurrent,
    #[error("there are {0} tracers; the limit is {limit}", limit = splitmhd_core::MAX_TRACERS)]
    TooManyTracers(usize),
    #[error("a field's name has only lower-case letters, digits and `_`, and starts with no digit")]
    BadTracerName,
    #[error("a field, a constant or a key has this name already")]
    NameTaken,
}

impl Fault {
    pub fn at(self, key: impl Into<String>) -> FormulaError {
        splitmhd_formula::Fault::Unsuitable(self.to_string()).at(key)
    }
}
