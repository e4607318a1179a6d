//! Shorter steps for `rk43` while many cells need repairs.
//!
//! The errors of its inner stages grow as Δt². Where a fast flow is unresolved, they cause several
//! times more repairs than the steps of `rk3` would.

use serde::{Deserialize, Serialize};
use splitmhd_core::Integrator;

use crate::simulation::Simulation;

/// Repairs in this share of the cells shorten the steps. A few cells must not slow a large run.
const REPAIRED_FRACTION: f64 = 1e-4;
/// The steps stay short until this many have had no such repairs.
const QUIET_STEPS: u64 = 16;

/// The numbers of the steps that are short, `from` one up to but not including `to`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ShortSteps {
    from: u64,
    to: u64,
}

impl ShortSteps {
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

impl Simulation<'_> {
    /// The length of a short step, if this run's usual step is longer.
    fn short_step(&self) -> Option<f64> {
        let short = Integrator::Rk3.default_cfl(self.grid().dims) * self.grid().smallest_length();
        (self.plan.config.integrator() == Integrator::Rk43 && short < self.plan.dt).then_some(short)
    }

    /// Notes that `step` repaired this many cells.
    pub(crate) fn follow_repairs(&mut self, step: u64, repaired: u64) {
        let is_many = repaired as f64 > REPAIRED_FRACTION * self.grid().whole().count() as f64;
        if !is_many || self.short_step().is_none() {
            return;
        }
        if self.totals.short_steps.is_none() {
            log::info!(
                "after the repairs in step {step}, steps are shorter until such repairs end"
            );
        }
        let before = self.totals.short_steps.unwrap_or_default();
        self.totals.short_steps = Some(before.after_repairs(step));
    }

    /// Gives the next step the length that the resistivity and the repairs allow.
    pub(crate) fn fit_next_step(&mut self) {
        let usual = self.resistive_step();
        let is_short =
            (self.totals.short_steps).is_some_and(|steps| steps.contains(self.clock.step + 1));
        let short = self.short_step().filter(|_| is_short);
        self.clock = (self.clock).with_step_length(short.map_or(usual, |short| short.min(usual)));
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    #[test]
    fn repairs_shorten_the_steps_after_the_next_and_never_the_next() {
        let mut random = SmallRng::seed_from_u64(7);
        let (mut steps, mut repairs) = (ShortSteps::default(), Vec::new());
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
