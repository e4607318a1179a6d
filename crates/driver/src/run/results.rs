//! Which files in the output directory belong to the run that is there.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_yaml::Value;
use splitmhd_config::Config;
use splitmhd_io::{CONFIG, Directory, HistogramFile, IoError, PARENT, Snapshot, list_checkpoints};
use splitmhd_simulation::Plan;

use super::checkpoint::RunState;
use super::parent::Parent;

/// The files of the run in the directory, and those that this one would replace.
pub(super) fn files(directory: &Directory, plan: &Plan) -> Result<Vec<PathBuf>, IoError> {
    let mut streams = earlier_streams(directory)?;
    streams.extend(plan.config.series_names().cloned());
    let mut files = directory.results(&Vec::from_iter(streams))?;
    files.extend(Parent::read(directory).map(|_| directory.file(PARENT)));
    let mut histograms = earlier_histograms(directory)?;
    histograms.extend(plan.config.output.histograms.keys().cloned());
    let histograms = histograms
        .iter()
        .map(|name| directory.file(&HistogramFile::name(name)));
    files.extend(histograms.filter(|path| path.exists()));
    Ok(files)
}

/// The histograms that the run has had. A checkpoint also knows those that a restart has dropped.
fn earlier_histograms(directory: &Directory) -> Result<BTreeSet<String>, IoError> {
    let mut names = BTreeSet::from_iter(
        last_config(directory)
            .into_iter()
            .flat_map(|config| config.output.histograms.into_keys()),
    );
    let state = |(_, path): &(u64, PathBuf)| {
        serde_json::from_str::<RunState>(&Snapshot::open(path).ok()?.header.restart?).ok()
    };
    let newest = list_checkpoints(directory.path())?
        .iter()
        .rev()
        .find_map(state);
    names.extend(
        newest
            .into_iter()
            .flat_map(|state| state.written.histograms.into_keys()),
    );
    Ok(names)
}

fn last_config(directory: &Directory) -> Option<Config> {
    Config::from_yaml(&std::fs::read_to_string(directory.file(CONFIG)).ok()?).ok()
}

/// The streams and species that the run has had. `config.yaml` lacks those that a restart has dropped, but each
/// file's own configuration names its stream. That of a user's copy under another name does not.
pub(super) fn earlier_streams(directory: &Directory) -> Result<BTreeSet<String>, IoError> {
    let last = last_config(directory);
    let mut streams = BTreeSet::from_iter(last.iter().flat_map(Config::series_names).cloned());
    for (stem, files) in directory.numbered_files()? {
        // Untyped, since a later release may refuse a setting that an earlier one took.
        let config = |path: &PathBuf| serde_yaml::from_str(&stored_config(path)?).ok();
        let names_it = |config: Value| {
            config["output"]["streams"]
                .get(&stem)
                .or(config["particles"].get(&stem))
                .is_some()
        };
        if !streams.contains(&stem) && files.iter().find_map(config).is_some_and(names_it) {
            streams.insert(stem);
        }
    }
    Ok(streams)
}

/// The configuration in a file, if it is ours and can be read.
pub(super) fn stored_config(path: &Path) -> Option<String> {
    Some(Snapshot::open(path).ok()?.header.config)
}

pub(super) fn is_same_file(first: &Path, second: &Path) -> bool {
    matches!((first.canonicalize(), second.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
