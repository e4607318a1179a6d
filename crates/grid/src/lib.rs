//! Where the cells of a splitmhd grid lie, and how large they are. No MPI, no physics.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod geometry;
mod gradient;
mod grid;
pub mod numbers;
mod reduction;
mod region;
mod spacing;

pub use geometry::Geometry;
pub use gradient::Gradient;
pub use grid::Grid;
pub use reduction::Reduction;
pub use region::Region;
pub use spacing::Spacing;
