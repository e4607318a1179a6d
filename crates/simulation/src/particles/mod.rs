//! A run's particles: how they begin, follow each step, and reach files.

mod sampling;
pub(crate) mod seeding;
mod shuffle;
pub(crate) mod species;
mod stepping;
pub(crate) mod tables;
