//! The limits on the size of a configuration.

/// The largest configuration file.
pub(crate) const MAX_BYTES: usize = 1 << 20;
/// The most lists and mappings around any value.
pub(crate) const MAX_DEPTH: usize = 32;
/// The most values in a document, with aliases expanded.
pub(crate) const MAX_VALUES: usize = 20_000;
