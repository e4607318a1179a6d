//! Special-relativistic ideal MHD that stays right at very high magnetisation.
//!
//! This crate is the `splitmhd` command. As a library it does one thing: it gives your own
//! [`Problem`] the whole command line, with MPI, checkpoints and plots. Select the problem with
//! `problem: {type: custom}` in the configuration.
//!
//! ```no_run
//! use splitmhd::{Problem, State, Vec3};
//!
//! struct Sheet;
//!
//! impl Problem for Sheet {
//!     fn initial_state(&self, position: Vec3) -> State {
//!         let angle = (position.y / 0.02).tanh().acos();
//!         let b = Vec3::new(angle.cos(), 0.0, angle.sin()) * 100.0;
//!         State::new(1.0, 1.0, Vec3::ZERO, b)
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     splitmhd::main_with(Sheet)
//! }
//! ```

mod arguments;
mod cli;
mod commands;
mod console;
mod plot;
mod run;
mod scaling;
mod stream_view;

use std::process::ExitCode;
use std::sync::Arc;

pub use splitmhd_core::{State, Vec3};
pub use splitmhd_problems::{Problem, Sample, Terms};

/// Runs the command line. Call it once, from the main thread, before starting other threads:
/// it sets environment variables, and starts and ends MPI.
pub fn main() -> ExitCode {
    cli::main(None)
}

/// Like [`main`], with `problem` as the problem of `type: custom`.
pub fn main_with(problem: impl Problem + 'static) -> ExitCode {
    cli::main(Some(Arc::new(problem)))
}
