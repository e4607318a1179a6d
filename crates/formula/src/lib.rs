//! The formula language of splitmhd's configurations. It knows nothing of what its variables mean.
//!
//! Text goes through `lexer` to tokens, through `parser` to a tree, and through `compile` to an
//! [`Expression`]. A [`Scope`] says what the names mean, and links expressions into a [`Program`],
//! which evaluates them over a row of cells.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod arithmetic;
mod compile;
mod dual;
mod error;
mod functions;
mod lexer;
mod limits;
mod noise;
mod outline;
mod parser;
mod program;
mod scalar;
mod scope;
mod suggestion;
#[cfg(test)]
mod tests;

pub use compile::{Expression, evaluate_constant};
pub use dual::Dual;
pub use error::{ExpressionError, Fault, FormulaError, Mistake};
pub use functions::functions;
pub use lexer::is_name;
pub use limits::MAX_LENGTH;
pub use program::{Program, RowInput, RowStack};
pub use scalar::Scalar;
pub use scope::Scope;
pub use suggestion::nearest_name;
