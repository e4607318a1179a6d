//! Refuses a restart that would put two different things under one name in the output directory.

use splitmhd_config::Config;
use splitmhd_io::{Directory, Family};
use splitmhd_simulation::{Error, Plan, Result};

use super::checkpoint::Written;
use super::definitions;
use super::results::stored_config;

/// The keys that choose a stream's cells.
const CELL_KEYS: [&str; 5] = ["slice", "lower", "upper", "coarsen", "average"];

/// Compares the plan with what had been `written` at the checkpoint.
pub(super) fn check(directory: &Directory, plan: &Plan, written: &Written) -> Result<()> {
    let mut conflicts = Vec::new();
    for (key, new) in definitions::of(&plan.config) {
        if let Some(old) = written.definitions.get(&key).filter(|old| **old != new) {
            conflicts.push(format!("{key} has changed from `{old}` to `{new}`"));
        }
    }
    for stream in &plan.streams {
        let Some(name) = &stream.name else { continue };
        let Some(earlier) =
            last_config(directory, name, written.count(stream.name.as_deref()).files)?
        else {
            continue;
        };
        let view = (earlier.output.streams.get(name)).map(|old| old.reduction(name, &plan.grid));
        if matches!(view, Some(Ok(view)) if view != stream.view) {
            let keys = CELL_KEYS.map(|key| format!("output.streams.{name}.{key}"));
            let changes = splitmhd_config::changes(&earlier.to_yaml(), &plan.config);
            let keys = keys.each_ref().map(String::as_str);
            let changes = changes.iter().filter(|change| change.is_in(&keys));
            conflicts.extend(changes.map(ToString::to_string));
        }
    }
    if conflicts.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "cannot continue in {}: {}. The earlier results have the old meaning, so give the new one \
         another name, or go on in a new directory with --from",
        directory.path().display(),
        conflicts.join("; "),
    )))
}

/// The configuration of the last of a stream's first `count` files that can be read.
fn last_config(directory: &Directory, name: &str, count: u64) -> Result<Option<Config>> {
    let files = Family::of(name).list(directory.path());
    let kept = (files.map_err(Error::input)?.into_iter()).filter(|(number, _)| *number < count);
    Ok(kept
        .rev()
        .find_map(|(_, path)| Config::from_yaml(&stored_config(&path)?).ok()))
}
