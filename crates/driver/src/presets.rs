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
