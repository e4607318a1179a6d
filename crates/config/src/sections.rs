//! The plain sections of the configuration, with their defaults.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use splitmhd_core::{EquationOfState, Heating, Integrator, Mode, Reconstruction, Riemann, Scheme};
use splitmhd_fields::Field;
use splitmhd_grid::Geometry;

use crate::histogram::HistogramConfig;
use crate::stream::{Precision, StreamConfig};
use crate::tree::same_name;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Time {
    pub end: f64,
    pub max_steps: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Physics {
    pub eos: EosName,
    /// Ratio of specific heats, of an ideal gas.
    pub gamma: f64,
    /// The formula of η.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resistivity: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EosName {
    Ideal,
    Taub,
}

impl Physics {
    pub fn eos(&self) -> EquationOfState {
        match self.eos {
            EosName::Ideal => EquationOfState::ideal(self.gamma),
            EosName::Taub => EquationOfState::Taub,
        }
    }
}

impl Default for Physics {
    fn default() -> Self {
        let gamma = EquationOfState::default().cold_gamma();
        Self {
            eos: EosName::Ideal,
            gamma,
            resistivity: None,
        }
    }
}

/// The keys under `scheme`. [`Scheme`] says what the paper's constants mean.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SchemeConfig {
    pub mode: Mode,
    pub reconstruction: Reconstruction,
    /// A restart that names none keeps that of its checkpoint; see [`crate::Config::continue_from`].
    pub riemann: Option<Riemann>,
    /// The default depends on `cfl` and on a checkpoint; see [`crate::Config::integrator`].
    pub integrator: Option<Integrator>,
    /// The default depends on the grid, so read it through [`crate::Config::cfl`].
    pub cfl: Option<f64>,
    pub heating: Heating,
    pub heating_threshold: f64,
    pub alpha_u: f64,
    pub alpha_p: f64,
    pub alpha_sound: f64,
    pub n_sm: f64,
    pub glm_damping: f64,
    pub der: bool,
    pub on_failure: OnFailure,
    /// A step that repairs more than this share of the cells stops the run.
    pub max_repaired_fraction: f64,
}

impl Default for SchemeConfig {
    fn default() -> Self {
        let scheme = Scheme::default();
        Self {
            mode: scheme.mode,
            reconstruction: scheme.reconstruction,
            riemann: None,
            integrator: None,
            cfl: None,
            heating: scheme.heating,
            heating_threshold: scheme.heating_threshold,
            alpha_u: scheme.shock_velocity_jump,
            alpha_p: scheme.shock_pressure_jump,
            alpha_sound: scheme.shock_sound_fraction,
            n_sm: scheme.smooth_cells,
            glm_damping: scheme.glm_damping,
            der: scheme.der,
            on_failure: OnFailure::Repair,
            max_repaired_fraction: 0.005,
        }
    }
}

/// What happens to a cell that still fails after the first-order retry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OnFailure {
    Repair,
    Stop,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Output {
    /// Simulation time between snapshots; `None` leaves only the first and the last.
    pub snapshot_every: Option<f64>,
    /// Simulation time between rows of the history; `None` leaves only the first and the last.
    pub history_every: Option<f64>,
    pub fields: Vec<String>,
    pub precision: Precision,
    /// The deflate level, or 0 for none.
    pub compression: u8,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub streams: BTreeMap<String, StreamConfig>,
    /// The names and formulas of further fields.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub derived: BTreeMap<String, String>,
    /// The names of further columns of the history, and the formulas that they integrate.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub integrals: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub histograms: BTreeMap<String, HistogramConfig>,
}

/// The state, less its divergence-cleaning potential.
pub(crate) fn default_fields(geometry: Geometry) -> Vec<String> {
    let names = Field::state_names(geometry).into_iter();
    names
        .filter(|&name| name != "phi")
        .map(String::from)
        .collect()
}

impl Default for Output {
    fn default() -> Self {
        Self {
            snapshot_every: Some(1.0),
            history_every: Some(0.1),
            fields: default_fields(Geometry::Cartesian),
            precision: Precision::F64,
            compression: 0,
            streams: BTreeMap::new(),
            derived: BTreeMap::new(),
            integrals: BTreeMap::new(),
            histograms: BTreeMap::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Checkpoint {
    pub every_steps: Option<u64>,
    pub every_minutes: Option<f64>,
    pub keep: usize,
}

impl Default for Checkpoint {
    fn default() -> Self {
        Self {
            every_steps: None,
            every_minutes: Some(30.0),
            keep: 2,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Parallel {
    /// Ranks along each axis of the grid; `None` leaves the choice to the program.
    pub ranks: Option<Vec<usize>>,
    pub simd: InstructionSet,
    /// A job that makes no progress for this long ends; `None` adapts to its steps and writes.
    pub stall_seconds: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum InstructionSet {
    #[default]
    Auto,
    Avx512,
    Avx2,
    Portable,
}

impl InstructionSet {
    /// The solver's name for it, or `None` for the best that the processor has.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Auto => None,
            Self::Avx512 => Some("avx512"),
            Self::Avx2 => Some("avx2"),
            Self::Portable => Some("portable"),
        }
    }
}

/// A hint for a key that is known, but in another section than `found_in`.
pub(crate) fn home_of(found_in: &str, key: &str) -> Option<String> {
    let sections = [
        (
            "grid",
            serde_yaml::to_value(crate::grid::GridConfig::default()),
        ),
        ("time", serde_yaml::to_value(Time::default())),
        (
            "physics",
            serde_yaml::to_value(Physics {
                resistivity: Some(String::new()),
                ..Physics::default()
            }),
        ),
        ("scheme", serde_yaml::to_value(SchemeConfig::default())),
        ("output", serde_yaml::to_value(Output::default())),
        ("checkpoint", serde_yaml::to_value(Checkpoint::default())),
        ("parallel", serde_yaml::to_value(Parallel::default())),
    ];
    sections.into_iter().find_map(|(section, defaults)| {
        let defaults = defaults.ok().filter(|_| section != found_in)?;
        let mut names = defaults
            .as_mapping()?
            .keys()
            .filter_map(|name| name.as_str());
        let name = names.find(|name| same_name(name, key))?;
        Some(format!("; did you mean `{section}.{name}`?"))
    })
}
