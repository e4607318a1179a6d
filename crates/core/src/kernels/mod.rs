//! Loops that apply the [physics](crate::physics) to one row of cells along x.
//!
//! A kernel is generic over [`Real`](splitmhd_simd::Real). It rounds the row up to whole vectors;
//! the spare lanes hold junk that nothing reads.

pub mod conserved_to_primitive;
pub mod copy;
pub mod divergence;
pub mod flagging;
pub mod fluxes;
pub mod history_sums;
pub mod metric;
pub mod reconstruction;
pub mod row;
pub mod sources_and_regions;
pub mod steep;
pub mod stencil;
pub mod tracers;
pub mod update;
pub mod weno;
