//! The time of each step. It is a product, not a running sum, so it gathers no rounding error.

use serde::{Deserialize, Serialize};

/// Equal steps of `dt` since an origin, which moves only when a step has had another length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    pub step: u64,
    pub time: f64,
    dt: f64,
    origin_step: u64,
    origin_time: f64,
}

impl Clock {
    pub fn new(dt: f64) -> Self {
        Self::starting_at(0, 0.0, dt)
    }

    fn starting_at(step: u64, time: f64, dt: f64) -> Self {
        Self {
            step,
            time,
            dt,
            origin_step: step,
            origin_time: time,
        }
    }

    /// The same clock, with steps of `dt` from now on.
    pub fn with_step_length(self, dt: f64) -> Self {
        if dt == self.dt {
            return self;
        }
        Self::starting_at(self.step, self.time, dt)
    }

    /// The length of a whole step.
    pub fn step_length(&self) -> f64 {
        self.dt
    }

    /// The time after `step`, before any rounding to an end time.
    pub fn time_of(&self, step: u64) -> f64 {
        self.origin_time + (step - self.origin_step) as f64 * self.dt
    }

    /// An end this close to a whole step is met by that step, so that no sliver of a step is
    /// taken, and a run that is extended from there matches an unbroken one.
    fn slack(&self, end: f64) -> f64 {
        1e-9 * self.dt + 4.0 * f64::EPSILON * end.min(f64::MAX)
    }

    /// The clock after one more step towards `end`, and that step's length.
    pub fn next(&self, end: f64) -> (Self, f64) {
        let step = self.step + 1;
        let time = self.time_of(step);
        if time > end + self.slack(end) {
            return (Self::starting_at(step, end, self.dt), end - self.time);
        }
        let time = if time < end - self.slack(end) {
            time
        } else {
            end
        };
        (
            Self {
                step,
                time,
                ..*self
            },
            self.dt,
        )
    }

    /// The step with which `end` is reached.
    pub fn last_step(&self, end: f64) -> u64 {
        if self.time >= end {
            return self.step;
        }
        let steps = ((end - self.slack(end) - self.origin_time) / self.dt).ceil();
        (self.origin_step.saturating_add(steps as u64)).max(self.step + 1)
    }

    /// The time up to which this state is nearer than the next one.
    pub fn nearest_until(&self, end: f64) -> f64 {
        0.5 * (self.time + self.next(end).0.time)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    fn run(mut clock: Clock, end: f64) -> (Clock, Vec<f64>) {
        let mut lengths = Vec::new();
        while clock.time < end {
            let (next, length) = clock.next(end);
            lengths.push(length);
            clock = next;
        }
        (clock, lengths)
    }

    #[test]
    fn only_the_last_step_is_shortened_and_a_later_end_continues_from_it() {
        let mut random = SmallRng::seed_from_u64(4);
        for _ in 0..300 {
            let dt = random.random_range(0.001..0.3);
            let mut clock = Clock::new(dt);
            for _ in 0..3 {
                let end = clock.time + random.random_range(0.0..2.0);
                let (after, lengths) = run(clock, end);
                let (last, rest) = lengths.split_last().unwrap();
                assert!(rest.iter().all(|&length| length == dt) && 0.0 < *last && *last <= dt);
                assert!((lengths.iter().sum::<f64>() - (end - clock.time)).abs() < 1e-11);
                assert_eq!((after.time, after.step), (end, clock.last_step(end)));
                clock = after;
            }
        }
    }

    #[test]
    fn an_end_on_a_whole_step_leaves_no_sliver() {
        for steps in 1..200 {
            let (clock, lengths) = run(Clock::new(0.03), (3 * steps) as f64 / 100.0);
            assert_eq!(lengths, vec![0.03; steps]);
            assert_eq!(run(clock, 7.0).0, run(Clock::new(0.03), 7.0).0);
        }
    }
}
