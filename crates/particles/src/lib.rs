//! Markers and charged test particles in one block. No MPI, no files.
//!
//! A step [captures](Fields::capture) the fields at its end. [`move_markers`] or [`push_charges`]
//! then takes the particles through it, and [`migrate`] hands on those that have left the block.
//! A particle's path has the same bits for any blocks, threads and instruction set.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod charges;
mod fields;
mod higuera_cary;
mod markers;
mod mesh;
mod migration;
mod particle;
mod random;
#[cfg(test)]
mod tests;

pub use charges::{Charge, push_charges};
pub use fields::{Fields, LocalField};
pub use markers::move_markers;
pub use mesh::Mesh;
pub use migration::migrate;
pub use particle::Particle;
pub use random::Dice;
