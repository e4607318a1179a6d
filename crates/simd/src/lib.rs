//! The number types that every kernel is generic over, and the choice between them at run time.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

#[macro_use]
mod operators;
mod dispatch;
mod instruction_set;
#[cfg(target_arch = "x86_64")]
mod pair;
mod portable;
mod real;
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
pub mod x86;

#[doc(hidden)]
pub use instruction_set::InstructionSet;
pub use instruction_set::{Simd, SimdError};
pub use portable::Portable;
pub use real::Real;
