//! Initial states and exact solutions for splitmhd.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.
//! "The paper" is Komissarov & Phillips, arXiv:2409.03637.

mod builtin;
mod context;
mod custom_sources_and_regions;
mod error;
pub mod formula;
mod frame;
mod jump;
mod lorentz;
mod magnetosonic;
mod problem;
mod relaxation;
mod ripples;
mod setup;
mod simple_wave;
mod solution;

pub use builtin::{Rarefaction, Shock};
pub use context::Context;
pub use custom_sources_and_regions::{RustTerms, Sample, Terms, TracerValue};
pub use error::ProblemError;
pub use frame::Frame;
pub use jump::Jump;
pub use magnetosonic::Family;
pub use problem::Problem;
pub use setup::Setup;
pub use simple_wave::Fan;
pub use solution::Solution;
