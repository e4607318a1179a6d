//! Ghost cells: the [`exchange`] with other ranks, [`copies`] of the block's own cells, and the
//! [`boundary_conditions`] that are more than copies.

pub mod boundary_conditions;
mod continuation;
pub mod copies;
pub mod corners;
pub mod exchange;
pub mod initial_field;
pub mod open_sides;
pub mod walls;
