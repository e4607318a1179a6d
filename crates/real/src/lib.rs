//! The number types that every kernel is generic over. The x86 vectors are in the core, beside
//! the choice of instruction set that makes them safe.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

#[macro_use]
mod operators;
mod pair;
mod portable;
mod real;

pub use pair::Pair;
pub use portable::Portable;
pub use real::Real;
