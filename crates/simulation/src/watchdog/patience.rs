//! How long a job may go without progress.

use super::finding::Finding;

/// The least silence, in seconds, that counts as a stall by default.
const LEAST: f64 = 40.0;
/// And as a multiple of the longest one from which the job has recovered.
const TIMES_LONGEST: f64 = 10.0;
/// The further seconds for a job in which some rank, or the file system, may still be at work.
const BENEFIT_OF_DOUBT: f64 = 600.0;
/// More for the first state, whose cost no earlier work foretells.
const BENEFIT_OF_DOUBT_WHEN_LOADING: f64 = 3600.0;

/// In place of these, for a job at its time limit.
const LEAST_WHEN_LATE: f64 = 2.0;
const TIMES_LONGEST_WHEN_LATE: f64 = 3.0;
const BENEFIT_OF_DOUBT_WHEN_LATE: f64 = 20.0;

/// All in seconds.
#[derive(Clone, Copy, Default)]
pub(super) struct Patience {
    /// `parallel.stall_seconds`.
    pub limit: Option<f64>,
    pub longest_silence: f64,
    /// For the size of the task at hand.
    pub allowance: f64,
    pub is_loading: bool,
    pub is_late: bool,
}

impl Patience {
    /// The shortest silence that can end the job.
    pub fn least(&self) -> f64 {
        self.given(Finding::Absent)
    }

    pub fn given(&self, finding: Finding) -> f64 {
        let benefit = match self.is_loading {
            true => BENEFIT_OF_DOUBT_WHEN_LOADING,
            false => BENEFIT_OF_DOUBT,
        };
        let (extra, extra_when_late) = match finding {
            Finding::Absent => (0.0, 0.0),
            Finding::AllWaiting => (
                self.allowance,
                self.allowance.min(BENEFIT_OF_DOUBT_WHEN_LATE),
            ),
            Finding::MaybeWorking => (self.allowance + benefit, BENEFIT_OF_DOUBT_WHEN_LATE),
        };
        let adapted = LEAST.max(TIMES_LONGEST * self.longest_silence) + extra;
        let late = LEAST_WHEN_LATE.max(TIMES_LONGEST_WHEN_LATE * self.longest_silence);
        let usual = self.limit.unwrap_or(adapted);
        if self.is_late {
            usual.min(late + extra_when_late)
        } else {
            usual
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Finding::{Absent, AllWaiting, MaybeWorking};

    fn limits(patience: Patience) -> [f64; 3] {
        [Absent, AllWaiting, MaybeWorking].map(|finding| patience.given(finding))
    }

    #[test]
    fn the_default_follows_the_job_and_a_setting_or_the_time_limit_overrides_it() {
        let mut patience = Patience::default();
        assert_eq!(limits(patience), [40.0, 40.0, 640.0]);
        (patience.longest_silence, patience.allowance) = (30.0, 200.0);
        assert_eq!(limits(patience), [300.0, 500.0, 1100.0]);
        patience.is_loading = true;
        assert_eq!(limits(patience), [300.0, 500.0, 4100.0]);
        patience.limit = Some(1e300);
        assert_eq!(limits(patience), [1e300; 3]);
        patience.is_late = true;
        assert_eq!(limits(patience), [90.0, 110.0, 110.0]);
        patience.limit = Some(5.0);
        assert_eq!(limits(patience), [5.0; 3]);
    }
}
