//! The length of the next step, from the Courant number, the resistivity and the [`ShortSteps`].

use splitmhd_core::Integrator;

use crate::clock::Clock;
use crate::plan::Plan;
use crate::short_steps::ShortSteps;
use crate::simulation::Simulation;

/// Repairs in this share of the cells shorten the steps. A few cells must not slow a large run.
const REPAIRED_FRACTION: f64 = 1e-4;

impl Plan {
    /// The length of a short step, if this run's usual step is longer.
    fn short_step(&self) -> Option<f64> {
        let short = Integrator::Rk3.default_cfl(self.grid.dims) * self.grid.smallest_length();
        (self.config.integrator() == Integrator::Rk43 && short < self.dt).then_some(short)
    }

    /// Gives a clock the length of its next step, at this diffusion `rate`.
    fn fit(&self, clock: Clock, rate: Option<f64>, short_steps: ShortSteps) -> Clock {
        let short = (self.short_step()).filter(|_| short_steps.contains(clock.step + 1));
        clock.with_step_length(self.step_length(rate).min(short.unwrap_or(f64::INFINITY)))
    }

    /// The clock of a new run once its first, short steps are over, with steps of the usual length.
    pub fn clock_after_start(&self, rate: Option<f64>) -> Clock {
        let (mut clock, end) = (Clock::new(self.dt), self.config.time.end);
        while clock.time < end && ShortSteps::AT_START.contains(clock.step + 1) {
            clock = self.fit(clock, rate, ShortSteps::AT_START).next(end).0;
        }
        clock.with_step_length(self.step_length(rate))
    }
}

impl Simulation<'_> {
    /// Notes that `step` repaired this many cells.
    pub(crate) fn follow_repairs(&mut self, step: u64, repaired: u64) {
        let is_many = repaired as f64 > REPAIRED_FRACTION * self.grid().whole().count() as f64;
        if !is_many || self.plan.short_step().is_none() {
            return;
        }
        if self.totals.short_steps.is_none() {
            log::info!(
                "after the repairs in step {step}, steps are shorter until such repairs end"
            );
        }
        let before = self.totals.short_steps.unwrap_or(ShortSteps::AT_START);
        self.totals.short_steps = Some(before.after_repairs(step));
    }

    /// Gives the next step the length that the resistivity and the repairs allow.
    pub(crate) fn fit_next_step(&mut self) {
        let short_steps = self.totals.short_steps.unwrap_or(ShortSteps::AT_START);
        self.clock = (self.plan).fit(self.clock, self.totals.diffusion_rate, short_steps);
    }
}
