//! The resistive pass, which follows the ideal step if a run has a resistivity.
//!
//! [`pass`] runs two sweeps. The first, [`ohms_law`], finds the current and δE. The second,
//! [`update`], differences δE and the plasma's fluxes. Both read a
//! [`stencil`] of five cells along each axis, which [`neighbour_rows`] holds.

pub mod neighbour_rows;
pub mod ohms_law;
pub mod pass;
pub mod stencil;
pub mod update;
