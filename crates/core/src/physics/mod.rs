//! The scheme's formulas for one cell or one face. They know nothing of rows, slots or threads.
//!
//! Each is generic over [`Real`](splitmhd_simd::Real). Fluxes are along x. Numbers in brackets are
//! those of the paper's equations.

pub mod conserved_to_primitive;
pub mod curvature;
pub mod der;
pub mod detectors;
pub mod drift;
pub mod equation_of_state;
pub mod flags;
pub mod force_free;
pub mod heating;
pub mod perturbation;
pub mod reconstruction;
pub mod resistivity;
pub mod riemann;
pub mod sources;
pub mod split;
pub mod steep;
pub mod tracer;
pub mod weno5;
