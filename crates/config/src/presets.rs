//! The files of `configs/`, built into the binary.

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
    "open-reconnection",
    "radiative-tearing",
    "driven-turbulence",
    "line-tied-kink",
    "shock-cloud",
    "tearing-stretched",
    "tearing-3d-stretched",
    "resistive-tearing",
    "plasmoid-chain",
    "resistive-abc",
    "monopole",
    "pulsar",
    "jet",
];

/// The names of all presets.
pub fn names() -> impl Iterator<Item = &'static str> {
    PRESETS.iter().map(|&(name, _)| name)
}

/// The YAML of the preset `name`.
pub fn text(name: &str) -> Option<&'static str> {
    let preset = PRESETS.iter().find(|preset| preset.0 == name);
    preset.map(|&(_, text)| text)
}

/// Each name beside its file's first comment.
pub fn listing() -> String {
    let entry = |(name, text): &(&str, &str)| {
        let summary = text.lines().next().unwrap_or_default();
        format!("{name:<20} {}\n", summary.trim_start_matches("# "))
    };
    PRESETS.iter().map(entry).collect()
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
