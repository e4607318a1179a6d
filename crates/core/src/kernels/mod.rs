//! The arithmetic of the scheme, one file for each stage.
//!
//! A kernel is generic over [`Real`](crate::real::Real) and works on one row of cells along x.
//! It rounds the row up to whole vectors; the spare lanes hold junk that nothing reads.

pub mod conversion;
pub mod divergence;
pub mod equations;
pub mod interpolation;
pub mod riemann;
pub mod row;
pub mod shocks;
pub mod transfer;
pub mod treatment;
pub mod update;
