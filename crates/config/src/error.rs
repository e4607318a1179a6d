//! What can be wrong with a configuration, and where.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use splitmhd_formula::{ExpressionError, Fault, nearest_name};

use crate::limits::{MAX_BYTES, MAX_DEPTH, MAX_VALUES};

/// Where a value was written.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// A line of the named file or preset, counted from 1.
    Line(Arc<str>, usize),
    /// A `--set` argument.
    Set(Arc<str>),
}

/// A refused configuration. It prints as "file, line: key: cause".
#[derive(Debug, thiserror::Error)]
pub struct ConfigError {
    pub origin: Option<Origin>,
    /// The dotted key, or nothing for the document as a whole.
    pub key: String,
    pub cause: Box<Cause>,
}

/// Why a configuration is refused.
#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("`{name}` is neither a file nor a preset{hint}")]
    NotFound { name: String, hint: String },
    #[error("cannot read {}: {error}", path.display())]
    Unreadable {
        path: PathBuf,
        error: std::io::Error,
    },
    #[error("the file is larger than the limit of {MAX_BYTES} bytes")]
    TooLarge,
    #[error(
        "this is an HDF5 file, not YAML; start from it with `type: file`, or continue a \
         checkpoint with --from"
    )]
    Hdf5,
    #[error("the file is not text: it holds the control character {0:?}")]
    NotText(char),
    #[error("this value is not valid UTF-8; save the file as UTF-8")]
    Encoding,
    #[error("a tab is used for indentation; YAML allows only spaces")]
    Tab,
    #[error("invalid YAML: {0}")]
    Syntax(String),
    #[error("the configuration is empty; `splitmhd presets blast` prints one to start from")]
    Empty,
    #[error("a second YAML document starts here; a file holds one configuration")]
    SecondDocument,
    #[error("values are nested more deeply than the limit of {MAX_DEPTH} levels")]
    TooDeep,
    #[error("with aliases expanded, there are over {MAX_VALUES} values or {MAX_BYTES} bytes")]
    TooManyValues,
    #[error("the key `{key}` is repeated{}", first.map_or(String::new(), |line| format!(" (first on line {line})")))]
    Repeated { key: String, first: Option<usize> },
    #[error("`{0}` looks like a decimal comma; write decimals with a point, and no separators")]
    DecimalComma(String),
    #[error("expected KEY=VALUE, as in --set grid.cells=[200,200]")]
    MalformedSet,
    #[error("unknown key{0}")]
    UnknownKey(String),
    #[error("unknown value `{name}`{hint}")]
    UnknownName { name: String, hint: String },
    #[error("the key `{0}` is required")]
    Missing(String),
    #[error("expected {expected}, but found {found}")]
    Expected { expected: String, found: String },
    #[error("expected a number: {0}")]
    Number(ExpressionError),
    #[error("`{0}` is not a finite number")]
    NotFinite(String),
    #[error("{value} is out of range; it must be {range}")]
    Range { value: String, range: String },
    #[error(transparent)]
    Formula(Fault),
    /// A value that is wrong only in the light of another, with the explanation.
    #[error("{0}")]
    Invalid(String),
}

impl Cause {
    /// An error about `key`, whose place in the file is filled in later.
    pub fn at(self, key: impl Into<String>) -> ConfigError {
        ConfigError {
            origin: None,
            key: key.into(),
            cause: Box::new(self),
        }
    }

    /// An error about a place in the text.
    pub fn on(self, origin: Origin) -> ConfigError {
        ConfigError {
            origin: Some(origin),
            ..self.at("")
        }
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.origin {
            Some(Origin::Line(source, line)) => write!(f, "{source}, line {line}: ")?,
            Some(Origin::Set(argument)) => write!(f, "--set {}: ", shorten(argument))?,
            None => {}
        }
        if !self.key.is_empty() {
            write!(f, "{}: ", shorten(&self.key))?;
        }
        write!(f, "{}", self.cause)
    }
}

impl serde::de::Error for ConfigError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Cause::Invalid(message.to_string()).at("")
    }

    fn missing_field(key: &'static str) -> Self {
        Cause::Missing(key.into()).at("")
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        let (name, hint) = (shorten(name), choices(name, known));
        Cause::UnknownName { name, hint }.at("")
    }
}

/// Refuses `value` unless it is `in_range`.
pub(crate) fn require(
    key: &str,
    value: impl fmt::Debug,
    in_range: bool,
    range: &str,
) -> Result<(), ConfigError> {
    if in_range {
        return Ok(());
    }
    let (value, range) = (shorten(&format!("{value:?}")), range.to_owned());
    Err(Cause::Range { value, range }.at(key))
}

/// The nearest of the `known` names, if one is near, and then all of them.
pub(crate) fn choices(name: &str, known: &[&str]) -> String {
    let all = known.join(", ");
    match nearest_name(name, known.iter().copied()) {
        Some(near) => format!("; did you mean `{near}`? The choices are: {all}"),
        None if known.is_empty() => "; none is expected here".into(),
        None => format!("; the choices are: {all}"),
    }
}

/// The start of a text that may be too long for a message.
pub(crate) fn shorten(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
