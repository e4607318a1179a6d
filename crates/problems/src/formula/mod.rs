//! Expressions, and `type: formula`, whose initial fields are written in them.
//!
//! Text goes through `lexer` to tokens, through `parser` to a tree, and through `compile` to an
//! [`Expression`]. A [`Scope`] says what the names mean, and links expressions into a [`Program`],
//! which evaluates them over a row of cells.

mod arithmetic;
mod compile;
mod dual;
mod error;
mod functions;
mod inspect;
mod lexer;
mod limits;
mod noise;
mod outline;
mod outputs;
mod parser;
mod problem;
mod program;
mod scalar;
mod scope;
mod settings;
mod suggestion;
mod terms;
#[cfg(test)]
mod tests;
mod variables;

pub use compile::{Expression, evaluate_constant};
pub use error::{ExpressionError, Fault, FormulaError, Mistake};
pub use limits::MAX_LENGTH;
pub use outputs::{FieldFormula, FormulaOutputs};
pub use problem::FormulaProblem;
pub use program::{Program, RowInput, RowStack};
pub use scope::Scope;
pub use settings::{Formula, RegionFormulas, SourceFormulas};
pub use suggestion::nearest_name;
pub use terms::{FormulaRegion, FormulaSources, FormulaTerms, FormulaTracers};
