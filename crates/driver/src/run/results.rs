//! Which files in the output directory belong to the run that is there.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_yaml::Value;
use splitmhd_config::Config;
use splitmhd_io::{CONFIG, Directory, IoError, PARENT, Snapshot};
use splitmhd_simulation::Plan;

use super::parent::Parent;

/// The files of the run in the directory, and those that this one would replace.
pub(super) fn files(directory: &Directory, plan: &Plan) -> Result<Vec<PathBuf>, IoError> {
    let mut streams = earlier_streams(directory)?;
    streams.extend(plan.config.output.streams.keys().cloned());
    let mut files = directory.results(&Vec::from_iter(streams))?;
    files.extend(Parent::read(directory).map(|_| directory.file(PARENT)));
    Ok(files)
}

/// The streams that the run has had. `config.yaml` lacks those that a restart has dropped, but each
/// file's own configuration names its stream. That of a user's copy under another name does not.
pub(super) fn earlier_streams(directory: &Directory) -> Result<BTreeSet<String>, IoError> {
    let last = std::fs::read_to_string(directory.file(CONFIG)).unwrap_or_default();
    let last = Config::from_yaml(&last).map(|config| config.output.streams);
    let mut streams = BTreeSet::from_iter(last.unwrap_or_default().into_keys());
    for (stem, files) in directory.numbered_files()? {
        // Untyped, since a later release may refuse a setting that an earlier one took.
        let config = |path: &PathBuf| serde_yaml::from_str(&stored_config(path)?).ok();
        let names_it = |config: Value| config["output"]["streams"].get(&stem).is_some();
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
