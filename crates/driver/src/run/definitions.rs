//! The formulas behind the names in a run's outputs. Within one directory a name keeps its meaning.

use std::collections::{BTreeMap, BTreeSet};

use splitmhd_config::Config;

/// The formula of each integral and of each derived field that is written, by its key.
pub(super) type Definitions = BTreeMap<String, String>;

pub(super) fn of(config: &Config) -> Definitions {
    let output = &config.output;
    let of_streams = output.streams.values().flat_map(|stream| &stream.fields);
    let written = BTreeSet::from_iter(of_streams.flatten().chain(&output.fields));
    let fields = (output.derived.iter()).filter(|(name, _)| written.contains(name));
    let fields = fields.map(|(name, formula)| (format!("output.derived.{name}"), formula));
    let integrals = output.integrals.iter();
    let integrals = integrals.map(|(name, formula)| (format!("output.integrals.{name}"), formula));
    (fields.chain(integrals))
        .map(|(key, formula)| (key, spell_out(formula, &output.derived)))
        .collect()
}

/// A formula without spaces, followed by those of the derived fields that it depends on.
fn spell_out(formula: &str, derived: &BTreeMap<String, String>) -> String {
    let (mut used, mut unread) = (BTreeMap::new(), vec![formula]);
    while let Some(text) = unread.pop() {
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        for (name, formula) in words.filter_map(|word| derived.get_key_value(word)) {
            if used.insert(name, formula).is_none() {
                unread.push(formula);
            }
        }
    }
    let compact = |text: &str| text.split_whitespace().collect::<String>();
    let parts = (used.iter()).map(|(name, formula)| format!(" with {name}={}", compact(formula)));
    compact(formula) + &parts.collect::<String>()
}
