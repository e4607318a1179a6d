//! The first phase of a step: finding the [flags](crate::physics::flags) of every cell.

pub mod cell_flags;
pub mod flagger;
