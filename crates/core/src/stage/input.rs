//! What a stage reads, and how a row of it is loaded into scratch.

use std::collections::BTreeSet;

use super::runge_kutta::Stage;
use crate::{
    array::Array,
    cell_box::shifted,
    context::StepContext,
    coordinates::Coordinates,
    flags::cell_flags::CellFlags,
    kernels::{
        copy::copy_in,
        row::{Lines, Slots, TRACERS},
        update,
    },
    pool::PooledRow,
    prefetch::Prefetch,
    problem_terms::ProblemTerms,
    settings::Settings,
    storage::StageState,
    variables::{STAGE, STATE, UNSPLIT_SLOTS, slots},
};
use splitmhd_simd::vectorised;

/// What is to be computed, and from what.
#[derive(Clone, Copy)]
pub struct StageTask<'a> {
    pub settings: &'a Settings,
    pub coordinates: &'a Coordinates,
    pub terms: &'a ProblemTerms,
    /// The ghost cells at which a region has opened a wall.
    pub nozzles: &'a BTreeSet<[isize; 3]>,
    pub stage: &'a Stage,
    /// The time at the start of the step, and its length.
    pub time: f64,
    pub dt: f64,
    pub start: &'a Array<f64>,
    pub kept: &'a [StageState],
}

impl StageTask<'_> {
    pub fn end_of_step(&self) -> StepContext<'_> {
        StepContext::new(
            self.settings,
            self.coordinates,
            self.terms,
            self.time + self.dt,
        )
    }

    /// Whether the state that gives the fluxes has a B1 and an E1.
    pub fn is_perturbed(&self) -> bool {
        let subsystems = self.settings.subsystems;
        subsystems.plasma && (!subsystems.field || self.stage.input.is_some())
    }
}

/// A task with the flags, which a retry changes.
pub struct StageInput<'a> {
    pub task: StageTask<'a>,
    pub flags: &'a CellFlags,
}

impl<'a> std::ops::Deref for StageInput<'a> {
    type Target = StageTask<'a>;

    fn deref(&self) -> &StageTask<'a> {
        &self.task
    }
}

impl StageInput<'_> {
    /// Loads the `len` cells from `cell` on, and `margin` more at each end, for reconstruction.
    pub fn load(&self, cell: [isize; 3], len: usize, margin: usize, row: &mut PooledRow) {
        let (cell, len) = (shifted(cell, 0, -(margin as isize)), len + 2 * margin);
        let first = -(margin as isize);
        self.load_state(self.stage.input, cell, len, row.starting_at_mut(first));
        self.flags.load_levels(self.settings, cell, len, row, first);
    }

    /// Notes that [`StageInput::load`] will soon be called for `cell`.
    pub fn prefetch(&self, cell: [isize; 3], ahead: &mut Prefetch) {
        self.flags.array.fetch(cell);
        match self.stage.input {
            Some(kept) => {
                self.kept[kept].state.prefetch(cell, ahead);
                self.kept[kept].stage.prefetch(cell, ahead);
            }
            None => self.start.prefetch(cell, ahead),
        }
    }

    /// Loads a kept state, or the one at the start of the step.
    pub fn load_state(&self, kept: Option<usize>, cell: [isize; 3], len: usize, row: &mut Lines) {
        let Settings {
            simd, subsystems, ..
        } = self.settings;
        let state = kept.map_or(self.start, |kept| &self.kept[kept].state);
        for n in 0..self.settings.scheme.tracers.count {
            row.line_mut(TRACERS + n)[..len].copy_from_slice(state.line(
                STATE.len() + n,
                cell,
                len,
            ));
        }
        match kept.map(|kept| &self.kept[kept]) {
            Some(StageState { state, stage }) => vectorised!(simd, |R| {
                copy_in::<R, _>(state.lines(cell, len), const { slots(STATE) }, row, len);
                copy_in::<R, _>(stage.lines(cell, len), const { slots(STAGE) }, row, len);
            }),
            None if subsystems.field => {
                return vectorised!(simd, |R| {
                    copy_in::<R, _>(
                        self.start.lines(cell, len),
                        const { slots(STATE) },
                        row,
                        len,
                    );
                    update::complete_start::<R>(row, len);
                });
            }
            None => vectorised!(simd, |R| {
                copy_in::<R, _>(self.start.lines(cell, len), UNSPLIT_SLOTS, row, len);
                update::clear_force_free::<R>(row, len);
            }),
        }
        let [flags] = self.flags.array.lines(cell, len);
        vectorised!(simd, |R| update::complete_stage::<R>(row, flags, len));
    }
}
