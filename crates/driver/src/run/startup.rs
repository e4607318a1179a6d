//! Decides where a run begins. No result is written, changed or removed here.

use std::path::PathBuf;

use serde::Deserialize;
use splitmhd_config::ProblemConfig;
use splitmhd_io::{CONFIG, Directory, SUMMARY, Snapshot, list_checkpoints, list_snapshots};
use splitmhd_simulation::{Error, Job, Plan, Result, Status, words};

use super::arguments::Args;
use super::checkpoint::Checkpoint;
use super::parent::Parent;
use super::results::{self, is_same_file};
use super::{changes, continuity, source};

/// Starts the second line of `config.yaml` in a run that began with `--from`.
pub(super) const BRANCH_NOTE: &str = "# Started from the checkpoint ";

pub(super) enum Start {
    /// At time zero, in place of any earlier results.
    Afresh,
    /// From a checkpoint of another run, in place of any earlier results.
    Branch(Checkpoint),
    /// At time zero again, because this run died before its first checkpoint.
    Repeat,
    /// From a checkpoint of this run. All later ones are damaged.
    Resume(Checkpoint),
}

impl Start {
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        match self {
            Self::Branch(checkpoint) | Self::Resume(checkpoint) => Some(checkpoint),
            Self::Afresh | Self::Repeat => None,
        }
    }
}

/// The start of this job, or `None` if the run is already complete. Collective.
pub(super) fn decide(
    args: &Args,
    job: &Job,
    plan: &Plan,
    directory: &Directory,
) -> Result<Option<Start>> {
    let has_results = job.on_root(|| review_results(args, plan, directory))?;
    let is_branch = !args.from.is_empty();
    let mut resumes = args.resume && has_results;
    if resumes && is_branch {
        resumes = job.on_root(|| has_branched(&args.from, plan, directory))?;
    }
    let start = if resumes {
        resume(job, plan, directory)?
    } else if is_branch {
        let checkpoint = source::open(job, plan, &args.from, args.regrid)?;
        Some(Start::Branch(checkpoint))
    } else {
        Some(Start::Afresh)
    };
    let Some(start) = start else {
        let place = directory.path().display();
        log::info!("the run in {place} has reached time.end; nothing to do");
        return Ok(None);
    };
    if let Some(checkpoint) = start.checkpoint() {
        check_room_to_run(plan, checkpoint)?;
    }
    if let Start::Resume(checkpoint) = &start {
        job.on_root(|| continuity::check(directory, plan, &checkpoint.state.written))?;
    }
    Ok(Some(start))
}

/// Whether an earlier job has got as far as the branch's first file, which is a checkpoint. It is an
/// error if the directory holds another run.
fn has_branched(from: &[PathBuf], plan: &Plan, directory: &Directory) -> Result<bool> {
    let files = results::files(directory, plan).map_err(Error::input)?;
    // That one may be the user's own.
    if files.iter().any(|file| !file.ends_with(CONFIG)) {
        source::check_is_parent(from, directory)?;
    }
    let is_hdf5 = |file: &PathBuf| file.extension().is_some_and(|extension| extension == "h5");
    Ok(files.iter().any(is_hdf5))
}

/// Whether the directory holds results that may be touched.
fn review_results(args: &Args, plan: &Plan, directory: &Directory) -> Result<bool> {
    let results = results::files(directory, plan).map_err(Error::input)?;
    if args.resume && args.overwrite {
        log::warn!("--overwrite has no effect with --resume");
    } else if !args.resume && !args.overwrite {
        refuse_results(directory, &results)?;
    }
    if let ProblemConfig::File { path } = &plan.config.problem
        && results.iter().any(|result| is_same_file(result, path))
    {
        return Err(Error::input(format!(
            "problem.path: {} is a result in the output directory, so the run would replace it; \
             choose another --out",
            path.display()
        )));
    }
    Ok(!results.is_empty())
}

fn refuse_results(directory: &Directory, results: &[PathBuf]) -> Result<()> {
    let Some(example) = results.first().and_then(|path| path.file_name()) else {
        return Ok(());
    };
    Err(Error::input(format!(
        "{} already holds results, such as {}; continue them with --resume, replace them with \
         --overwrite, or choose another --out",
        directory.path().display(),
        example.display(),
    )))
}

fn resume(job: &Job, plan: &Plan, directory: &Directory) -> Result<Option<Start>> {
    let files = job.on_root(|| list_checkpoints(directory.path()).map_err(Error::input))?;
    if files.is_empty() {
        let must_repeat = job.on_root(|| may_repeat(plan, directory))?;
        return Ok(must_repeat.then_some(Start::Repeat));
    }
    for (_, path) in files.iter().rev() {
        match Checkpoint::open(job, plan, path, false)? {
            Err(damage) => log::warn!("skipping a checkpoint: {damage}"),
            Ok(checkpoint) => {
                let (time, end) = (checkpoint.state.clock.time, plan.config.time.end);
                // A job killed after its last checkpoint still owes its summary.
                let is_summarised = job.on_root(|| Ok(has_finished(directory, end)))?;
                let is_complete = time > end || (time == end && is_summarised);
                return Ok((!is_complete).then_some(Start::Resume(checkpoint)));
            }
        }
    }
    Err(Error::input(format!(
        "no checkpoint in {} is sound, and nothing has been changed; restore one from a copy, or \
         start again with --overwrite in place of --resume",
        directory.path().display()
    )))
}

/// The parts of `summary.json` that say how the last job ended.
#[derive(Deserialize)]
struct Ending {
    status: Status,
    time: f64,
}

fn last_ending(directory: &Directory) -> Option<Ending> {
    serde_json::from_slice(&std::fs::read(directory.file(SUMMARY)).ok()?).ok()
}

fn has_finished(directory: &Directory, end: f64) -> bool {
    last_ending(directory).is_some_and(|last| last.status == Status::Finished && last.time >= end)
}

/// For results without a checkpoint: true if they are the beginning of this same run, false if
/// they are all of it, and otherwise an error.
fn may_repeat(plan: &Plan, directory: &Directory) -> Result<bool> {
    let mut had_checkpoint =
        last_ending(directory).is_some_and(|last| last.status != Status::Failed);
    let config = std::fs::read_to_string(directory.file(CONFIG)).unwrap_or_default();
    had_checkpoint |= config.contains(BRANCH_NOTE) || Parent::read(directory).is_some();
    if let Some((_, path)) = list_snapshots(directory.path())
        .map_err(Error::input)?
        .first()
    {
        let header = Snapshot::open(path).map_err(Error::input)?.header;
        changes::check(&header.config, &plan.config, path, false)?;
        had_checkpoint |= header.step > 0;
    }
    if has_finished(directory, plan.config.time.end) {
        return Ok(false);
    }
    if had_checkpoint {
        return Err(Error::input(format!(
            "{} holds results, but their checkpoints are gone; restore one, or start again with \
             --overwrite in place of --resume",
            directory.path().display()
        )));
    }
    log::warn!("the earlier job left no checkpoint; starting again from t = 0");
    Ok(true)
}

/// Refuses a start from which no step could be taken, since a job script would retry for ever.
fn check_room_to_run(plan: &Plan, checkpoint: &Checkpoint) -> Result<()> {
    let (clock, limits) = (checkpoint.state.clock, &plan.config.time);
    let name = checkpoint.path.display();
    if clock.time > limits.end {
        let (end, time) = (limits.end, words::number(clock.time));
        return Err(Error::input(format!(
            "time.end = {end} is before {name}, at t = {time}"
        )));
    }
    match limits.max_steps {
        Some(limit) if clock.step >= limit && clock.time < limits.end => {
            Err(Error::input(format!(
                "time.max_steps = {limit} counts from t = 0, and {name} has reached it; raise it, or \
             --set time.max_steps=null"
            )))
        }
        _ => Ok(()),
    }
}
