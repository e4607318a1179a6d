//! A run's particles: how they begin, follow each step, and reach files.

mod sampling;
pub(crate) mod seeding;
mod shuffle;
mod species;
mod stepping;
mod tables;

pub(crate) use species::Particles;
pub use species::Species;
pub use tables::{Census, ParticleTable};
