//! The cases for `physics.resistivity`. `docs/resistivity.md` says where the exact values come from.

pub(super) mod decay;
pub(super) mod flows;
mod full_equations;
pub(super) mod sheets;
pub(super) mod tearing;
pub(super) mod waves;
