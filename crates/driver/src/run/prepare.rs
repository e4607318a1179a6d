//! Brings the output directory into line with the start of the job. Rank 0 alone does this.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use splitmhd_config as config;
use splitmhd_io::{CONFIG, Directory, Family, HISTORY, HistoryWriter, IoError, PARENT, SUMMARY};
use splitmhd_io::{Entry, HistogramFile, Series, Snapshot, list_checkpoints, replace_file};
use splitmhd_simulation::{Histogram, Plan};

use super::checkpoint::{Checkpoint, Written};
use super::parent::Parent;
use super::results::{self, is_same_file};
use super::startup::{BRANCH_NOTE, Start};

/// The first line of our `config.yaml`, which tells it from a user's file of the same name.
const CONFIG_HEADING: &str = "# The resolved configuration of this run, written by splitmhd.\n";

/// The small files that rank 0 keeps up to date.
pub(super) struct Records {
    pub history: HistoryWriter,
    /// One for each of the plan's streams.
    pub series: Vec<Series>,
    /// One for each of the plan's histograms.
    pub histograms: Vec<HistoryWriter>,
    /// Oldest first. Listing the directory each time would cost more with every snapshot.
    pub checkpoints: VecDeque<PathBuf>,
}

pub(super) fn prepare(
    directory: &Directory,
    start: &Start,
    plan: &Plan,
    written: &Written,
) -> Result<Records, IoError> {
    directory.remove_leftovers()?;
    directory.remove(&directory.file(SUMMARY))?;
    let config = directory.file(CONFIG);
    if std::fs::read(&config).is_ok_and(|text| !text.starts_with(CONFIG_HEADING.as_bytes())) {
        set_aside(directory, &config, "original", "it is not splitmhd's own")?;
    }
    match start {
        Start::Afresh => remove_results(directory, plan, None)?,
        Start::Branch(checkpoint) => begin_branch(directory, plan, checkpoint)?,
        Start::Repeat => {}
        Start::Resume(checkpoint) => {
            let all = list_checkpoints(directory.path())?;
            for (_, path) in all
                .iter()
                .rev()
                .take_while(|(_, path)| *path != checkpoint.path)
            {
                set_aside(directory, path, "damaged", "it cannot be used")?;
            }
        }
    }
    let review =
        |name: Option<&str>| review_files(directory, plan, name, written.count(name).files);
    let series = plan
        .streams
        .iter()
        .map(|stream| review(stream.name.as_deref()));
    let series = series.collect::<Result<_, _>>()?;
    let mut others = results::earlier_streams(directory)?;
    others.extend(plan.config.particles.keys().cloned());
    for name in others
        .iter()
        .filter(|name| !plan.config.output.streams.contains_key(*name))
    {
        review(Some(name))?;
    }
    let histograms = plan.histograms.iter().map(|Histogram { name, edges, .. }| {
        let (path, rows) = (
            directory.file(&HistogramFile::name(name)),
            written.histograms.get(name),
        );
        if rows.is_none() && matches!(start, Start::Resume(_)) && path.exists() {
            set_aside(
                directory,
                &path,
                "superseded",
                "the checkpoint does not know of it",
            )?;
        }
        HistogramFile::writer(&path, edges, rows.map_or(0, |rows| rows.files))
    });
    let histograms = histograms.collect::<Result<_, _>>()?;
    let note = match start {
        Start::Branch(checkpoint) => format!("{BRANCH_NOTE}{:?}.\n", checkpoint.path),
        _ => String::new(),
    };
    replace_file(
        &config,
        &[CONFIG_HEADING, &note, &plan.config.to_yaml()].concat(),
    )?;
    let keep_until = written.last_history_step;
    let columns = plan.history_columns();
    let history = HistoryWriter::open(&directory.file(HISTORY), &columns, keep_until)?;
    let first_step = start
        .checkpoint()
        .map_or(0, |checkpoint| checkpoint.state.clock.step);
    let past =
        (list_checkpoints(directory.path())?.into_iter()).filter(|(step, _)| *step <= first_step);
    Ok(Records {
        history,
        series,
        histograms,
        checkpoints: past.map(|(_, path)| path).collect(),
    })
}

fn begin_branch(directory: &Directory, plan: &Plan, source: &Checkpoint) -> Result<(), IoError> {
    let parent = Parent::of(source, directory);
    remove_results(directory, plan, Some(&source.path))?;
    if let Some(parent) = parent {
        let path = directory.file(PARENT);
        if path.exists() {
            set_aside(directory, &path, "original", "it is not splitmhd's own")?;
        }
        replace_file(&path, &parent.to_yaml())?;
    }
    Ok(())
}

/// The `source` of this run is kept, under a name that the run will not replace or remove.
fn remove_results(
    directory: &Directory,
    plan: &Plan,
    source: Option<&Path>,
) -> Result<(), IoError> {
    let is_source = |path: &PathBuf| source.is_some_and(|source| is_same_file(path, source));
    let (kept, removed): (Vec<_>, Vec<_>) = results::files(directory, plan)?
        .into_iter()
        .partition(is_source);
    for path in removed {
        directory.remove(&path)?;
    }
    for path in kept {
        set_aside(directory, &path, "source", "this run starts from it")?;
    }
    Ok(())
}

fn set_aside(directory: &Directory, path: &Path, label: &str, why: &str) -> Result<(), IoError> {
    let aside = directory.set_aside(path, label)?;
    log::warn!("renamed {} to {}: {why}", path.display(), aside.display());
    Ok(())
}

/// Lists the first `count` files of a stream, or else of the snapshots, which are from before the
/// start. Later ones stay only if this job will write the same again.
fn review_files(
    directory: &Directory,
    plan: &Plan,
    stream: Option<&str>,
    count: u64,
) -> Result<Series, IoError> {
    let family = stream.map_or(Family::SNAPSHOTS, Family::of);
    let (mut entries, series) = (Vec::new(), family.series());
    for (number, path) in family.list(directory.path())? {
        if number < count && stream.is_some_and(|name| plan.config.particles.contains_key(name)) {
            // Viewers have no time series of particles.
        } else if number < count {
            match Entry::read(&path) {
                Ok(entry) => entries.push(entry),
                Err(error) => log::warn!("leaving a snapshot out of {series}: {error}"),
            }
        } else if !will_recur(&path, plan, stream) {
            let why = "it is later than the restart, and was made with other settings";
            set_aside(directory, &path, "superseded", why)?;
        }
    }
    let series = directory.file(&series);
    if entries.is_empty() {
        directory.remove(&series)?;
    }
    Series::open(&series, entries)
}

fn will_recur(path: &Path, plan: &Plan, stream: Option<&str>) -> bool {
    let Ok(Snapshot { header, .. }) = Snapshot::open(path) else {
        return false;
    };
    let harmless = [
        "checkpoint.",
        "parallel.",
        "time.max_steps",
        "output.history_every",
        "output.integrals",
        "output.histograms",
    ];
    config::changes(&header.config, &plan.config)
        .iter()
        .all(|change| {
            let is_later = |end: &serde_yaml::Value| end.as_f64() > Some(header.time + plan.dt);
            let is_distant_end =
                change.key == "time.end" && is_later(&change.old) && is_later(&change.new);
            let is_own = stream.is_some_and(|name| {
                change.is_in(&[
                    &format!("output.streams.{name}."),
                    &format!("particles.{name}."),
                ])
            });
            is_distant_end
                || change.is_in(&harmless)
                || (change.is_in(&["output.streams.", "particles."]) && !is_own)
        })
}
