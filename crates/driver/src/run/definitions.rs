//! The formulas behind the names in a run's outputs. Within one directory a name keeps its meaning.

use std::collections::{BTreeMap, BTreeSet};

use splitmhd_config::Config;

/// The meaning of each integral, histogram, series of files and written derived field, by its key.
pub(super) type Definitions = BTreeMap<String, String>;

pub(super) fn of(config: &Config) -> Definitions {
    let output = &config.output;
    let of_streams = output.streams.values().flat_map(|stream| &stream.fields);
    let of_species = config
        .particles
        .values()
        .flat_map(|species| &species.fields);
    let written = BTreeSet::from_iter(of_streams.flatten().chain(of_species).chain(&output.fields));
    let fields = (output.derived.iter()).filter(|(name, _)| written.contains(name));
    let fields = fields.map(|(name, formula)| (format!("output.derived.{name}"), formula));
    let integrals = output.integrals.iter();
    let integrals = integrals.map(|(name, formula)| (format!("output.integrals.{name}"), formula));
    let formulas = output
        .histograms
        .iter()
        .flat_map(|(name, histogram)| histogram.formulas(name));
    let formulas = (fields.chain(integrals).chain(formulas))
        .map(|(key, formula)| (key, spell_out(formula, &output.derived)));
    let bins = output.histograms.iter().map(|(name, histogram)| {
        let (counted, spacing) = (
            histogram.particles.as_deref().unwrap_or("the cells"),
            if histogram.log { "log" } else { "equal" },
        );
        (
            format!("output.histograms.{name}"),
            format!(
                "{counted} in {} {spacing} bins over {:?}",
                histogram.bins, histogram.range
            ),
        )
    });
    let series = config.series_names().map(|name| {
        let kind = if config.particles.contains_key(name) {
            "a species"
        } else {
            "a stream"
        };
        (format!("the series {name}"), kind.to_owned())
    });
    formulas.chain(bins).chain(series).collect()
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
