//! The time for which a job has been running, which leaves out the time it was suspended.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(100);
/// If a tick takes longer than this, the whole process was suspended.
const LONGEST_TICK: Duration = Duration::from_secs(1);

/// A clock that stands still while the process is suspended, as SLURM's does.
#[derive(Clone)]
pub struct Stopwatch(Arc<Mutex<Reading>>);

struct Reading {
    taken: Instant,
    running: Duration,
    suspended: Duration,
}

impl Stopwatch {
    /// Starts the clock, and the thread that keeps it ticking until the last copy is dropped.
    pub fn start() -> std::io::Result<Self> {
        let reading = Arc::new(Mutex::new(Reading {
            taken: Instant::now(),
            running: Duration::ZERO,
            suspended: Duration::ZERO,
        }));
        let shared = Arc::downgrade(&reading);
        let thread = std::thread::Builder::new().name("stopwatch".into());
        thread.spawn(move || {
            while shared.upgrade().map(|clock| Self(clock).tick()).is_some() {
                std::thread::sleep(TICK);
            }
        })?;
        Ok(Self(reading))
    }

    /// The running time since the start.
    pub fn elapsed(&self) -> Duration {
        self.tick().0
    }

    /// The time that has been left out.
    pub fn suspended(&self) -> Duration {
        self.tick().1
    }

    fn tick(&self) -> (Duration, Duration) {
        let mut reading = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let gap = now - std::mem::replace(&mut reading.taken, now);
        reading.running += gap.min(LONGEST_TICK);
        reading.suspended += gap.saturating_sub(LONGEST_TICK);
        (reading.running, reading.suspended)
    }
}
