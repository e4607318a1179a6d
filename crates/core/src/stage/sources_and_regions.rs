//! Calling a problem's sources and regions for one row, and keeping their budget.

use super::input::StageTask;
use crate::{
    cell_box::shifted,
    kernels::{
        row::{Lines, Row, Slots},
        sources_and_regions::{Effect, SourceUpdate, compare, copy_whole},
    },
    problem_terms::{CellRow, Regions, SourceRow, Sources},
    report::{Budget, Fault},
};
use splitmhd_simd::vectorised;

/// A row of cells that is being updated.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    /// The state that gave the fluxes.
    pub before: &'a Lines,
    pub first: [isize; 3],
    pub len: usize,
}

/// Scratch rows for the terms.
pub struct TermScratch {
    /// The cells as the problem sees them.
    whole: Box<Row>,
    source_terms: Box<Row>,
    effects: Box<Row>,
    /// The first fault since this was last taken.
    pub fault: Option<Fault>,
    /// Likewise the first cell, in storage order, whose cooling was cut back.
    pub overcooled: Option<[isize; 3]>,
}

impl TermScratch {
    pub const ROWS: usize = 3;

    pub fn new() -> Self {
        Self {
            whole: Row::new(),
            source_terms: Row::new(),
            effects: Row::new(),
            fault: None,
            overcooled: None,
        }
    }

    /// Adds the sources to the `change` of the conserved variables.
    pub fn add_sources(
        &mut self,
        task: &StageTask<'_>,
        sources: &dyn Sources,
        row: Target<'_>,
        change: &mut Lines,
    ) -> Budget {
        let (settings, Target { before, first, len }) = (task.settings, row);
        let (whole, source_terms) = (self.whole.lines_mut(), self.source_terms.lines_mut());
        let (tracers, time) = (
            settings.scheme.tracers.count,
            task.time + task.stage.input_time * task.dt,
        );
        vectorised!(settings.simd, |R| copy_whole::<R>(
            before,
            task.is_perturbed(),
            tracers,
            whole,
            len
        ));
        let cells = CellRow::new(task.coordinates, first, len, time, whole);
        if let Err(fault) = sources.evaluate(
            &cells,
            &mut SourceRow {
                lines: source_terms,
                len,
            },
        ) {
            Fault::keep_first(&mut self.fault, Some(fault));
            return Budget::default();
        }
        let push = SourceUpdate {
            eos: settings.scheme.eos,
            dt: task.dt,
            duration: task.stage.step * task.dt,
        };
        let effects = self.effects.lines_mut();
        vectorised!(settings.simd, |R| push.apply::<R>(
            [before, whole, source_terms],
            change,
            effects,
            len
        ));
        let withheld = &effects.line(Effect::SLOT.withheld)[..len];
        let cooling_withheld = task.coordinates.integrate(first, withheld);
        if cooling_withheld > 0.0 {
            let cell = withheld
                .iter()
                .position(|&energy| energy > 0.0)
                .map(|i| shifted(first, 0, i as isize));
            self.overcooled = self
                .overcooled
                .into_iter()
                .chain(cell)
                .min_by_key(|&[i, j, k]| [k, j, i]);
        }
        Budget {
            energy_sources: task
                .coordinates
                .integrate(first, &effects.line(Effect::SLOT.energy)[..len]),
            cooling_withheld,
            ..Budget::default()
        }
    }

    /// Applies the regions to the `result` of a step.
    pub fn apply_regions(
        &mut self,
        task: &StageTask<'_>,
        regions: &dyn Regions,
        row: Target<'_>,
        result: &mut Lines,
    ) -> Budget {
        let (settings, Target { first, len, .. }) = (task.settings, row);
        let (whole, effects) = (self.whole.lines_mut(), self.effects.lines_mut());
        let (simd, tracers) = (settings.simd, settings.scheme.tracers.count);
        vectorised!(simd, |R| copy_whole::<R>(
            result, false, tracers, whole, len
        ));
        let mut cells = CellRow::new(task.coordinates, first, len, task.time + task.dt, whole);
        match regions.apply(&mut cells, Some(task.dt)) {
            Ok(true) => vectorised!(simd, |R| {
                compare::<R>([result, whole], settings.scheme.eos, effects, len);
                copy_whole::<R>(whole, false, tracers, result, len);
            }),
            outcome => {
                Fault::keep_first(&mut self.fault, outcome.err());
                return Budget::default();
            }
        }
        Budget {
            mass_regions: task
                .coordinates
                .integrate(first, &effects.line(Effect::SLOT.mass)[..len]),
            energy_regions: task
                .coordinates
                .integrate(first, &effects.line(Effect::SLOT.energy)[..len]),
            ..Budget::default()
        }
    }
}
