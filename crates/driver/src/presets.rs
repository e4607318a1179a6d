//! The files of `configs/`, built into the binary, and the `presets` command.

use splitmhd_problems::formula::nearest_name;

use crate::console;
use crate::error::{Error, Result};

macro_rules! presets {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../configs/", $name, ".yaml"))),)*]
    };
}

/// Names and texts, in the order in which they are listed.
const PRESETS: &[(&str, &str)] = presets![
    "alfven-wave",
    "degenerate-alfven",
    "oblique-alfven",
    "harris-sheet",
    "fast-rarefaction",
    "slow-rarefaction",
    "shock-fs5",
    "shock-fs5a",
    "shock-fs7",
    "shock-fs9",
    "shock-ss1",
    "magnetic-rope",
    "blast",
    "tearing",
    "abc",
    "blast-3d",
    "tearing-3d",
    "abc-3d",
    "force-free-fast",
    "force-free-alfven",
    "balsara-1",
    "balsara-2",
    "balsara-3",
    "balsara-4",
    "balsara-5",
    "orszag-tang",
    "rotor",
    "kelvin-helmholtz",
];

/// The names of all presets.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    PRESETS.iter().map(|&(name, _)| name)
}

/// The YAML of the preset `name`.
pub(crate) fn text(name: &str) -> Option<&'static str> {
    let preset = PRESETS.iter().find(|preset| preset.0 == name);
    preset.map(|&(_, text)| text)
}

/// List the presets, or print one as a starting point
#[derive(clap::Args)]
#[command(after_help = "Examples:
  splitmhd presets
  splitmhd presets tearing > my-tearing.yaml")]
pub(crate) struct Args {
    /// The preset to print; without it, all are listed
    name: Option<String>,
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    let output = match &args.name {
        None => listing(),
        Some(name) => text(&name.to_lowercase())
            .ok_or_else(|| unknown(name))?
            .to_owned(),
    };
    console::print(&output)
}

/// Each name beside its file's first comment.
fn listing() -> String {
    let entry = |(name, text): &(&str, &str)| {
        let summary = text.lines().next().unwrap_or_default();
        format!("{name:<18} {}\n", summary.trim_start_matches("# "))
    };
    PRESETS.iter().map(entry).collect()
}

fn unknown(name: &str) -> Error {
    let hint = match nearest_name(name, names()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "`splitmhd presets` lists them".to_owned(),
    };
    Error::input(format!("there is no preset `{name}`; {hint}"))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::fs;

    use super::*;

    #[test]
    fn every_file_in_configs_is_built_in() {
        let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap();
        let files: BTreeSet<_> = files
            .map(|file| file.unwrap().file_name().into_string().unwrap())
            .collect();
        assert_eq!(files, names().map(|name| format!("{name}.yaml")).collect());
    }

    #[test]
    fn every_preset_has_a_summary_of_one_sentence() {
        assert!(PRESETS.iter().all(|(_, text)| text.starts_with("# ")));
        assert!(
            listing()
                .lines()
                .all(|line| line.ends_with('.') && line.len() < 110)
        );
    }
}
