//! Moving rows of cells between the grids and scratch, and updating them.

use super::{
    Setup, losses,
    marks::{self, Marks},
    retry::Failure,
    stage::{Stage, StageState, base, detail, extra},
};
use crate::{
    grid::{Grid, GridTile},
    kernels::{
        conversion::Conversion,
        equations::Primitive,
        row::{Lines, Row, Slots, conserved, level, primitive, vectors},
        update::{self, work},
    },
    prefetch::Prefetch,
    real::Real,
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
    pub losses: GridTile<'a, f64>,
}

impl StageInput<'_> {
    /// Loads the `len` cells from `cell` on, and `margin` more at each end, for interpolation.
    pub fn load(&self, cell: [isize; 3], len: usize, margin: usize, row: &mut Row) {
        let (cell, len) = (
            [cell[0] - margin as isize, cell[1], cell[2]],
            len + 2 * margin,
        );
        let row = row.starting_at_mut(-(margin as isize));
        self.load_state(self.stage.input, cell, len, row);
        let least = match self.setup.scheme.reconstruction {
            Reconstruction::Tvd2 => level::LIMITED,
            _ => level::SMOOTH,
        };
        let marks = self.marks.line(cell, len);
        vectorised!(self.setup.simd, |_Unused| marks::levels(marks, least, row));
    }

    /// Notes that [`StageInput::load`] will soon be called for `cell`.
    pub fn announce(&self, cell: [isize; 3], ahead: &mut Prefetch) {
        match self.stage.input {
            Some(kept) => {
                self.kept[kept].base.announce(cell, ahead);
                self.kept[kept].extra.announce(cell, ahead);
            }
            None => self.start.announce(cell, ahead),
        }
    }

    /// Loads a kept state, or the one at the start of the step.
    fn load_state(&self, kept: Option<usize>, cell: [isize; 3], len: usize, row: &mut Lines) {
        let Setup { simd, scheme, .. } = self.setup;
        match kept.map(|kept| &self.kept[kept]) {
            Some(StageState { base, extra }) => vectorised!(simd, |R| {
                copy_in::<R, _>(base.lines(cell, len), base::SLOTS, row, len);
                copy_in::<R, _>(extra.lines(cell, len), extra::SLOTS, row, len);
            }),
            // The force-free slots are zero, as they are in every row in this mode.
            None if scheme.mode == Mode::Standard => {
                vectorised!(simd, |R| copy_in::<R, _>(
                    self.start.lines(cell, len),
                    base::UNSPLIT_SLOTS,
                    row,
                    len
                ));
            }
            None => {
                return vectorised!(simd, |R| {
                    copy_in::<R, _>(self.start.lines(cell, len), base::SLOTS, row, len);
                    update::complete_start::<R>(row, len);
                });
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

    /// Variables without a flux in this stage must find their change zero.
    pub fn clear_change(&mut self) {
        (0..conserved::COUNT).for_each(|slot| self.change.lines_mut().line_mut(slot).fill(0.0));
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
        for (slot, is_last) in [
            (work::RULE, input.stage.is_last()),
            (work::KEPT_RULE, false),
        ] {
            let rules = &mut self.work.lines_mut().line_mut(slot)[..len];
            input.marks.heating_rules(cell, is_last, rules);
        }
        self.damp(input, before, len);
        self.add_earlier_states(input, before, cell, len);

        let (work, result) = (self.work.lines_mut(), self.result.lines_mut());
        let (rows, change) = (
            [self.start.lines(), before.lines()],
            self.change.lines_mut(),
        );
        vectorised!(simd, |R| update::advance_fields::<R>(
            rows,
            gas,
            [change, work, result],
            len
        ));
        let mut unsolved = if scheme.mode == Mode::ForceFree {
            vectorised!(simd, |R| update::drift::<R>(before.lines(), result, len))
        } else {
            vectorised!(simd, |R| update::find_roots::<R>(gas, work, len));
            vectorised!(simd, |R| update::evaluate_roots::<R>(
                work, gas, result, len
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
            let (work, result) = (self.work.lines_mut(), self.result.lines_mut());
            vectorised!(simd, |R| update::recombine::<R>(result, work, len));
        }
    }

    fn damp(&mut self, input: &StageInput<'_>, before: &Row, len: usize) {
        let Setup { simd, scheme, .. } = input.setup;
        let damping = scheme.glm_damping * input.stage.step;
        let change = self.change.lines_mut();
        vectorised!(simd, |R| update::damp_phi::<R>(
            before.lines(),
            (primitive::PHI0, conserved::PHI0),
            damping,
            change,
            len
        ));
        if input.stage.is_perturbed(scheme.mode) {
            vectorised!(simd, |R| update::damp_phi::<R>(
                before.lines(),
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
        let (simd, mode, gas) = (input.setup.simd, input.setup.scheme.mode, input.setup.gas);
        let work = self.work.lines();
        for (kept, weight) in std::iter::once((None, 1.0)).chain(
            input
                .stage
                .sources
                .iter()
                .map(|&(kept, weight)| (Some(kept), weight)),
        ) {
            let cells = if kept == input.stage.input {
                before.lines()
            } else {
                input.load_state(kept, cell, len, self.source.lines_mut());
                self.source.lines()
            };
            let (start, change) = (self.start.lines_mut(), self.change.lines_mut());
            if kept.is_some() {
                vectorised!(simd, |R| update::add_stage::<R>(
                    (cells, weight),
                    start,
                    work,
                    gas,
                    change,
                    len
                ));
            } else if mode == Mode::Standard {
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
        let conversion = Conversion::<f64>::load(self.work.lines(), i);
        let root = conversion
            .equation
            .bracketed_root(gas)
            .filter(|_| setup.scheme.mode != Mode::ForceFree);
        let solved = root
            .map(|w| conversion.plasma(w, gas))
            .filter(|plasma| plasma.is_physical());
        let old = Primitive::<f64>::load(before.lines(), i);
        let plasma = solved.unwrap_or_else(|| conversion.repaired((old.rho, old.p, old.u), gas));
        update::store_plasma(&plasma, self.result.lines_mut(), i);
        if solved.is_none() {
            let energy = |row: &Row| row.lines().at::<f64>(conserved::ENERGY1, i);
            let new = Primitive::<f64>::load(self.result.lines(), i);
            let kept = new.perturbation::<true>(gas, (1.0 + new.u.norm_squared()).sqrt());
            let lost = energy(&self.start) + energy(&self.change) - kept.energy;
            self.work.lines_mut().line_mut(work::LOST)[i] += lost;
        }
        solved.is_none().then(|| Failure {
            cell,
            is_finite: conversion.is_finite() && plasma.is_physical(),
        })
    }

    /// Copies the updated row to the grids.
    pub fn store(&self, input: &StageInput<'_>, cell: [isize; 3], output: &mut StageOutput<'_>) {
        let (simd, result) = (input.setup.simd, self.result.lines());
        vectorised!(simd, |R| copy_out::<R, _>(
            result,
            base::SLOTS,
            output.base.lines_mut(cell)
        ));
        if input.stage.is_last() {
            let lost = &self.work.lines().line(work::LOST)[..output.base.len()];
            let [sums] = output.losses.lines_mut(losses::place(cell));
            for (sum, cells) in sums.iter_mut().zip(lost.chunks(losses::CELLS)) {
                *sum = cells.iter().sum();
            }
            vectorised!(simd, |R| copy_out::<R, _>(
                result,
                detail::SLOTS,
                output.extra.lines_mut(cell)
            ));
        } else {
            vectorised!(simd, |R| copy_out::<R, _>(
                result,
                extra::SLOTS,
                output.extra.lines_mut(cell)
            ));
        }
    }
}

/// Copies lines of a grid to slots of a row. A call to `memcpy` for each would cost more than the
/// copying itself.
#[inline(always)]
fn copy_in<R: Real, const N: usize>(
    lines: [&[f64]; N],
    slots: [usize; N],
    row: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        for n in 0..N {
            row.set(slots[n], i, R::load(&lines[n][i..]));
        }
    }
}

/// The reverse of [`copy_in`]. It writes no spare lanes, since they belong to other tiles.
#[inline(always)]
fn copy_out<R: Real, const N: usize>(row: &Lines, slots: [usize; N], lines: [&mut [f64]; N]) {
    let len = lines[0].len();
    let whole = len - len % R::LANES;
    for i in vectors::<R>(whole) {
        for n in 0..N {
            row.at::<R>(slots[n], i).store(&mut lines[n][i..]);
        }
    }
    if whole < len {
        for (line, slot) in lines.into_iter().zip(slots) {
            line[whole..].copy_from_slice(&row.line(slot)[whole..len]);
        }
    }
}
