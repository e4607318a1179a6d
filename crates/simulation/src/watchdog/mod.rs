//! Ends a job that has stopped making progress.
//!
//! Each rank has a thread that watches its [`Pulse`], and never calls MPI. When that falls silent,
//! the [`sentry`] signs the roll in the output directory. The [`finding`] from all signatures and
//! the job's [`patience`] then decide whether the process exits, on which the [`launcher`] ends the
//! other ranks.
//!
//! [`Pulse`]: splitmhd_domain::Pulse

mod finding;
mod launcher;
mod patience;
mod sentry;
mod situation;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use splitmhd_domain::World;
use splitmhd_io::Roll;

use situation::{Activity, Situation, lock};

/// Bytes per second below which a file system is not taken to be working.
const SLOWEST_FILE_RATE: f64 = 5e7;

/// The main thread's side. The watch ends when the last copy is dropped.
#[derive(Clone)]
pub struct Watchdog(Arc<Mutex<Situation>>);

impl Watchdog {
    /// From the `deadline` on, the job is about to be ended anyway, and waits only briefly.
    pub fn start(deadline: Option<Instant>) -> std::io::Result<Self> {
        let situation = Arc::new(Mutex::new(Situation {
            deadline,
            ..Situation::default()
        }));
        let watched = Arc::downgrade(&situation);
        let thread = std::thread::Builder::new().name("watchdog".into());
        thread.spawn(move || sentry::keep_watch(&watched))?;
        Ok(Self(situation))
    }

    /// MPI has started.
    pub fn join(&self, world: &World) {
        let mut situation = lock(&self.0);
        (situation.rank, situation.hosts) = (world.rank(), Some(world.hosts().clone()));
        situation.activity.what = "computing".into();
    }

    /// Sets `parallel.stall_seconds`.
    pub fn set_limit(&self, seconds: Option<f64>) {
        lock(&self.0).limit = seconds;
    }

    /// The job has claimed a directory, or given it up.
    pub fn set_roll(&self, roll: Option<Roll>) {
        lock(&self.0).roll = roll;
    }

    /// The run has reached this step and time.
    pub fn note_step(&self, step: u64, time: f64) {
        lock(&self.0).reached = Some((step, time));
    }

    /// Runs `act`, which a message calls `what`, and which may take `seconds` longer than usual.
    pub fn during<T>(&self, what: impl Into<String>, seconds: f64, act: impl FnOnce() -> T) -> T {
        let activity = Activity {
            what: what.into(),
            allowance: seconds,
        };
        let outer = std::mem::replace(&mut lock(&self.0).activity, activity);
        let result = act();
        lock(&self.0).activity = outer;
        result
    }

    /// The same for work on a file of `bytes`.
    pub fn during_io<T>(&self, what: impl Into<String>, bytes: u128, act: impl FnOnce() -> T) -> T {
        self.during(what, bytes as f64 / SLOWEST_FILE_RATE, act)
    }
}
