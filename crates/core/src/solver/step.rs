//! One time step, phase by phase.

use super::Solver;
use crate::{
    context::StepContext,
    ghosts::copies::{Missing, fill_own_field_sides},
    halo::Halo,
    report::{FailedCell, Fault, StepReport},
    resistive::pass::PassArrays,
    stage::{input::StageTask, repair::Failure, runge_kutta::Stage, stage_solver::StageSolver},
    state::State,
    storage::{CellStore, Purpose},
    variables::{STAGE, STATE},
};

impl Solver {
    /// Advances the state from `time` by `dt`. All ranks call this together.
    ///
    /// The step always completes, with cells repaired where need be, so that no rank is left
    /// waiting. The caller decides from the report whether to go on.
    pub fn step(&mut self, time: f64, dt: f64, halo: &mut dyn Halo) -> StepReport {
        let mut report = StepReport::default();
        self.update_boundaries(time);
        self.flag_cells(halo, &mut report);
        for stage in Stage::all(self.settings.scheme.integrator) {
            self.compute_stage(stage, [time, dt], halo, &mut report);
            self.count_failures(stage, time + dt, &mut report);
            self.keep_stage(stage, time + stage.time * dt);
        }
        self.apply_resistivity(time + dt, dt, halo, &mut report);
        self.collect_faults(&mut report);
        report
    }

    /// Evaluates the boundary conditions that can depend on time. The caller's `time` may differ
    /// in its last bit from the previous step's `time + dt`.
    pub(super) fn update_boundaries(&mut self, time: f64) {
        let terms = &self.terms;
        if terms.boundary.is_some() || terms.wall_velocity.is_some() || terms.regions.is_some() {
            self.fill_state_boundaries(time, Missing::All);
        }
    }

    /// Finds shocks, current sheets and fronts, which decide the order and the heating of each cell.
    fn flag_cells(&mut self, halo: &mut dyn Halo, report: &mut StepReport) {
        if self.settings.subsystems.plasma {
            let flags = &mut self.stage_solver.flags.array;
            (self.flagger).flag(&self.settings, &self.state, flags, &mut self.exchange, halo);
            report.sheet = self.flagger.first_sheet(&self.settings, flags);
        }
    }

    /// Computes one Runge-Kutta stage into `next`. The first splits the field, and the last
    /// recombines it.
    fn compute_stage(
        &mut self,
        stage: &Stage,
        [time, dt]: [f64; 2],
        halo: &mut dyn Halo,
        report: &mut StepReport,
    ) {
        let task = StageTask {
            settings: &self.settings,
            coordinates: &self.coordinates,
            terms: &self.terms,
            nozzles: &self.boundary_conditions.nozzles,
            stage,
            time,
            dt,
            start: &self.state,
            kept: &self.kept,
        };
        let purpose = if stage.is_last() {
            Purpose::Detail
        } else {
            Purpose::Stage
        };
        let result = [&mut self.next, self.scratch.lend(purpose)];
        self.stage_solver
            .compute(task, result, &mut self.exchange, halo);
        report.budget = report.budget + self.stage_solver.budgets.total() * stage.weight;
    }

    /// Counts a stage's retries and repairs, except in cells that a region overwrites at `time`.
    fn count_failures(&mut self, stage: &Stage, time: f64, report: &mut StepReport) {
        let context = StepContext::new(&self.settings, &self.coordinates, &self.terms, time);
        let mut counts = |cell| !self.boundary_conditions.is_held(context, cell, &self.state);
        let StageSolver {
            retried, failures, ..
        } = &mut self.stage_solver;
        report.retried_cells += retried.drain(..).filter(|&cell| counts(cell)).count() as u64;
        failures.retain(|failure| !failure.is_finite || counts(failure.cell));
        report_failures(failures, report, |cell| match stage.input {
            Some(slot) => self.kept[slot].get(cell),
            None => self.state.get(cell),
        });
    }

    /// Moves a stage's result to its place, and fills the ghost cells at the block's own sides.
    fn keep_stage(&mut self, stage: &Stage, time: f64) {
        let Some(kept) = stage.keep_as.map(|slot| &mut self.kept[slot]) else {
            std::mem::swap(&mut self.state, &mut self.next);
            return self.fill_state_boundaries(time, Missing::AllButRowEnds);
        };
        std::mem::swap(&mut kept.state, &mut self.next);
        std::mem::swap(&mut kept.stage, self.scratch.lend(Purpose::Stage));
        let settings = &self.settings;
        fill_own_field_sides(settings, &mut kept.state, &STATE, Missing::AllButRowEnds);
        fill_own_field_sides(settings, &mut kept.stage, &STAGE, Missing::AllButRowEnds);
        let context = StepContext::new(settings, &self.coordinates, &self.terms, time);
        self.boundary_conditions.complete(context, kept);
    }

    /// Lets the resistivity act for `dt` on the result of the ideal step, which ends at `time`.
    fn apply_resistivity(
        &mut self,
        time: f64,
        dt: f64,
        halo: &mut dyn Halo,
        report: &mut StepReport,
    ) {
        let (Some(pass), Some(law)) = (&mut self.resistive_pass, self.terms.resistivity.as_deref())
        else {
            return;
        };
        let context = StepContext::new(&self.settings, &self.coordinates, &self.terms, time);
        let arrays = PassArrays {
            state: &self.state,
            result: &mut self.next,
            scratch: &mut self.kept[0],
            budgets: &self.stage_solver.budgets,
        };
        pass.advance(
            context,
            (law, dt),
            arrays,
            (&mut self.exchange, halo),
            report,
        );
        pass.failures.retain(|failure| {
            !failure.is_finite
                || !self
                    .boundary_conditions
                    .is_held(context, failure.cell, &self.state)
        });
        report_failures(&mut pass.failures, report, |cell| self.state.get(cell));
        std::mem::swap(&mut self.state, &mut self.next);
        self.fill_state_boundaries(time, Missing::All);
    }

    /// Reports the first bad value that a boundary, a source or a region gave in this step.
    fn collect_faults(&mut self, report: &mut StepReport) {
        Fault::keep_first(
            &mut report.first_fault,
            self.boundary_conditions.fault.take(),
        );
        self.stage_solver.sweepers.report_terms(report);
    }

    pub(super) fn fill_state_boundaries(&mut self, time: f64, missing: Missing) {
        fill_own_field_sides(&self.settings, &mut self.state, &STATE, missing);
        let context = StepContext::new(&self.settings, &self.coordinates, &self.terms, time);
        self.boundary_conditions.complete(context, &mut self.state);
    }
}

/// Moves `failures` to the report. `before` gives the state from which a cell failed.
fn report_failures(
    failures: &mut Vec<Failure>,
    report: &mut StepReport,
    before: impl Fn([isize; 3]) -> State,
) {
    // Threads find failures in no fixed order.
    failures.sort_unstable_by_key(|failure| [2, 1, 0].map(|axis| failure.cell[axis]));
    for Failure { cell, is_finite } in failures.drain(..) {
        let first = if is_finite {
            &mut report.first_repair
        } else {
            &mut report.first_not_finite
        };
        first.get_or_insert(FailedCell {
            cell: cell.map(|index| index as usize),
            state: before(cell),
        });
        report.repaired_cells += u64::from(is_finite);
    }
}
