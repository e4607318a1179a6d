//! From a file or a preset, and `--set` arguments, to a checked [`Config`].

use std::marker::PhantomData;
use std::path::Path;
use std::sync::Arc;

use splitmhd_problems::formula::nearest_name;

use crate::difference::{self, Change};
use crate::error::{Cause, ConfigError, Origin};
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
}

/// The settings in which `config` differs from the `stored` YAML.
pub fn changes(stored: &str, config: &Config) -> Vec<Change> {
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
