//! Decomposition, halo exchange and reductions for splitmhd. No physics.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod exchange;
mod handlers;
mod hosts;
mod launcher;
mod layout;
pub mod machine;
mod placement;
mod progress;
mod requests;
mod stopwatch;
mod world;

pub use exchange::{Exchange, Message, Traffic};
pub use handlers::is_ignored;
pub use hosts::Hosts;
pub use launcher::Launcher;
pub use layout::{FaceCells, Layout, LayoutError};
pub use progress::{Awaited, Progress};
pub use requests::BackgroundSum;
pub use stopwatch::Stopwatch;
pub use world::{Mpi, StartError, World, exit_at_once, library_version};
