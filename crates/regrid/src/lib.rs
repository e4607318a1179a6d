//! Reads the fields of a file onto another grid.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod placement;
mod resampler;
mod stencil;

pub use placement::Placement;
pub use resampler::Resampler;
