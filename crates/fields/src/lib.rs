//! The fields that a cell has a value of: their names, and how each follows from the state.
//!
//! Outputs, plots and the user's formulas all take their fields from here.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.

mod cell_formulas;
mod derivatives;
mod error;
mod field;
mod outputs;
mod particle_formula;

pub use cell_formulas::{CellFormulas, CellScope, TIME};
pub use derivatives::central_gradient;
pub use field::Field;
pub use outputs::{FieldFormula, FormulaOutputs};
pub use particle_formula::{ParticleFormula, ParticleQuantity};
