//! Decomposition, halo exchange and reductions for splitmhd. No physics.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod exchange;
mod grid;
mod launcher;
mod layout;
mod requests;
mod world;

pub use exchange::{Exchange, Message, Traffic};
pub use grid::{Grid, Region};
pub use launcher::Launcher;
pub use layout::{Layout, LayoutError};
pub use requests::BackgroundSum;
pub use world::{Mpi, StartError, World, library_version};

/// The names of the axes.
pub const AXES: [&str; 3] = ["x", "y", "z"];
