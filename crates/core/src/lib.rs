//! States, kernels and the time step of one splitmhd block. No MPI, no files.
//!
//! The scheme is the splitting method of Komissarov & Phillips (arXiv:2409.03637), called "the
//! paper" throughout. Start reading at [`Solver::step`].
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

#[doc(hidden)]
pub mod benchmarks;
mod block;
mod grid;
mod halo;
mod kernels;
mod prefetch;
mod real;
mod region;
mod report;
mod scheme;
mod simd;
mod solver;
mod state;
mod step;
#[cfg(test)]
mod tests;
mod vec3;

pub use block::{Block, BoundaryValues, SetupError, Side};
pub use halo::{Halo, Link, SingleBlock};
pub use report::{FailedCell, StepDetail, StepReport};
pub use scheme::{Heating, Integrator, Mode, Reconstruction, Scheme};
pub use simd::{Simd, SimdError};
pub use solver::Solver;
pub use state::State;
pub use vec3::Vec3;
