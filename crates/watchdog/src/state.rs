//! What the main thread tells the monitor.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use splitmhd_domain::Hosts;
use splitmhd_io::ClaimFile;

#[derive(Clone, Default)]
pub(crate) struct State {
    pub rank: usize,
    /// Unknown until MPI has started.
    pub hosts: Option<Hosts>,
    pub activity: Activity,
    pub is_stepping: bool,
    pub stall_seconds: Option<f64>,
    pub deadline: Option<Duration>,
    pub claim: Option<ClaimFile>,
    /// The step and the time, once the job has begun to write results.
    pub reached: Option<(u64, f64)>,
}

#[derive(Clone)]
pub(crate) struct Activity {
    /// Completes "stalled while".
    pub what: String,
    /// How much longer than usual it may take.
    pub extra_seconds: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self {
            what: "starting MPI".into(),
            extra_seconds: 0.0,
        }
    }
}

pub(crate) fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}
