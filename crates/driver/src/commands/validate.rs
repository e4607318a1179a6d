//! The `validate` command.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use splitmhd_simulation::{Job, Result};
use splitmhd_validate::{CASES, Case, validate};

use crate::arguments::Threads;
use crate::console;

/// Rerun the published tests, and write a report with pictures
#[derive(clap::Args)]
#[command(after_help = "Examples:
  splitmhd validate --quick
  splitmhd validate shocks harris-sheet
  mpirun -n 8 splitmhd validate --out report")]
pub(crate) struct Args {
    /// The cases to run [default: all]
    #[arg(value_name = "NAME", value_parser = parser())]
    names: Vec<String>,
    /// Use smaller grids and shorter runs, a few minutes in all
    #[arg(long)]
    quick: bool,
    /// Change a setting in every run, such as scheme.riemann=hll; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    sets: Vec<String>,
    /// Where to write results.md, report.md and its pictures, replacing any of the same names
    #[arg(long, value_name = "DIR", default_value = "out/validate")]
    out: PathBuf,
    #[command(flatten)]
    pub threads: Threads,
}

/// Accepts the cases' names, and lists them in `--help`.
fn parser() -> PossibleValuesParser {
    let value = |case: &Case| PossibleValue::new(case.name).help(case.summary);
    PossibleValuesParser::new(CASES.iter().map(value))
}

pub(crate) fn execute(args: &Args, job: &Job) -> Result<()> {
    validate(
        job,
        &args.names,
        (args.quick, &args.sets),
        &args.out,
        console::print,
    )
}
