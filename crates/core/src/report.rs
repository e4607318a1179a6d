//! What a step tells its caller.

use crate::{
    record::{Scalar, record},
    state::State,
};

/// The outcome of one step on one block. Counts add up over the stages.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StepReport {
    /// Cells whose stage was redone with first-order fluxes.
    pub retried_cells: u64,
    /// Cells that had no physical state even then, and were given one.
    pub repaired_cells: u64,
    /// The first repaired cell.
    pub first_repair: Option<FailedCell>,
    /// The first cell with a NaN or an infinity. The run cannot go on.
    pub first_not_finite: Option<FailedCell>,
    /// The first value from the problem that could not be used. The run cannot go on.
    pub first_fault: Option<Fault>,
    /// A cell that was to cool faster than the step allows.
    pub overcooled: Option<[usize; 3]>,
    /// A cell whose resistivity was too high for the step, and was capped.
    pub capped: Option<[usize; 3]>,
    /// A cell in a current sheet, if the block has any.
    pub sheet: Option<[usize; 3]>,
    /// Where mass and energy came from, and went.
    pub budget: Budget,
}

record! {
    /// Densities of mass and energy, summed over the cells.
    pub struct Budget {
        /// What the force-free field lost and the plasma was given.
        transfer_heating: Scalar,
        /// What the plasma gained from the interaction terms.
        interaction_heating: Scalar,
        /// What the resistivity turned into heat.
        ohmic_heating: Scalar,
        /// What left the sum of field and plasma, in the split or in repairs.
        energy_lost: Scalar,
        /// What heating and forces added.
        energy_sources: Scalar,
        /// What cooling would have taken beyond the limit of a step.
        cooling_withheld: Scalar,
        /// The mass that regions added.
        mass_regions: Scalar,
        /// The energy that regions added.
        energy_regions: Scalar,
        /// The mass that came in through the grid's edges.
        mass_boundaries: Scalar,
        /// The energy that came in through the grid's edges.
        energy_boundaries: Scalar,
    }
}

record! {
    /// What the resistivity did to one cell in the last step.
    pub struct OhmicDetail {
        /// η, after any cap.
        resistivity: Scalar,
        /// The energy density that it turned into heat.
        heating: Scalar,
    }
}

/// Keeps that of two cells which is stored first.
pub(crate) fn keep_first_cell(kept: &mut Option<[usize; 3]>, new: Option<[usize; 3]>) {
    *kept = kept
        .iter()
        .copied()
        .chain(new)
        .min_by_key(|&[i, j, k]| [k, j, i]);
}

/// A value from a source, a region, the resistivity or a fixed boundary that cannot be used.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The cell's index in the block. It may be a ghost.
    pub cell: [isize; 3],
    /// The time that was asked for.
    pub time: f64,
    /// What is wrong, and with which term.
    pub cause: String,
}

impl Fault {
    /// Keeps the earlier of two faults, or at the same time the one stored first.
    pub(crate) fn keep_first(kept: &mut Option<Self>, new: Option<Self>) {
        let order = |&Self {
                         cell: [i, j, k],
                         time,
                         ..
                     }: &Self| (time, [k, j, i]);
        if new
            .as_ref()
            .is_some_and(|new| kept.as_ref().is_none_or(|kept| order(new) < order(kept)))
        {
            *kept = new;
        }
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
