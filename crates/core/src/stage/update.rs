//! Finishing a stage for one row of cells, once its flux divergence is known.

use super::{
    budgets::RowBudgets,
    fluxes::ConservedUpdate,
    input::StageInput,
    repair::{Failure, solve_slowly},
    sources_and_regions::{Target, TermScratch},
};
use crate::{
    array::ArrayTile,
    cell_box::shifted,
    ghosts::copies::RowEnds,
    kernels::{
        conserved_to_primitive,
        copy::{copy_out, copy_state_out},
        metric::{self, GeometricSources},
        row::{At, Lines, Slots},
        tracers,
        update::{self, CellTransfer},
    },
    physics::{
        flags::{FIRST_ORDER, NULL},
        perturbation::Perturbation,
        split::Conserved,
    },
    pool::{Pool, PooledRow},
    report::Budget,
    settings::Settings,
    variables::{Primitive, STAGE, slots},
};
use splitmhd_simd::vectorised;

/// The part of a stage's result that one thread writes.
pub struct StageOutput<'a> {
    pub state: ArrayTile<'a, f64>,
    /// The variables of [`STAGE`], or in the last stage the [`StepDetail`](crate::StepDetail).
    pub rest: ArrayTile<'a, f64>,
    pub budgets: &'a RowBudgets,
    pub ends: &'a RowEnds,
}

/// Scratch rows for the update.
pub struct Updater {
    pub change: ConservedUpdate,
    pub terms: TermScratch,
    /// The conserved variables of the stage's base.
    start: PooledRow,
    /// The cells of another stage than the input.
    earlier: PooledRow,
    transfers: PooledRow,
    newton_states: PooledRow,
    result: PooledRow,
}

impl Updater {
    pub const ROWS: usize = 6;

    pub fn new(pool: &mut Pool) -> Self {
        Self {
            change: ConservedUpdate {
                row: pool.take(),
                budget: Budget::default(),
            },
            terms: TermScratch::new(),
            start: pool.take(),
            earlier: pool.take(),
            transfers: pool.take(),
            newton_states: pool.take(),
            result: pool.take(),
        }
    }

    /// Variables without a flux in this stage must find their change zero.
    pub fn clear_change(&mut self) {
        (0..Conserved::COUNT).for_each(|slot| self.change.row.lines_mut().line_mut(slot).fill(0.0));
    }

    /// Computes the row's result from `change`.
    pub fn update(&mut self, input: &StageInput<'_>, row: Target<'_>, failures: &mut Vec<Failure>) {
        let (Settings { simd, scheme, .. }, Target { before, first, len }) = (*input.settings, row);
        vectorised!(simd, |R| input.flags.load_rules::<R>(
            input.start,
            first,
            len,
            input.stage.is_last(),
            self.transfers.lines_mut()
        ));
        let size_ratios = input.coordinates.size_ratios(first);
        if let Some(size_ratios) = size_ratios {
            vectorised!(simd, |R| metric::set_size_ratios::<R>(
                size_ratios,
                self.transfers.lines_mut(),
                len
            ));
        }
        let (damping, change) = (
            scheme.glm_damping * input.stage.step,
            self.change.row.lines_mut(),
        );
        vectorised!(simd, |R| update::damp_phi::<R>(
            before,
            size_ratios.map(|_| self.transfers.lines()),
            input.settings.subsystems.field,
            damping,
            change,
            len
        ));
        add_geometric_sources(input, row, change);
        if input.settings.block.geometry.is_curved() {
            // The field's energy is differenced pointwise. What the sides let in and the cells do
            // not gain is truncation error, and is entered as a loss.
            let gains = &change.line(Conserved::SLOT.field.energy)[..len];
            self.change.budget.energy_lost -= input.coordinates.integrate(first, gains);
        }
        if let Some(sources) = &input.terms.sources {
            self.change.budget =
                self.change.budget + self.terms.add_sources(input, sources.as_ref(), row, change);
        }
        self.add_earlier_states(input, row);

        let (start, change) = (self.start.lines(), self.change.row.lines_mut());
        let (transfers, result) = (self.transfers.lines_mut(), self.result.lines_mut());
        let [flags] = input.flags.array.lines(first, len);
        if flags.iter().fold(0, |any, flags| any | flags) & NULL != 0 {
            update::follow_plasma_at_nulls(&flags[..len], [start, before], change);
        }
        vectorised!(simd, |R| update::advance_field::<R>(
            start,
            change,
            transfers,
            (flags, input.stage.is_last()),
            result,
            len
        ));
        self.convert(input, row, failures);
        if input.stage.is_last() {
            let (transfers, result) = (self.transfers.lines_mut(), self.result.lines_mut());
            vectorised!(simd, |R| update::recombine::<R>(result, transfers, len));
            if let Some(regions) = &input.terms.regions {
                self.change.budget = self.change.budget
                    + self.terms.apply_regions(
                        input.end_of_step(),
                        (regions.as_ref(), Some(input.dt)),
                        (first, len),
                        result,
                    );
            }
        }
    }

    /// Fills `start`, and adds the stage's share of the kept states to `change`.
    fn add_earlier_states(&mut self, input: &StageInput<'_>, row: Target<'_>) {
        let Settings {
            simd,
            scheme,
            subsystems,
            ..
        } = *input.settings;
        let (eos, transfers, len) = (scheme.eos, self.transfers.lines(), row.len);
        let cancels_monopoles = input.settings.keeps_steep_jumps();
        let [flags] = input.flags.array.lines(row.first, len);
        let has_retries = flags.iter().fold(0, |any, flags| any | flags) & FIRST_ORDER != 0;
        let blend = (input.stage.blend.iter()).map(|&(kept, weight)| (Some(kept), Some(weight)));
        for (kept, weight) in std::iter::once((input.stage.base, None)).chain(blend) {
            let cells = if kept == input.stage.input {
                row.before
            } else {
                input.load_state(kept, row.first, len, self.earlier.lines_mut());
                self.earlier.lines()
            };
            let (start, change) = (self.start.lines_mut(), self.change.row.lines_mut());
            if scheme.tracers.count > 0 {
                vectorised!(simd, |R| tracers::add_state::<R>(
                    scheme.tracers.count,
                    cells,
                    weight,
                    start,
                    change,
                    len
                ));
            }
            if kept.is_some() && has_retries {
                let cells = (cells, weight.unwrap_or(1.0));
                update::keep_transfer_in_retried_cells(&flags[..len], cells, transfers, change);
            }
            if let Some(weight) = weight {
                vectorised!(simd, |R| update::add_stage::<R>(
                    (cells, weight),
                    start,
                    transfers,
                    (eos, cancels_monopoles),
                    change,
                    len
                ));
            } else if subsystems.field && kept.is_none() {
                vectorised!(simd, |R| update::to_conserved::<R, false>(
                    cells,
                    transfers,
                    (eos, false),
                    start,
                    len
                ));
            } else {
                vectorised!(simd, |R| update::to_conserved::<R, true>(
                    cells,
                    transfers,
                    (eos, cancels_monopoles),
                    start,
                    len
                ));
            }
        }
    }

    /// Finds the plasma of the result.
    fn convert(&mut self, input: &StageInput<'_>, row: Target<'_>, failures: &mut Vec<Failure>) {
        let settings = input.settings;
        let (simd, eos, Target { before, first, len }) = (settings.simd, settings.scheme.eos, row);
        let (start, change) = (self.start.lines(), self.change.row.lines());
        let (newton_states, result) = (self.newton_states.lines_mut(), self.result.lines_mut());
        vectorised!(simd, |R| update::advance_plasma::<R>(
            [start, change, before],
            (eos, settings.keeps_steep_jumps()),
            newton_states,
            result,
            len
        ));
        let count = settings.scheme.tracers.count;
        if count > 0 {
            vectorised!(simd, |R| tracers::advance::<R>(
                count,
                [start, change, before],
                result,
                len
            ));
        }
        let mut unsolved = if settings.subsystems.plasma {
            vectorised!(simd, |R| eos.known_in(
                #[inline(always)]
                |eos| conserved_to_primitive::find_roots::<R>(eos, newton_states, len)
            ));
            vectorised!(simd, |R| conserved_to_primitive::evaluate_roots::<R>(
                newton_states,
                eos,
                result,
                len
            ))
        } else {
            vectorised!(simd, |R| conserved_to_primitive::drift::<R>(
                before, result, len
            ))
        };
        while unsolved != 0 {
            let i = At::new(unsolved.trailing_zeros() as usize);
            unsolved &= unsolved - 1;
            if let Some(is_finite) = solve_slowly(settings, newton_states, before, result, i) {
                failures.push(Failure {
                    cell: shifted(first, 0, i.cell as isize),
                    is_finite,
                });
                let (state, energy) = (
                    result.get(Primitive::SLOT, i),
                    Conserved::SLOT.plasma.energy,
                );
                let repaired = Perturbation::of::<true>(&state, eos, state.whole().lorentz());
                let lost = start.get(energy, i) + change.get(energy, i) - repaired.energy;
                self.change.budget.energy_lost += lost * input.coordinates.volumes(first).at(i);
            }
        }
    }

    /// Copies the result to the arrays, and enters its budget.
    pub fn store(&mut self, input: &StageInput<'_>, row: Target<'_>, output: &mut StageOutput<'_>) {
        let (simd, first, result) = (input.settings.simd, row.first, self.result.lines());
        let tracers = input.settings.scheme.tracers.count;
        vectorised!(simd, |R| copy_state_out::<R>(
            result,
            tracers,
            &mut output.state,
            first
        ));
        output.ends.fill_state(&mut output.state, first);
        let mut budget = std::mem::take(&mut self.change.budget);
        let (transfers, CellTransfer { lost, detail, .. }) =
            (self.transfers.lines(), CellTransfer::SLOT);
        let total = |slot| {
            input
                .coordinates
                .integrate(first, &transfers.line(slot)[..row.len])
        };
        if !input.stage.is_last() {
            vectorised!(simd, |R| copy_out::<R, _>(
                result,
                const { slots(STAGE) },
                output.rest.lines_mut(first)
            ));
            output.ends.fill_stage(&mut output.rest, first);
        } else {
            budget.energy_lost += total(lost);
            if input.settings.keeps_details {
                vectorised!(simd, |R| copy_out::<R, _>(
                    transfers,
                    detail.slots(),
                    output.rest.lines_mut(first)
                ));
            }
            if input.settings.subsystems.are_split() {
                budget.transfer_heating = total(detail.transfer_heating);
                budget.interaction_heating = total(detail.interaction_heating);
            }
        }
        output.budgets.enter(first, budget);
    }
}

fn add_geometric_sources(input: &StageInput<'_>, row: Target<'_>, change: &mut Lines) {
    let Settings {
        simd,
        scheme,
        block,
        subsystems,
        ..
    } = *input.settings;
    if !block.geometry.is_curved() {
        return;
    }
    let sources = GeometricSources {
        curvature: input.coordinates.row_curvature(row.first),
        subsystems,
        eos: scheme.eos,
        duration: input.stage.step * input.dt,
    };
    if input.is_perturbed() {
        vectorised!(simd, |R| sources
            .apply::<R, true>(row.before, change, row.len));
    } else {
        vectorised!(simd, |R| sources
            .apply::<R, false>(row.before, change, row.len));
    }
}
