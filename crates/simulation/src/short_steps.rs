//! Shorter steps for `rk43`, at the start of a run and while many cells need repairs.
//!
//! The errors of its inner stages grow as Δt². Where a fast flow is unresolved, they cause several
//! times more repairs than the steps of `rk3` would. And an initial state often settles abruptly,
//! which in long steps leaves noise that can seed an instability.

use serde::{Deserialize, Serialize};

/// The steps stay short until this many have had few or no repairs.
const QUIET_STEPS: u64 = 16;

/// The numbers of the steps that are short, `from` one up to but not including `to`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShortSteps {
    from: u64,
    to: u64,
}

impl ShortSteps {
    pub(crate) const AT_START: Self = Self { from: 1, to: 5 };

    /// The steps after repairs in `step`. On several ranks the next one has begun by the time that
    /// they are known, so it is left as it is on any layout.
    pub(crate) fn after_repairs(self, step: u64) -> Self {
        let first = step + 2;
        Self {
            from: if self.to >= first { self.from } else { first },
            to: first + QUIET_STEPS,
        }
    }

    pub(crate) fn contains(self, step: u64) -> bool {
        (self.from..self.to).contains(&step)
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
