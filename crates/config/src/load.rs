//! From a file or a preset, and `--set` arguments, to a checked [`Config`].

use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use splitmhd_formula::nearest_name;
use splitmhd_problems::{Problem, RustTerms};

use crate::difference::{self, Change};
use crate::error::{Cause, ConfigError, Origin};
use crate::problem::ProblemConfig;
use crate::sections::default_fields;
use crate::settings::Config;
use crate::tree::{Node, Value, same_name};
use crate::typed::Typed;
use crate::{grid, presets, text, yaml};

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
        Self::from_yaml_with(text, &[""; 0])
    }

    /// The same, with each `KEY=VALUE` of `sets` applied.
    pub fn from_yaml_with(text: &str, sets: &[impl AsRef<str>]) -> Result<Self, ConfigError> {
        Self::from_tree(&mut document(text, "configuration", sets)?)
    }

    /// Like [`Config::load`] for a preset, whatever files exist, and without warnings.
    pub fn from_preset(name: &str, sets: &[impl AsRef<str>]) -> Result<Self, ConfigError> {
        let text = presets::text(name).ok_or_else(|| not_found(Path::new(name)))?;
        Self::from_tree(&mut document(text, name, sets)?)
    }

    /// Adds the tracers that a `custom` problem defines, which snapshots then hold too.
    pub fn add_tracers_of(&mut self, problem: Option<&dyn Problem>) -> Result<(), ConfigError> {
        let problem = problem.filter(|_| self.problem == ProblemConfig::Custom {});
        for (name, _) in problem
            .iter()
            .flat_map(|problem| RustTerms::new(problem.terms(), 0).tracers)
        {
            if self.tracers.insert(name.clone(), "0".into()).is_none() {
                self.output.fields.push(name);
            }
        }
        self.check()
    }

    /// Reads the configuration that a file of any release holds.
    pub fn from_stored(yaml: &str) -> Result<Self, ConfigError> {
        let mut config = Self::from_yaml(yaml)?;
        // Releases without this key had no other flux.
        config
            .scheme
            .riemann
            .get_or_insert(splitmhd_core::Riemann::Hll);
        Ok(config)
    }

    fn from_tree(tree: &mut Node) -> Result<Self, ConfigError> {
        grid::spread_single_values(tree);
        gather_region_tracers(tree)?;
        let (node, key) = (&*tree, String::new());
        let mut config: Self = Typed { node, key }.read(PhantomData)?;
        config.grid.fill_defaults();
        let of_streams = config
            .output
            .streams
            .values_mut()
            .flat_map(|stream| stream.fields.iter_mut().flatten());
        config
            .output
            .fields
            .iter_mut()
            .chain(of_streams)
            .chain(
                config
                    .particles
                    .values_mut()
                    .flat_map(|species| &mut species.fields),
            )
            .for_each(|name| name.make_ascii_lowercase());
        if tree
            .child("output")
            .and_then(|output| output.child("fields"))
            .is_none()
        {
            config.output.fields = default_fields(config.grid.coordinates);
            let own = config.tracers.keys().chain(config.output.derived.keys());
            config.output.fields.extend(own.cloned());
        }
        config.check().map_err(|error| locate(error, tree))?;
        Ok(config)
    }
}

/// The settings in which `config` differs from the `stored` YAML.
pub fn changes(stored: &str, config: &Config) -> Vec<Change> {
    // Reading it afresh gives defaults to the keys that an earlier release did not have.
    let stored = Config::from_stored(stored).map_or(stored.to_owned(), |config| config.to_yaml());
    difference::between(&stored, &config.to_yaml())
}

/// Lets a region name a tracer beside `rho` and `p`, as well as under its `tracers`.
fn gather_region_tracers(tree: &mut Node) -> Result<(), ConfigError> {
    let Some(declared) = tree.child("tracers").cloned() else {
        return Ok(());
    };
    let Some(Value::List(regions)) = tree.child_mut("regions").map(|node| &mut node.value) else {
        return Ok(());
    };
    let is_tracer = |key: &str| {
        !["rho", "p", "v", "u", "b", "where", "rate", "tracers"].contains(&key)
            && declared.child(key).is_some()
    };
    for region in regions {
        if let Value::Map(entries) = &mut region.value {
            let tracers: Vec<_> = entries.extract_if(.., |(key, _)| is_tracer(key)).collect();
            for (name, value) in tracers {
                region.set(&format!("tracers.{name}"), value)?;
            }
        }
    }
    Ok(())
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
