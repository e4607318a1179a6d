//! Loops that apply the [physics](crate::physics) to one row of cells along x.
//!
//! A kernel is generic over [`Real`](splitmhd_real::Real). It rounds the row up to whole vectors;
//! the spare lanes hold junk that nothing reads.

pub mod census;
pub mod conversion;
pub mod copy;
pub mod divergence;
pub mod interpolation;
pub mod metric;
pub mod riemann;
pub mod row;
pub mod search;
pub mod terms;
pub mod tracers;
pub mod update;
