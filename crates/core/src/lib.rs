//! States, kernels and the time step of one splitmhd block. No MPI, no files.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod real;
mod scheme;
mod state;
mod vec3;

pub use scheme::{Heating, Integrator, Mode, Reconstruction, Scheme};
pub use state::State;
pub use vec3::Vec3;
