//! Arguments that several commands share.

use std::path::PathBuf;

use clap::ValueHint;
use clap::builder::RangedU64ValueParser;

/// The argument that names a configuration.
#[derive(clap::Args)]
pub(crate) struct Input {
    /// A YAML file, or the name of a preset
    #[arg(value_hint = ValueHint::FilePath)]
    pub config: PathBuf,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(clap::Args)]
pub(crate) struct Changes {
    /// Change a setting: a dotted key and a YAML value
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub sets: Vec<String>,
}

#[derive(clap::Args)]
pub(crate) struct Threads {
    /// Threads in each rank [default: the rank's share of its cores]
    #[arg(long = "threads", value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    pub count: Option<usize>,
}
