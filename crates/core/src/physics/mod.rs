//! The scheme's formulas for one cell or one face. They know nothing of rows, slots or threads.
//!
//! Each is generic over [`Real`](splitmhd_real::Real). Fluxes are along x. Numbers in brackets are
//! those of the paper's equations.

pub mod conversion;
pub mod curvature;
pub mod der;
pub mod detectors;
pub mod drift;
pub mod flags;
pub mod force_free;
pub mod gas;
pub mod heating;
pub mod hll;
pub mod interpolation;
pub mod perturbation;
pub mod sources;
pub mod split;
pub mod tracer;
