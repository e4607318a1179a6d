//! The configuration: from a file or preset and `--set` arguments to checked, typed settings.
//!
//! Bytes become `text`, then an untyped `tree` that `--set` edits, then `typed` settings,
//! which `check` holds to their ranges. `emit` writes them back.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.
#![allow(
    missing_docs,
    reason = "most public items are plain data, named for what they hold"
)]

mod check;
mod difference;
mod emit;
mod error;
mod grid;
mod histogram;
mod limits;
mod load;
pub mod presets;
mod problem;
mod scalar;
mod sections;
mod settings;
mod shape;
mod species;
mod stream;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod typed;
mod yaml;

pub use difference::Change;
pub use error::ConfigError;
pub use grid::Boundary;
pub use load::changes;
pub use problem::ProblemConfig;
pub use sections::OnFailure;
pub use settings::Config;
pub use species::SpeciesConfig;
pub use stream::Precision;
