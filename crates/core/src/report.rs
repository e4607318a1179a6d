//! What a step tells its caller.

use crate::{
    record::{Scalar, record},
    state::State,
};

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
    /// Where energy went.
    pub accounts: Accounts,
}

record! {
    /// Densities of energy, summed over the cells.
    pub struct Accounts {
        /// What the force-free field lost and the plasma was given.
        transfer_heating: Scalar,
        /// What the plasma gained from the interaction terms.
        interaction_heating: Scalar,
        /// What left the sum of field and plasma, in the split or in repairs.
        energy_lost: Scalar,
    }
}

/// A cell whose conserved variables had no physical state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FailedCell {
    /// Its index in the block.
    pub cell: [usize; 3],
    /// Its state before the stage that failed.
    pub state: State,
}
