//! Calling a problem's sources and regions for one row, and keeping their budget.

use super::input::StageTask;
use crate::{
    cell_box::interior_cell,
    context::StepContext,
    kernels::{
        row::{Lines, Row, Slots},
        sources_and_regions::{Effect, SourceUpdate, compare, copy_whole},
    },
    problem_terms::{CellRow, Regions, SourceRow, Sources},
    report::{Budget, Fault, keep_first_cell},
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
    pub overcooled: Option<[usize; 3]>,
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
        let update = SourceUpdate {
            eos: settings.scheme.eos,
            dt: task.dt,
            duration: task.stage.step * task.dt,
        };
        let effects = self.effects.lines_mut();
        vectorised!(settings.simd, |R| update.apply::<R>(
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
                .map(|i| interior_cell(first, i));
            keep_first_cell(&mut self.overcooled, cell);
        }
        Budget {
            energy_sources: task
                .coordinates
                .integrate(first, &effects.line(Effect::SLOT.energy)[..len]),
            cooling_withheld,
            ..Budget::default()
        }
    }

    /// Applies the regions to the `result` of a step. Without its length `dt`, they only hold.
    pub fn apply_regions(
        &mut self,
        context: StepContext<'_>,
        (regions, dt): (&dyn Regions, Option<f64>),
        (first, len): ([isize; 3], usize),
        result: &mut Lines,
    ) -> Budget {
        let settings = context.settings;
        let (whole, effects) = (self.whole.lines_mut(), self.effects.lines_mut());
        let (simd, tracers) = (settings.simd, settings.scheme.tracers.count);
        vectorised!(simd, |R| copy_whole::<R>(
            result, false, tracers, whole, len
        ));
        let mut cells = CellRow::new(context.coordinates, first, len, context.time, whole);
        match regions.apply(&mut cells, dt) {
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
            mass_regions: context
                .coordinates
                .integrate(first, &effects.line(Effect::SLOT.mass)[..len]),
            energy_regions: context
                .coordinates
                .integrate(first, &effects.line(Effect::SLOT.energy)[..len]),
            ..Budget::default()
        }
    }
}
