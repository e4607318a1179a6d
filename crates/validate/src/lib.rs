//! Reruns the paper's tests and the field's standard problems.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod cases;
mod check;
mod lab;
mod measure;
mod report;
mod shock_errors;
mod trial;

use std::path::Path;

pub use self::cases::{CASES, Case};
use self::lab::Lab;
use self::report::Report;
use splitmhd_config::Config;
use splitmhd_simulation::{Error, Job, Result};

/// Runs the cases with these `names`, or all. Each one's table goes to `print`, and the report into
/// the directory `out`. Each `KEY=VALUE` of `sets` changes every run. Collective.
pub fn validate(
    job: &Job,
    names: &[String],
    (is_quick, sets): (bool, &[String]),
    out: &Path,
    print: fn(&str) -> Result<()>,
) -> Result<()> {
    let is_chosen = |case: &&Case| names.is_empty() || names.iter().any(|name| name == case.name);
    let mut report = Report::new(out, is_quick, sets);
    // A mistake in the changes is bad input, and not a miss of every case.
    Config::from_preset("alfven-wave", sets).map_err(Error::input)?;
    job.on_root(|| report.create_directory())?;

    for case in CASES.iter().filter(is_chosen) {
        log::info!("validating {}", case.name);
        let mut lab = Lab::new(job, is_quick, sets);
        // A run that fails is a miss like any other, so the remaining cases still run.
        if let Err(error) = (case.run)(&mut lab) {
            log::warn!("{}: {error}", case.name);
            lab.measure("Runs that failed (see the log)", 1.0)
                .at_most(0.0);
        }
        if lab.repairs.get() > 0 {
            lab.measure(
                "Repaired cells in all of these runs",
                lab.repairs.get() as f64,
            );
        }
        report.add(case, &lab.findings);
        job.on_root(|| report.publish(case, &lab.findings, print))?;
    }

    let summary = format!("{}; see {}", report.tally(), report.path().display());
    if report.has_misses() {
        return Err(Error::failed(summary));
    }
    log::info!("{summary}");
    Ok(())
}
