//! What a step tells its caller.

use crate::{state::State, vec3::Vec3};

/// The outcome of one step on one block. Counts add up over the stages.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StepReport {
    /// Cells whose stage was redone with first-order fluxes.
    pub retried_cells: u64,
    /// Cells that had no physical state even then, and were given one.
    pub repaired_cells: u64,
    /// The first repaired cell.
    pub first_repair: Option<FailedCell>,
    /// The first cell with a NaN or an infinity. The run cannot go on.
    pub first_not_finite: Option<FailedCell>,
    /// [`StepDetail::transfer_heating`], summed over the cells.
    pub transfer_heating: f64,
    /// [`StepDetail::interaction_heating`], summed over the cells.
    pub interaction_heating: f64,
    /// Energy density that left the sum of field and plasma, in the split or in repairs, summed
    /// over the cells.
    pub energy_lost: f64,
}

/// A cell whose conserved variables had no physical state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FailedCell {
    /// Its index in the block.
    pub cell: [usize; 3],
    /// Its state before the stage that failed.
    pub state: State,
}

/// What the recombination at the end of a step did to one cell. All zero outside split mode.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StepDetail {
    /// The perturbation B1 just before recombination.
    pub b1: Vec3,
    /// The perturbation E1 just before recombination.
    pub e1: Vec3,
    /// Energy density that the force-free field lost and the plasma was given.
    pub transfer_heating: f64,
    /// Energy density that the plasma gained from the interaction terms,
    /// −(E0·E1 + B0·B1 + (E1² + B1²)/2).
    pub interaction_heating: f64,
}
