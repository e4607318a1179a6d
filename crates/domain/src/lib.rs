//! Decomposition, halo exchange and reductions for splitmhd. No physics.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod exchange;
mod handlers;
mod hosts;
mod launcher;
mod layout;
mod pulse;
mod requests;
mod world;

pub use exchange::{Exchange, Message, Traffic};
pub use handlers::is_ignored;
pub use hosts::Hosts;
pub use launcher::Launcher;
pub use layout::{Layout, LayoutError};
pub use pulse::{Awaited, Pulse};
pub use requests::BackgroundSum;
pub use world::{Mpi, StartError, World, library_version};
