//! The small commands, a file for each.

pub(crate) mod bench;
pub(crate) mod check;
pub(crate) mod diff;
pub(crate) mod info;
pub(crate) mod presets;
pub(crate) mod validate;
