//! Which settings differ between two resolved configurations.

use std::collections::{BTreeMap, BTreeSet};

use serde_yaml::Value;

pub struct Change {
    pub key: String,
    pub old: Value,
    pub new: Value,
}

impl Change {
    pub fn is_in(&self, sections: &[&str]) -> bool {
        sections.iter().any(|section| self.key.starts_with(section))
    }

    /// The old and the new value, as text.
    pub fn values(&self) -> [String; 2] {
        [&self.old, &self.new].map(|value| serde_json::to_string(value).unwrap_or_default())
    }
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [old, new] = self.values();
        write!(f, "{} has changed from {old} to {new}", self.key)
    }
}

pub(crate) fn between(old: &str, new: &str) -> Vec<Change> {
    let [mut old, mut new] = [old, new].map(|yaml| {
        let mut leaves = BTreeMap::new();
        flatten(
            "",
            serde_yaml::from_str(yaml).unwrap_or_default(),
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
