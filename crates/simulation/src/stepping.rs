//! Taking steps, and what all ranks learn about each: whether it failed, and whether anyone asks for a pause.
//!
//! It travels as one non-blocking sum during the following step, so no rank waits for it.

use splitmhd_config::OnFailure;
use splitmhd_core::{FailedCell, Mode, StepReport};
use splitmhd_grid::Geometry;

use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::resistive_step::MEASURE_EVERY;
use crate::simulation::Simulation;
use crate::step_status::{Pending, Requests};
use crate::validity_checks::{CHECK_EVERY, Findings, ValidityChecks};
use crate::warnings::{Occurrence, Warning};
use crate::words;

/// The most repairs in one step that do not count as widespread. One shock's worth is a large
/// fraction of a small 1D grid, so a few are always allowed, unless none are wanted.
fn allowed_repairs(fraction: f64, cells: f64) -> f64 {
    const ALWAYS_ALLOWED: f64 = 8.0;
    if fraction > 0.0 {
        (fraction * cells).max(ALWAYS_ALLOWED)
    } else {
        0.0
    }
}

impl Simulation<'_> {
    /// Takes one step towards `end`, and passes this rank's requests on. With several ranks, a
    /// failure shows only in the next call or in [`Simulation::settle`]. Collective.
    pub fn advance(&mut self, end: f64, own: Requests) -> Result<()> {
        if self.totals.diffusion_rate.is_some() && self.clock.step.is_multiple_of(MEASURE_EVERY) {
            self.follow_resistivity();
        }
        let time = self.clock.time_of(self.clock.step);
        let (clock, dt) = self.clock.next(end);
        if self.clock.step == 0 {
            let findings = self
                .validity_checks()
                .of_pieces(self.pieces(), ValidityChecks::at_start);
            self.raise_warnings(findings, self.clock, None);
        }
        let report = self.solver.step(time, dt, &mut self.halo);
        self.clock = clock;
        self.totals.sums.add(report.budget);
        let short_of_substeps = self.advance_particles(dt);

        let earlier = self.settle();
        self.share_status(report, short_of_substeps, own, clock.time >= end);
        self.fit_next_step();
        if earlier.is_err() || self.world.size() == 1 {
            return earlier.and(self.settle());
        }
        Ok(())
    }

    /// Runs to exactly `time`, shortening the last step. Collective.
    pub fn run_to(&mut self, time: f64) -> Result<()> {
        while self.clock.time < time {
            self.advance(time, Requests::default())?;
        }
        self.settle()
    }

    /// Starts the sum for the step just taken.
    fn share_status(
        &mut self,
        report: StepReport,
        short_of_substeps: Option<[usize; 3]>,
        own: Requests,
        is_last: bool,
    ) {
        let is_due = is_last || self.clock.step.is_multiple_of(CHECK_EVERY);
        let mut findings = if is_due {
            self.validity_checks()
                .of_pieces(self.pieces(), ValidityChecks::in_course)
        } else {
            Findings::default()
        };
        findings[Warning::Cooling as usize] = report.overcooled.map(|cell| (f64::MAX, cell));
        findings[Warning::CappedResistivity as usize] = report.capped.map(|cell| (f64::MAX, cell));
        findings[Warning::Substeps as usize] = short_of_substeps.map(|cell| (f64::MAX, cell));
        for (warning, _) in self.totals.warnings.raised() {
            findings[warning as usize] = None;
        }
        let numbers = [
            report.retried_cells,
            report.repaired_cells,
            report.first_not_finite.is_some().into(),
            report.first_fault.is_some().into(),
            findings.iter().any(Option::is_some).into(),
            report.sheet.is_some().into(),
            own.signal.into(),
            own.stop_file.into(),
            own.walltime.into(),
            own.checkpoint.into(),
        ];
        self.status.start(self.world, numbers);
        self.halo.0.traffic.reductions += u64::from(self.world.size() > 1);
        let clock = self.clock;
        self.pending = Some(Pending {
            report,
            findings,
            is_checked: is_due,
            clock,
        });
    }

    /// Waits for the last step's status, which brings the counts and the requests up to date.
    /// Collective.
    pub fn settle(&mut self) -> Result<()> {
        let waiting = std::time::Instant::now();
        let (Some(sums), Some(step)) = (self.status.finish(), self.pending.take()) else {
            return Ok(());
        };
        self.halo.0.traffic.reduction_wait += waiting.elapsed();
        let [
            retried,
            repaired,
            not_finite,
            faults,
            new_warnings,
            sheets,
            signal,
            stop_file,
            walltime,
            checkpoint,
        ] = sums;
        let is_first_repair = repaired > 0 && self.totals.counts.repaired_cells == 0;
        self.totals.counts.retried_cells += retried;
        self.totals.counts.repaired_cells += repaired;
        self.follow_repairs(step.clock.step, repaired);
        self.requests.signal |= signal > 0;
        self.requests.stop_file |= stop_file > 0;
        self.requests.walltime |= walltime > 0;
        self.requests.checkpoint |= checkpoint > 0;
        let front_since = (self.totals.warnings.front_since).take_if(|_| step.is_checked);
        if new_warnings > 0 {
            self.raise_warnings(step.findings, step.clock, front_since);
        }
        if let Some(warning) = self.follow_energy_balance(step.clock, sheets > 0) {
            let mut findings = Findings::default();
            findings[warning as usize] = step.report.sheet.map(|cell| (f64::MAX, cell));
            self.raise_warnings(findings, step.clock, None);
        }
        if self.is_resistivity_unresolved(step.clock) {
            let mut findings = Findings::default();
            findings[Warning::UnresolvedResistivity as usize] = self.strongest_current();
            self.raise_warnings(findings, step.clock, None);
        }
        if self.has_failed || faults + not_finite + repaired == 0 {
            return Ok(());
        }

        let when = format!(
            "step {}, t = {}",
            step.clock.step,
            words::number(step.clock.time)
        );
        if faults > 0 {
            self.has_failed = true;
            let fault = (step.report.first_fault)
                .map(|fault| words::fault(self.grid(), &self.block, &fault));
            let fault = self.world.first_text(fault.as_deref()).unwrap_or_default();
            return Err(Error::failed(format!("{when}: {fault}.")));
        }
        let advice = self.advice(step.clock);
        if let Some(cause) = self.fault(not_finite > 0, repaired) {
            self.has_failed = true;
            let report = step.report;
            let cell = if not_finite > 0 {
                report.first_not_finite
            } else {
                report.first_repair
            };
            let first = self.describe_first(cell);
            return Err(Error::failed(format!(
                "{when}: {cause}.\n  {first}\n  {advice}"
            )));
        }
        if is_first_repair {
            let cells = words::count(repaired as usize, "cell");
            let first = self.describe_first(step.report.first_repair);
            log::warn!(
                "{when}: repaired {cells}; later repairs are only counted.\n  {first}\n  {advice}"
            );
        }
        Ok(())
    }

    fn validity_checks(&self) -> ValidityChecks<'_> {
        ValidityChecks {
            solver: &self.solver,
            dims: self.grid().dims,
            geometry: self.grid().geometry,
            has_centre: self.grid().geometry == Geometry::Spherical
                && self.grid().dims == 2
                && self.grid().lower[0] == 0.0
                && self.block.start[0] == 0,
            eos: self.plan.config.physics.eos(),
            mode: self.plan.config.scheme.mode,
        }
    }

    /// Records and logs each new warning, at its worst cell on any rank. Collective.
    pub(crate) fn raise_warnings(
        &mut self,
        findings: Findings,
        clock: Clock,
        front_since: Option<u64>,
    ) {
        let Clock { step, time, .. } = clock;
        for (warning, own) in Warning::ALL.into_iter().zip(findings) {
            let worst = self.world.max(own.map_or(0.0, |own| own.0));
            let own = own.filter(|own| own.0 == worst);
            let own =
                own.map(|(_, cell)| self.block.global(cell).map(|index| index as u64).to_vec());
            if let Some(&[i, j, k]) = self.world.gather(&own.unwrap_or_default()).first_chunk() {
                // A front that is gone by the next check has crossed too little plasma to matter.
                let since = front_since.unwrap_or(step);
                if warning == Warning::FastShock && step - since < CHECK_EVERY {
                    self.totals.warnings.front_since = Some(since);
                    continue;
                }
                let cell = [i, j, k].map(|index| index as usize);
                let occurrence = Occurrence { step, time, cell };
                log::warn!("{}", warning.message(self.grid(), occurrence));
                *self.totals.warnings.of(warning) = Some(occurrence);
            }
        }
    }

    /// Why a step with a NaN or with repairs ends the run, if it does.
    fn fault(&self, not_finite: bool, repaired: u64) -> Option<String> {
        let scheme = &self.plan.config.scheme;
        let (cells, fraction) = (self.grid().whole().count(), scheme.max_repaired_fraction);
        let failed = words::count(repaired as usize, "cell");
        let cause = if not_finite {
            "the solution is no longer finite (NaN or infinity)".into()
        } else if scheme.on_failure == OnFailure::Stop {
            format!("{failed} had no physical state, and scheme.on_failure is stop")
        } else if repaired as f64 > allowed_repairs(fraction, cells as f64) {
            format!(
                "repairs have become widespread: {failed} of {cells} in one step, above \
                 scheme.max_repaired_fraction = {fraction}"
            )
        } else {
            return None;
        };
        Some(cause)
    }

    /// What to try against repairs in the step that ended at `clock`.
    fn advice(&self, clock: Clock) -> &'static str {
        /// The steps in which a sharp start is spread over a few cells.
        const FIRST_STEPS: u64 = 10;
        let config = &self.plan.config;
        let usual_step =
            config.integrator().default_cfl(self.grid().dims) * self.grid().smallest_length();
        if config.scheme.mode == Mode::Standard {
            "Standard mode fails in strong fields; split mode is made for them: \
             --set scheme.mode=split"
        } else if clock.step_length() > usual_step * (1.0 + 1e-9) {
            "The time step is longer than is stable; lower scheme.cfl to its default."
        } else if config.grid.wall_velocity.is_some() && config.regions.is_empty() {
            "A conductor lets no plasma in, so a moving one can leave a vacuum. If rho has fallen, \
             supply plasma with a thin region that holds rho and p."
        } else if config.sources != Default::default() {
            "Check the initial and boundary states, and that no source changes the plasma \
             within one step; if one does, a lower scheme.cfl helps."
        } else if clock.step <= FIRST_STEPS {
            "Check the initial and boundary states. If they are far from balance, smooth their \
             jumps, raise the least pressure, or lower scheme.cfl."
        } else {
            "The flow has structure thinner than a cell, in plasma too cold or too fast to bear \
             the error. A finer grid or warmer plasma may help; look at the place first."
        }
    }

    /// The failed cell of the lowest rank that has one. Collective.
    fn describe_first(&self, failed: Option<FailedCell>) -> String {
        let text = failed.map(|FailedCell { cell, state }| {
            format!(
                "The first is {}, which had {}, sigma = {}.",
                words::place(self.grid(), self.block.global(cell)),
                words::state(&state),
                words::number(self.plan.config.physics.eos().sigma(&state)),
            )
        });
        self.world.first_text(text.as_deref()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::allowed_repairs;

    #[test]
    fn a_few_repairs_are_allowed_on_small_grids_unless_none_are_wanted() {
        assert_eq!(allowed_repairs(0.005, 200.0), 8.0);
        assert_eq!(allowed_repairs(0.005, 40_000.0), 200.0);
        assert_eq!(allowed_repairs(0.0, 200.0), 0.0);
    }
}
