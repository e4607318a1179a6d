//! The `problem` section: a built-in problem, formulas, a file, or a Rust user's own.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde::de::value::{EnumAccessDeserializer, StringDeserializer};
use serde::de::{DeserializeSeed, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use splitmhd_formula::FormulaError;
use splitmhd_problems::formula::Formula;
use splitmhd_problems::{ProblemError, Setup};

use crate::error::{Cause, ConfigError};

/// Where the initial state comes from.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ProblemConfig {
    Formula(Box<Formula>),
    /// An HDF5 file. [`Config::load`](crate::Config::load) makes the path absolute.
    File {
        path: PathBuf,
    },
    /// The problem that a user's own program hands to `main_with`.
    Custom {},
    #[serde(untagged)]
    BuiltIn(Setup),
}

impl ProblemConfig {
    /// A relative path is looked for `beside` the configuration, then in the working directory.
    pub(crate) fn make_path_absolute(&mut self, beside: Option<&Path>) {
        if let Self::File { path } = self {
            let near = beside.map(|directory| directory.join(&path));
            let near = near.filter(|near| near.exists() || !path.exists());
            if let Ok(absolute) = std::path::absolute(near.as_ref().unwrap_or(path)) {
                *path = absolute;
            }
        }
    }
}

impl From<FormulaError> for ConfigError {
    fn from(error: FormulaError) -> Self {
        Cause::Formula(error.fault).at(format!("{}{}", error.section, error.key))
    }
}

impl From<ProblemError> for ConfigError {
    fn from(error: ProblemError) -> Self {
        match error {
            ProblemError::OutOfRange { key, value, rule } => {
                Cause::Range { value, range: rule }.at(format!("problem.{key}"))
            }
            other => Cause::Invalid(other.to_string()).at("problem"),
        }
    }
}

impl<'de> Deserialize<'de> for ProblemConfig {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        static TYPES: LazyLock<Vec<&str>> =
            LazyLock::new(|| [Setup::TYPES, &["formula", "file", "custom"]].concat());
        deserializer.deserialize_enum("problem", &TYPES, ByType)
    }
}

struct ByType;

impl<'de> Visitor<'de> for ByType {
    type Value = ProblemConfig;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a problem with a `type`")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<ProblemConfig, A::Error> {
        #[derive(Deserialize)]
        struct File {
            path: PathBuf,
        }
        let (name, keys): (String, _) = data.variant()?;
        match name.as_str() {
            "formula" => keys.newtype_variant().map(ProblemConfig::Formula),
            "file" => keys
                .newtype_variant()
                .map(|File { path }| ProblemConfig::File { path }),
            "custom" => keys.unit_variant().map(|()| ProblemConfig::Custom {}),
            _ => Setup::deserialize(EnumAccessDeserializer::new(BuiltIn(name, keys)))
                .map(ProblemConfig::BuiltIn),
        }
    }
}

/// Hands a type that has already been read, and its keys, on to [`Setup`].
struct BuiltIn<Keys>(String, Keys);

impl<'de, Keys: VariantAccess<'de>> EnumAccess<'de> for BuiltIn<Keys> {
    type Error = Keys::Error;
    type Variant = Keys;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Keys), Self::Error> {
        let name = StringDeserializer::<Self::Error>::new(self.0);
        Ok((seed.deserialize(name)?, self.1))
    }
}
