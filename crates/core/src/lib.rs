//! States, kernels and the time step of one splitmhd block. No MPI, no files.
//!
//! The scheme is the splitting method of Komissarov & Phillips (arXiv:2409.03637), called "the
//! paper" throughout. Start reading at [`Solver::step`].
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod array;
#[doc(hidden)]
pub mod benchmarks;
mod block;
mod boundary;
mod cache;
mod cell_box;
mod census;
mod coordinates;
mod halo;
mod kernels;
mod physics;
mod prefetch;
mod record;
mod report;
mod scheme;
mod simd;
mod solver;
mod state;
mod step;
mod terms;
#[cfg(test)]
mod tests;
mod variables;
mod vec3;

pub use block::{Block, SetupError};
pub use boundary::{BoundaryValues, Side, WallVelocity};
pub use census::Census;
pub use coordinates::Coordinates;
pub use halo::{Halo, Link, SingleBlock};
pub use kernels::census::{Amounts, Peaks};
pub use physics::{
    gas::Gas,
    sources::Forcing,
    split::StepDetail,
    tracer::{MAX_TRACERS, Tracers},
};
pub use report::{Accounts, FailedCell, Fault, StepReport};
pub use scheme::{Heating, Integrator, Mode, Reconstruction, Scheme, Subsystems};
pub use simd::{Simd, SimdError};
pub use solver::Solver;
pub use state::State;
pub use terms::{CellRow, ForcingRow, Hooks, Regions, Sources};
pub use vec3::Vec3;
