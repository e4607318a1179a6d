//! Shorter steps for `rk43`, at the start of a run and while many cells need repairs.
//!
//! The errors of its inner stages grow as Δt². Where a fast flow is unresolved, they cause several
//! times more repairs than the steps of `rk3` would. And an initial state often settles abruptly,
//! which in long steps leaves noise that can seed an instability.

use serde::{Deserialize, Serialize};
use splitmhd_core::Integrator;

use crate::clock::Clock;
use crate::plan::Plan;
use crate::simulation::Simulation;

/// Repairs in this share of the cells shorten the steps. A few cells must not slow a large run.
const REPAIRED_FRACTION: f64 = 1e-4;
/// The steps stay short until this many have had no such repairs.
const QUIET_STEPS: u64 = 16;

/// The numbers of the steps that are short, `from` one up to but not including `to`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShortSteps {
    from: u64,
    to: u64,
}

impl ShortSteps {
    const AT_START: Self = Self { from: 1, to: 5 };

    /// The steps after repairs in `step`. On several ranks the next one has begun by the time that
    /// they are known, so it is left as it is on any layout.
    fn after_repairs(self, step: u64) -> Self {
        let first = step + 2;
        Self {
            from: if self.to >= first { self.from } else { first },
            to: first + QUIET_STEPS,
        }
    }

    fn contains(self, step: u64) -> bool {
        (self.from..self.to).contains(&step)
    }
}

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

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    #[test]
    fn repairs_shorten_the_steps_after_the_next_and_never_the_next() {
        let mut random = SmallRng::seed_from_u64(7);
        let (mut steps, mut repairs) = (ShortSteps { from: 0, to: 0 }, Vec::new());
        for step in 1..5000 {
            let before = steps.contains(step + 1);
            if random.random_bool(0.07) {
                steps = steps.after_repairs(step);
                repairs.push(step);
            }
            let expected = (repairs.iter()).any(|&at| (at + 1..=at + QUIET_STEPS).contains(&step));
            assert_eq!((before, steps.contains(step + 1)), (expected, expected));
        }
    }
}
