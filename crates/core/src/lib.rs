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
mod context;
mod coordinates;
mod flags;
mod ghosts;
mod halo;
mod history_sums;
mod kernels;
mod physics;
mod pool;
mod prefetch;
mod problem_terms;
mod record;
mod report;
mod resistive;
mod scheme;
mod settings;
mod solver;
mod stage;
mod state;
mod storage;
#[cfg(test)]
mod tests;
mod tiling;
mod variables;
mod vec3;

pub use block::{Block, SetupError};
pub use boundary::{BoundaryKind, BoundaryValues, WallVelocity};
pub use coordinates::Coordinates;
pub use halo::{Halo, Link, SingleBlock};
pub use history_sums::HistorySums;
pub use kernels::history_sums::{Extrema, Integrals};
pub use physics::{
    equation_of_state::EquationOfState,
    sources::SourceTerms,
    split::StepDetail,
    tracer::{MAX_TRACERS, Tracers},
};
pub use problem_terms::{CellRow, ProblemTerms, Regions, Resistivity, SourceRow, Sources};
pub use report::{Budget, FailedCell, Fault, OhmicDetail, StepReport};
pub use scheme::{Heating, Integrator, Mode, Reconstruction, Riemann, Scheme, Subsystems};
pub use solver::Solver;
pub use splitmhd_simd::{Simd, SimdError};
pub use state::State;
pub use vec3::Vec3;
