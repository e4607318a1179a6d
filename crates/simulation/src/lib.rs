//! A configured run in memory, from its first state to any time. It writes no files.
//!
//! Every rank must call the collective methods in the same order, and all get the same result.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.
#![allow(
    missing_docs,
    reason = "most public items are plain data, named for what they hold"
)]

mod average;
mod clock;
mod energy_balance;
mod error;
mod halo;
mod histogram;
mod histogram_row;
mod history;
mod history_row;
mod initial;
mod inspect;
mod job;
mod particles;
mod plan;
mod preview;
mod probe;
mod problem_terms;
mod resistive_resolution;
mod resistive_step;
mod sample;
mod short_steps;
mod simulation;
mod start;
mod start_file;
mod step_length;
mod step_status;
mod stepping;
mod stream;
mod sum;
mod summary;
mod totals;
mod validity_checks;
mod warnings;
pub mod words;

pub use clock::Clock;
pub use error::{Error, Result};
pub use histogram::Histogram;
pub use history_row::HistoryRow;
pub use initial::InitialData;
pub use job::{Job, agree};
pub use particles::{
    species::Species,
    tables::{ParticleCount, ParticleTable},
};
pub use plan::Plan;
pub use resistive_step::resistive_limit;
pub use simulation::Simulation;
pub use start::Restart;
pub use step_status::Requests;
pub use stream::Stream;
pub use summary::{Status, Summary};
pub use totals::Totals;
