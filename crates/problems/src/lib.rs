//! Initial states and exact solutions for splitmhd.

mod problem;

pub use problem::Problem;
