//! What the main thread tells the watching one.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use splitmhd_domain::Hosts;
use splitmhd_io::Roll;

#[derive(Clone, Default)]
pub(super) struct Situation {
    pub rank: usize,
    /// Unknown until MPI has started.
    pub hosts: Option<Hosts>,
    pub activity: Activity,
    pub limit: Option<f64>,
    pub deadline: Option<Instant>,
    pub roll: Option<Roll>,
    /// The step and the time, once the job has begun to write results.
    pub reached: Option<(u64, f64)>,
}

#[derive(Clone)]
pub(super) struct Activity {
    /// Completes "stalled while".
    pub what: String,
    /// Seconds that it may take beyond the usual.
    pub allowance: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self {
            what: "starting MPI".into(),
            allowance: 0.0,
        }
    }
}

pub(super) fn lock(situation: &Mutex<Situation>) -> MutexGuard<'_, Situation> {
    situation.lock().unwrap_or_else(PoisonError::into_inner)
}
