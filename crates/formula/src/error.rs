//! What can be wrong with an expression or with the key that holds it.

use std::fmt;

use crate::limits::{MAX_CONSTANTS, MAX_LENGTH, MAX_NESTING, MAX_OPERATORS};

/// A mistake and the number of characters before it.
pub(crate) type Located = (usize, Mistake);

/// A mistake at one place in an expression. It prints the text with a caret under the place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct ExpressionError {
    /// The expression as written.
    pub text: String,
    /// The number of characters before the mistake.
    pub offset: usize,
    /// What is wrong there.
    pub mistake: Mistake,
}

/// What is wrong at one place in an expression.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs)] // The messages say it all.
pub enum Mistake {
    #[error("the expression is longer than the limit of {MAX_LENGTH} characters")]
    TooLong,
    #[error("the expression has more than the limit of {MAX_OPERATORS} operators")]
    TooManyOperators,
    #[error("the expression is nested more deeply than the limit of {MAX_NESTING} levels")]
    TooDeep,
    #[error("unexpected `{0}`")]
    Unexpected(char),
    #[error("a comma outside a function call; write decimals with a point, as in 1.5")]
    StrayComma,
    #[error("this `(` is never closed")]
    Unclosed,
    #[error("a value is missing")]
    MissingValue,
    #[error("an operator is missing; write products with `*`, as in 2*x")]
    MissingOperator,
    #[error("comparisons cannot be chained; write a < x && x < b")]
    ChainedComparison,
    #[error("unknown name `{name}`{hint}")]
    UnknownName { name: String, hint: String },
    #[error("unknown function `{name}`{hint}")]
    UnknownFunction { name: String, hint: String },
    #[error("`{name}` takes {expected} argument(s), not {found}")]
    Arguments {
        name: String,
        expected: usize,
        found: usize,
    },
    #[error("noise needs a position, so it belongs in a formula problem")]
    NoiseWithoutPosition,
}

impl fmt::Display for ExpressionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CONTEXT: usize = 40;
        let skipped = self.offset.saturating_sub(CONTEXT);
        let shown = self.text.chars().skip(skipped).take(2 * CONTEXT);
        let shown: String = shown
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        let (column, indent) = (self.offset + 1, self.offset - skipped);
        write!(f, "{} (column {column})", self.mistake)?;
        write!(f, "\n    {shown}\n    {:indent$}^", "")
    }
}

/// Why the formula of a key cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{section}{key}: {fault}")]
pub struct FormulaError {
    /// `problem.`, or nothing for a key elsewhere.
    pub section: &'static str,
    /// The key below that, such as `b[1]`.
    pub key: String,
    /// What is wrong with it.
    pub fault: Fault,
}

/// What is wrong with one key.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs)] // The messages say it all.
pub enum Fault {
    #[error(transparent)]
    Expression(Box<ExpressionError>),
    #[error("there are {0} constants; the limit is {MAX_CONSTANTS}")]
    TooManyConstants(usize),
    #[error("a name has only letters, digits and `_`, and starts with no digit")]
    BadName,
    #[error("x, y, z and pi cannot be redefined")]
    ReservedName,
    #[error("the constant is defined in terms of itself")]
    Circular,
    /// The formula is sound, but does not suit what it is used for.
    #[error("{0}")]
    Unsuitable(String),
}

impl Fault {
    /// The fault of a key under `problem`.
    pub fn at(self, key: impl Into<String>) -> FormulaError {
        FormulaError {
            section: "problem.",
            key: key.into(),
            fault: self,
        }
    }
}

impl FormulaError {
    /// The same for a key that is not under `problem`.
    pub fn outside_problem(self) -> Self {
        Self {
            section: "",
            ..self
        }
    }
}

impl ExpressionError {
    /// The mistake in the formula of a key under `problem`.
    pub fn at(self, key: impl Into<String>) -> FormulaError {
        Fault::Expression(Box::new(self)).at(key)
    }
}
