//! Bounds on formulas, which keep any input from exhausting time or the stack.

/// The most characters in an expression.
pub const MAX_LENGTH: usize = 10_000;
/// The most operators in an expression. With the nesting, this bounds the depth of its tree.
pub(crate) const MAX_OPERATORS: usize = 1000;
/// The most parentheses and leading signs around any part of an expression.
pub(crate) const MAX_NESTING: usize = 32;
/// The most named constants in one problem.
pub(crate) const MAX_CONSTANTS: usize = 1000;
