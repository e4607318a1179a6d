//! The `validate` command: reruns the paper's tests and the field's standard problems.

mod cases;
mod check;
mod lab;
mod measure;
mod report;
mod shock_errors;
mod trial;

use std::path::PathBuf;

use self::cases::{CASES, Case};
use self::lab::Lab;
use self::report::Report;
use crate::cli::Threads;
use crate::error::{Error, Result};
use crate::job::Job;

/// Rerun the published tests, and write a report with pictures
#[derive(clap::Args)]
#[command(after_help = "Examples:
  splitmhd validate --quick
  splitmhd validate shocks harris-sheet
  mpirun -n 8 splitmhd validate --out report")]
pub(crate) struct Args {
    /// The cases to run [default: all]
    #[arg(value_name = "NAME", value_parser = cases::parser())]
    names: Vec<String>,
    /// Use smaller grids and shorter runs, about a minute in all
    #[arg(long)]
    quick: bool,
    /// Where to write report.md and its pictures, replacing any of the same names
    #[arg(long, value_name = "DIR", default_value = "out/validate")]
    out: PathBuf,
    #[command(flatten)]
    pub threads: Threads,
}

pub(crate) fn execute(args: &Args, job: &Job) -> Result<()> {
    let is_chosen =
        |case: &&Case| args.names.is_empty() || args.names.iter().any(|name| name == case.name);
    let mut report = Report::new(&args.out, args.quick);
    job.on_root(|| report.create_directory())?;

    for case in CASES.iter().filter(is_chosen) {
        log::info!("validating {}", case.name);
        let mut lab = Lab::new(job, args.quick);
        // A run that fails is a miss like any other, so the remaining cases still run.
        if let Err(error) = (case.run)(&mut lab) {
            log::warn!("{}: {error}", case.name);
            lab.measure("Runs that failed (see the log)", 1.0)
                .at_most(0.0);
        }
        report.add(case, &lab.findings);
        job.on_root(|| report.publish(case, &lab.findings))?;
    }

    let summary = format!("{}; see {}", report.tally(), report.path().display());
    if report.has_misses() {
        return Err(Error::failed(summary));
    }
    log::info!("{summary}");
    Ok(())
}
