//! Moving rows of cells between the grids and scratch, and updating them.

use super::{
    Setup,
    marks::{self, Marks},
    retry::Failure,
    stage::{Stage, StageState, base, detail, extra},
};
use crate::{
    grid::{Grid, GridTile},
    kernels::{
        conversion::Conversion,
        equations::Primitive,
        row::{Row, ViewMut, conserved, level, primitive},
        update::{self, work},
    },
    scheme::{Mode, Reconstruction},
    simd::vectorised,
};

/// All that one stage reads.
#[derive(Clone, Copy)]
pub struct StageInput<'a> {
    pub setup: &'a Setup,
    pub stage: &'a Stage,
    pub dt: f64,
    pub start: &'a Grid<f64>,
    pub kept: &'a [StageState],
    pub marks: &'a Marks,
}

/// The part of a stage's result that one thread writes.
pub struct StageOutput<'a> {
    pub base: GridTile<'a, f64>,
    pub extra: GridTile<'a, f64>,
}

impl StageInput<'_> {
    /// Loads the `len` cells from `cell` on, and `margin` more at each end, for interpolation.
    pub fn load(&self, cell: [isize; 3], len: usize, margin: usize, row: &mut Row) {
        let (cell, len) = (
            [cell[0] - margin as isize, cell[1], cell[2]],
            len + 2 * margin,
        );
        let row = &mut row.starting_at_mut(-(margin as isize));
        self.load_state(self.stage.input, cell, len, row);
        let least = match self.setup.scheme.reconstruction {
            Reconstruction::Tvd2 => level::LIMITED,
            _ => level::SMOOTH,
        };
        let marks = self.marks.line(cell, len);
        vectorised!(self.setup.simd, |_Unused| marks::levels(
            marks,
            least,
            row.line(primitive::LEVEL)
        ));
    }

    /// Loads a kept state, or the one at the start of the step.
    fn load_state(&self, kept: Option<usize>, cell: [isize; 3], len: usize, row: &mut ViewMut<'_>) {
        let mut copy = |grid: &Grid<f64>, slots: &[usize]| {
            for (variable, &slot) in slots.iter().enumerate() {
                row.line(slot)[..len].copy_from_slice(grid.line(variable, cell, len));
            }
        };
        let Setup { simd, scheme, .. } = self.setup;
        match kept {
            Some(kept) => {
                copy(&self.kept[kept].base, &base::SLOTS);
                copy(&self.kept[kept].extra, &extra::SLOTS);
            }
            // The force-free slots are zero, as they are in every row in this mode.
            None if scheme.mode == Mode::Standard => copy(self.start, &base::UNSPLIT_SLOTS),
            None => {
                copy(self.start, &base::SLOTS);
                return vectorised!(simd, |R| update::complete_start::<R>(row, len));
            }
        }
        vectorised!(simd, |R| update::complete_stage::<R>(row, len));
    }
}

/// Scratch rows for the update of one row of cells.
pub struct CellScratch {
    /// The change of the conserved variables from the start of the step.
    pub change: Box<Row>,
    /// The conserved variables at the start of the step.
    start: Box<Row>,
    source: Box<Row>,
    work: Box<Row>,
    result: Box<Row>,
}

impl CellScratch {
    pub const ROWS: usize = 5;

    pub fn new() -> Self {
        Self {
            change: Row::new(),
            start: Row::new(),
            source: Row::new(),
            work: Row::new(),
            result: Row::new(),
        }
    }

    /// Finishes the stage for the row `before`, once `change` holds its flux divergence.
    pub fn update(
        &mut self,
        input: &StageInput<'_>,
        before: &Row,
        cell: [isize; 3],
        len: usize,
        failures: &mut Vec<Failure>,
    ) {
        let Setup {
            simd, gas, scheme, ..
        } = *input.setup;
        input
            .marks
            .thresholds(cell, &mut self.work.view_mut().line(work::THRESHOLD)[..len]);
        self.damp(input, before, len);
        self.add_earlier_states(input, before, cell, len);

        let (work, result) = (&mut self.work.view_mut(), &mut self.result.view_mut());
        let rows = [self.start.view(), self.change.view(), before.view()];
        vectorised!(simd, |R| update::advance_fields::<R>(
            rows, gas, work, result, len
        ));
        let mut unsolved = if scheme.mode == Mode::ForceFree {
            vectorised!(simd, |R| update::drift::<R>(before.view(), result, len))
        } else {
            vectorised!(simd, |R| update::find_roots::<R>(gas, work, len));
            vectorised!(simd, |R| update::evaluate_roots::<R>(
                work.view(),
                gas,
                result,
                len
            ))
        };
        while unsolved != 0 {
            let i = unsolved.trailing_zeros() as usize;
            unsolved &= unsolved - 1;
            failures.extend(self.solve_slowly(
                input.setup,
                before,
                [cell[0] + i as isize, cell[1], cell[2]],
                i,
            ));
        }
        if input.stage.is_last() {
            let (work, result) = (&mut self.work.view_mut(), &mut self.result.view_mut());
            vectorised!(simd, |R| update::recombine::<R>(result, work, len));
        }
    }

    fn damp(&mut self, input: &StageInput<'_>, before: &Row, len: usize) {
        let Setup { simd, scheme, .. } = input.setup;
        let damping = scheme.glm_damping * input.stage.step;
        let change = &mut self.change.view_mut();
        vectorised!(simd, |R| update::damp_phi::<R>(
            before.view(),
            (primitive::PHI0, conserved::PHI0),
            damping,
            change,
            len
        ));
        if input.stage.is_perturbed(scheme.mode) {
            vectorised!(simd, |R| update::damp_phi::<R>(
                before.view(),
                (primitive::PHI1, conserved::PHI1),
                damping,
                change,
                len
            ));
        }
    }

    /// Fills `start`, and adds the stage's share of the kept states to `change`.
    fn add_earlier_states(
        &mut self,
        input: &StageInput<'_>,
        before: &Row,
        cell: [isize; 3],
        len: usize,
    ) {
        let Setup {
            simd, gas, scheme, ..
        } = *input.setup;
        let work = self.work.view();
        for (kept, weight) in std::iter::once((None, 1.0)).chain(
            input
                .stage
                .sources
                .iter()
                .map(|&(kept, weight)| (Some(kept), weight)),
        ) {
            let cells = if kept == input.stage.input {
                before.view()
            } else {
                input.load_state(kept, cell, len, &mut self.source.view_mut());
                self.source.view()
            };
            let (start, change) = (&mut self.start.view_mut(), &mut self.change.view_mut());
            if kept.is_some() {
                vectorised!(simd, |R| update::add_stage::<R>(
                    (cells, weight),
                    start.view(),
                    work,
                    gas,
                    change,
                    len
                ));
            } else if scheme.mode == Mode::Standard {
                vectorised!(simd, |R| update::to_conserved::<R, true>(
                    cells, work, gas, start, len
                ));
            } else {
                vectorised!(simd, |R| update::to_conserved::<R, false>(
                    cells, work, gas, start, len
                ));
            }
        }
    }

    /// Brackets the root for cell `i` of the row. If there is none, repairs the cell for now.
    #[cold]
    fn solve_slowly(
        &mut self,
        setup: &Setup,
        before: &Row,
        cell: [isize; 3],
        i: usize,
    ) -> Option<Failure> {
        let gas = setup.gas;
        let conversion = Conversion::<f64>::load(self.work.view(), i);
        let root = conversion
            .equation
            .bracketed_root(gas)
            .filter(|_| setup.scheme.mode != Mode::ForceFree);
        let solved = root
            .map(|w| conversion.plasma(w, gas))
            .filter(|plasma| plasma.is_physical());
        let old = Primitive::<f64>::load(before.view(), i);
        let plasma = solved.unwrap_or_else(|| conversion.repaired((old.rho, old.p, old.u), gas));
        update::store_plasma(&plasma, &mut self.result.view_mut(), i);
        solved.is_none().then(|| Failure {
            cell,
            is_finite: conversion.is_finite() && plasma.is_physical(),
        })
    }

    /// Copies the updated row to the grids.
    pub fn store(&self, stage: &Stage, cell: [isize; 3], output: &mut StageOutput<'_>) {
        let copy = |grid: &mut GridTile<'_, f64>, variable, row: &Row, slot| {
            let line = grid.line_mut(variable, cell);
            line.copy_from_slice(&row.view().line(slot)[..line.len()]);
        };
        for (variable, slot) in base::SLOTS.into_iter().enumerate() {
            copy(&mut output.base, variable, &self.result, slot);
        }
        let extra_slots: &[usize] = if stage.is_last() {
            &detail::SLOTS
        } else {
            &extra::SLOTS
        };
        for (variable, &slot) in extra_slots.iter().enumerate() {
            copy(&mut output.extra, variable, &self.result, slot);
        }
        if stage.is_last() {
            copy(
                &mut output.extra,
                detail::TRANSFER,
                &self.work,
                work::TRANSFER,
            );
            copy(
                &mut output.extra,
                detail::INTERACTION,
                &self.work,
                work::INTERACTION,
            );
        }
    }
}
