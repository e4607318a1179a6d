//! Special-relativistic ideal MHD that stays right at very high magnetisation.

mod config;
mod presets;
