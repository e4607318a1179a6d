//! The configuration: from a file or preset and `--set` arguments to checked, typed settings.
//!
//! Bytes become [`text`], then an untyped [`tree`] that `--set` edits, then [`typed`] settings,
//! which [`check`] holds to their ranges. [`emit`] writes them back.

mod check;
mod difference;
mod emit;
mod error;
mod grid;
mod problem;
mod scalar;
mod sections;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod typed;
mod yaml;

use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use splitmhd_core::Scheme;
use splitmhd_problems::Context;
use splitmhd_problems::formula::nearest_name;

pub(crate) use difference::Change;
pub(crate) use error::ConfigError;
use error::{Cause, Origin};
pub(crate) use grid::{Boundary, GridConfig};
pub(crate) use problem::ProblemConfig;
pub(crate) use sections::{
    Checkpoint, OnFailure, Output, Parallel, Physics, Precision, SchemeConfig, Time,
};
use tree::{Node, Value, same_name};
use typed::Typed;

use crate::presets;

/// Every setting of a run, with defaults filled in and ranges checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Config {
    pub problem: ProblemConfig,
    pub grid: GridConfig,
    pub time: Time,
    #[serde(default)]
    pub physics: Physics,
    #[serde(default)]
    pub scheme: SchemeConfig,
    #[serde(default)]
    pub output: Output,
    #[serde(default)]
    pub checkpoint: Checkpoint,
    #[serde(default)]
    pub parallel: Parallel,
}

impl Config {
    /// Reads a file or a preset, applies each `KEY=VALUE` of `sets`, and logs any warnings.
    pub fn load(source: impl AsRef<Path>, sets: &[impl AsRef<str>]) -> Result<Self, ConfigError> {
        let source = source.as_ref();
        let mut tree = document(&find(source)?, &source.to_string_lossy(), sets)?;
        let mut config = Self::from_tree(&mut tree)?;
        let path_is_from_file = matches!(tree.origin_of("problem.path"), Some(Origin::Line(..)));
        let beside = source.parent().filter(|_| path_is_from_file);
        config.problem.make_path_absolute(beside);
        let warnings = config.warnings().map_err(|error| locate(error, &tree))?;
        for warning in warnings {
            log::warn!("{warning}");
        }
        Ok(config)
    }

    /// Reads YAML text, such as that of [`Config::to_yaml`]. No file is touched.
    pub fn from_yaml(text: &str) -> Result<Self, ConfigError> {
        Self::from_tree(&mut document(text, "configuration", &[""; 0])?)
    }

    /// Like [`Config::load`] for a preset, whatever files exist, and without warnings.
    pub fn from_preset(name: &str, sets: &[impl AsRef<str>]) -> Result<Self, ConfigError> {
        let text = presets::text(name).ok_or_else(|| not_found(Path::new(name)))?;
        Self::from_tree(&mut document(text, name, sets)?)
    }

    fn from_tree(tree: &mut Node) -> Result<Self, ConfigError> {
        grid::spread_single_values(tree);
        let (node, key) = (&*tree, String::new());
        let mut config: Self = Typed { node, key }.read(PhantomData)?;
        config.grid.fill_defaults();
        config
            .output
            .fields
            .iter_mut()
            .for_each(|name| name.make_ascii_lowercase());
        config.scheme.cfl = Some(config.cfl());
        config.check().map_err(|error| locate(error, tree))?;
        Ok(config)
    }

    /// The resolved configuration, which reads back to the same bits.
    pub fn to_yaml(&self) -> String {
        emit::yaml(self)
    }

    /// The Courant number.
    pub fn cfl(&self) -> f64 {
        let default = Scheme::default_cfl(self.grid.dims());
        self.scheme.cfl.unwrap_or(default)
    }

    /// The settings that the solver needs.
    pub fn scheme(&self) -> Scheme {
        let scheme = &self.scheme;
        Scheme {
            gas: self.physics.gas(),
            mode: scheme.mode,
            reconstruction: scheme.reconstruction,
            integrator: scheme.integrator,
            heating: scheme.heating,
            heating_threshold: scheme.heating_threshold,
            shock_velocity_jump: scheme.alpha_u,
            shock_pressure_jump: scheme.alpha_p,
            shock_sound_fraction: scheme.alpha_sound,
            smooth_cells: scheme.n_sm,
            glm_damping: scheme.glm_damping,
            der: scheme.der,
        }
    }

    /// What a problem needs to know about the run.
    pub fn context(&self) -> Context {
        Context {
            gas: self.physics.gas(),
            dims: self.grid.dims(),
            lower: grid::padded(&self.grid.lower, -0.5),
            upper: grid::padded(&self.grid.upper, 0.5),
            cells: grid::padded(&self.grid.cells, 1),
        }
    }
}

/// The settings in which `config` differs from the `stored` YAML.
pub(crate) fn changes(stored: &str, config: &Config) -> Vec<Change> {
    // Reading it afresh gives defaults to the keys that an earlier release did not have.
    let stored = Config::from_yaml(stored).map_or(stored.to_owned(), |config| config.to_yaml());
    difference::between(&stored, &config.to_yaml())
}

/// The text of a file, or else of the preset of that name.
fn find(source: &Path) -> Result<String, ConfigError> {
    let name = source.to_string_lossy();
    let preset = presets::names().find(|preset| same_name(preset, &name));
    // A directory with a preset's name is most likely the output of an earlier run.
    match (preset.and_then(presets::text), source.try_exists()) {
        (Some(text), Ok(false) | Err(_)) => Ok(text.to_owned()),
        (Some(text), _) if source.is_dir() => Ok(text.to_owned()),
        (None, Ok(false)) => Err(not_found(source)),
        _ => text::read(source),
    }
}

fn not_found(source: &Path) -> ConfigError {
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let hint = match nearest_name(&stem, presets::names()) {
        Some(near) => format!("; did you mean the preset `{near}`?"),
        None => "; `splitmhd presets` lists the presets".into(),
    };
    let name = source.to_string_lossy().into_owned();
    Cause::NotFound { name, hint }.at("")
}

/// The tree of `text`, with `sets` applied.
fn document(text: &str, source: &str, sets: &[impl AsRef<str>]) -> Result<Node, ConfigError> {
    let source: Arc<str> = source.into();
    let text = text::tidy(text, &source)?;
    let mut tree = yaml::parse(&text, &|line| Origin::Line(source.clone(), line))?;
    if matches!(tree.value, Value::Null) {
        return Err(Cause::Empty.at(&*source));
    }
    for set in sets {
        apply(&mut tree, set.as_ref())?;
    }
    Ok(tree)
}

/// Applies one `--set KEY=VALUE`.
fn apply(tree: &mut Node, argument: &str) -> Result<(), ConfigError> {
    let origin = Origin::Set(argument.into());
    let Some((key, text)) = argument.split_once('=') else {
        return Err(Cause::MalformedSet.on(origin));
    };
    // The shell has already unquoted a path, whose `&`, `#` or `: ` must not count as YAML.
    let is_quoted = ['"', '\'']
        .iter()
        .any(|&q| text.starts_with(q) && text.ends_with(q));
    let value = if same_name(key, "problem.path") && !is_quoted {
        Value::Text(text.to_owned())
    } else {
        yaml::parse(text, &|_| origin.clone())?.value
    };
    tree.set(key, Node { value, origin })
}

/// Adds to an error the place where its key was written.
fn locate(mut error: ConfigError, tree: &Node) -> ConfigError {
    error.origin = tree.origin_of(&error.key).cloned();
    error
}
