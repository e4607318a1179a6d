//! Which settings may differ between a checkpoint's configuration and the present one.

use std::path::Path;

use serde_yaml::Value;

use splitmhd_config::{self as config, Change, Config, SpeciesConfig};
use splitmhd_simulation::{Error, Result};

/// An initial file with the same name in another place is taken to have been moved.
fn is_moved_file(change: &Change) -> bool {
    let name = |value: &Value| Some(Path::new(value.as_str()?).file_name()?.to_owned());
    change.key == "problem.path" && name(&change.old) == name(&change.new)
}

fn is_new_tracer(change: &Change) -> bool {
    change.is_in(&["tracers."]) && change.old.is_null()
}

/// Whether a restart can make this change to `particles`: a new species, or one key of an old one.
fn is_allowed_for_particles(change: &Change, changes: &[Change]) -> bool {
    let Some((species, key)) = change
        .key
        .rsplit_once('.')
        .filter(|_| change.is_in(&["particles."]))
    else {
        return false;
    };
    let is_new = |count: &Change| count.key == format!("{species}.count") && count.old.is_null();
    SpeciesConfig::CHANGEABLE.contains(&key) || changes.iter().any(is_new)
}

/// Whether `--regrid` can make this change.
fn is_regridding(change: &Change) -> bool {
    let axes = |value: &Value| value.as_sequence().map(Vec::len);
    change.is_in(&["grid.spacing"])
        || (change.is_in(&["grid.cells", "grid.lower", "grid.upper"])
            && axes(&change.old) == axes(&change.new))
}

/// Refuses to continue the run that wrote `file` as another problem, and logs other changes.
pub(super) fn check(stored: &str, config: &Config, file: &Path, regrids: bool) -> Result<()> {
    let changes = config::changes(stored, config);
    let is_fixed = |change: &&Change| {
        let is_allowed = change.is_in(&["grid.wall_velocity", "physics.resistivity"])
            || is_moved_file(change)
            || is_new_tracer(change)
            || is_allowed_for_particles(change, &changes)
            || (regrids && is_regridding(change));
        change.is_in(&["grid.", "physics.", "problem.", "tracers.", "particles."]) && !is_allowed
    };
    let retyped = changes.iter().any(|change| change.key == "problem.type");
    let refused: Vec<String> = (changes.iter().filter(is_fixed))
        .filter(|change| !retyped || change.key == "problem.type" || !change.is_in(&["problem."]))
        .map(Change::to_string)
        .collect();
    if !refused.is_empty() {
        let remedy = match changes.iter().filter(is_fixed).all(is_regridding) {
            true => ". `--from DIR --regrid` continues on another grid, in a new directory",
            false => "",
        };
        return Err(Error::input(format!(
            "cannot continue from {}: {}. A restart keeps its problem, grid and gas, and can only add tracers and species; \
             `splitmhd info` shows the file's settings{remedy}",
            file.display(),
            refused.join("; "),
        )));
    }
    for change in changes {
        let is_notable = change.is_in(&[
            "scheme.",
            "problem.",
            "sources.",
            "regions",
            "grid.wall_velocity",
            "physics.",
        ]);
        log::log!(
            if is_notable {
                log::Level::Warn
            } else {
                log::Level::Info
            },
            "{change}"
        );
    }
    Ok(())
}
