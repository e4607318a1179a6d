//! Which settings differ between a checkpoint's configuration and the present one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_yaml::Value;

use crate::config::Config;
use crate::error::{Error, Result};

pub(super) struct Change {
    pub key: String,
    pub old: Value,
    pub new: Value,
}

impl Change {
    pub fn is_in(&self, sections: &[&str]) -> bool {
        sections.iter().any(|section| self.key.starts_with(section))
    }

    /// An initial file with the same name in another place is taken to have been moved.
    fn is_moved_file(&self) -> bool {
        let name = |value: &Value| Some(Path::new(value.as_str()?).file_name()?.to_owned());
        self.key == "problem.path" && name(&self.old) == name(&self.new)
    }
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let show = |value| serde_json::to_string(value).unwrap_or_default();
        write!(
            f,
            "{} has changed from {} to {}",
            self.key,
            show(&self.old),
            show(&self.new)
        )
    }
}

/// The settings in which `config` differs from the `stored` YAML.
pub(super) fn between(stored: &str, config: &Config) -> Vec<Change> {
    // Reading it afresh gives defaults to the keys that an earlier release did not have.
    let stored = Config::from_yaml(stored).map_or(stored.to_owned(), |config| config.to_yaml());
    let [mut old, mut new] = [stored, config.to_yaml()].map(|yaml| {
        let mut leaves = BTreeMap::new();
        flatten(
            "",
            serde_yaml::from_str(&yaml).unwrap_or_default(),
            &mut leaves,
        );
        leaves
    });
    let keys: BTreeSet<String> = old.keys().chain(new.keys()).cloned().collect();
    let changes = keys.into_iter().map(|key| Change {
        old: old.remove(&key).unwrap_or_default(),
        new: new.remove(&key).unwrap_or_default(),
        key,
    });
    changes.filter(|change| change.old != change.new).collect()
}

fn flatten(key: &str, value: Value, leaves: &mut BTreeMap<String, Value>) {
    let Value::Mapping(entries) = value else {
        leaves.insert(key.trim_start_matches('.').to_owned(), value);
        return;
    };
    for (name, value) in entries {
        let key = format!("{key}.{}", name.as_str().unwrap_or_default());
        flatten(&key, value, leaves);
    }
}

/// Refuses to continue the run that wrote `file` as another problem, and logs other changes.
pub(super) fn check(stored: &str, config: &Config, file: &Path) -> Result<()> {
    let changes = between(stored, config);
    let is_fixed = |change: &&Change| {
        change.is_in(&["grid.", "physics.", "problem."]) && !change.is_moved_file()
    };
    let retyped = changes.iter().any(|change| change.key == "problem.type");
    let refused: Vec<String> = (changes.iter().filter(is_fixed))
        .filter(|change| !retyped || change.key == "problem.type" || !change.is_in(&["problem."]))
        .map(Change::to_string)
        .collect();
    if !refused.is_empty() {
        return Err(Error::input(format!(
            "cannot continue from {}: {}. A restart keeps its problem, grid and physics; \
             `splitmhd info` shows the file's settings",
            file.display(),
            refused.join("; "),
        )));
    }
    for change in changes {
        let is_notable = change.is_in(&["scheme.", "problem."]);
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
