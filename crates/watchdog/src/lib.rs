//! Ends a job that has stopped making progress.
//!
//! Each rank has a `monitor` thread, which never calls MPI. When the rank's [`Progress`] stops,
//! it publishes a heartbeat in the output directory, with the `limit` that suits what the rank is
//! doing. The longest of these holds for all ranks. Once it has passed, one rank prints a
//! `message` and exits, on which the `launcher` ends the others.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.
//!
//! [`Progress`]: splitmhd_domain::Progress

mod launcher;
mod limit;
mod message;
mod monitor;
mod state;

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use splitmhd_domain::{Stopwatch, World};
use splitmhd_io::ClaimFile;

use state::{Activity, State};

/// Bytes per second below which a file system is not taken to be working.
const SLOWEST_FILE_RATE: f64 = 5e7;

/// The main thread's side. The monitor ends when the last copy is dropped.
#[derive(Clone)]
pub struct Watchdog {
    state: Arc<Mutex<State>>,
    /// The job's running time, by which all its limits are measured.
    pub stopwatch: Stopwatch,
}

impl Watchdog {
    /// After the running time `deadline`, the job is about to be killed, so a stall ends it sooner.
    pub fn start(deadline: Option<Duration>) -> std::io::Result<Self> {
        let state = Arc::new(Mutex::new(State {
            deadline,
            ..State::default()
        }));
        let stopwatch = Stopwatch::start()?;
        let (watched, clock) = (Arc::downgrade(&state), stopwatch.clone());
        let thread = std::thread::Builder::new().name("watchdog".into());
        thread.spawn(move || monitor::run(&watched, &clock))?;
        Ok(Self { state, stopwatch })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        state::lock(&self.state)
    }

    /// MPI has started.
    pub fn join(&self, world: &World) {
        let mut state = self.state();
        (state.rank, state.hosts) = (world.rank(), Some(world.hosts().clone()));
        state.activity.what = "computing".into();
    }

    /// Sets `parallel.stall_seconds`.
    pub fn set_limit(&self, seconds: Option<f64>) {
        self.state().stall_seconds = seconds;
    }

    /// The job has begun its last checkpoint, which the deadline must not cut short.
    pub fn lift_deadline(&self) {
        self.state().deadline = None;
    }

    /// The job has claimed a directory, or given it up.
    pub fn set_claim(&self, claim: Option<ClaimFile>) {
        self.state().claim = claim;
    }

    /// The run has reached this step and time.
    pub fn note_step(&self, step: u64, time: f64) {
        self.state().reached = Some((step, time));
    }

    /// Runs a part of a time step. That uses no files, so a wait in it is a wait for a message.
    pub fn during_step<T>(&self, act: impl FnOnce() -> T) -> T {
        self.state().is_stepping = true;
        let result = act();
        self.state().is_stepping = false;
        result
    }

    /// Runs `act`, which a message calls `what`, and which may take `seconds` longer than usual.
    pub fn during<T>(&self, what: impl Into<String>, seconds: f64, act: impl FnOnce() -> T) -> T {
        let activity = Activity {
            what: what.into(),
            extra_seconds: seconds,
        };
        let outer = std::mem::replace(&mut self.state().activity, activity);
        let result = act();
        self.state().activity = outer;
        result
    }

    /// The same for work on a file of `bytes`.
    pub fn during_io<T>(&self, what: impl Into<String>, bytes: u128, act: impl FnOnce() -> T) -> T {
        self.during(what, bytes as f64 / SLOWEST_FILE_RATE, act)
    }

    /// Leaves a summary with an `error` that the other ranks cannot be told about.
    pub fn record_failure(&self, error: &str) {
        let state = self.state().clone();
        monitor::write_summary(&state, None, error);
    }
}
