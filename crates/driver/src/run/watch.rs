//! Watches for the reasons to write a checkpoint that come from outside: signals, the `STOP`
//! file and the wall clock.

use std::time::{Duration, Instant};

use splitmhd_io::{Directory, STOP};
use splitmhd_simulation::{Job, Plan, Requests};

use super::signals::Signals;
use super::time_limit::{TimeLimit, Timings, Urgency};

/// Looking at the directory more often would burden a shared file system.
const LOOK_EVERY: Duration = Duration::from_millis(500);

pub(super) struct Watch {
    signals: Signals,
    /// Only rank 0 looks at the clock and the directory, and tells the others.
    is_root: bool,
    next_look: Instant,
    limit: TimeLimit,
    timings: Timings,
    checkpoint_every: Option<f64>,
    last_checkpoint: Instant,
}

impl Watch {
    pub fn new(job: &Job, signals: Signals, limit: TimeLimit, plan: &Plan) -> Self {
        Self {
            signals,
            is_root: job.world.is_root(),
            next_look: job.began,
            limit,
            timings: Timings {
                checkpoint_bytes: plan.checkpoint_bytes(),
                ..Timings::default()
            },
            checkpoint_every: (plan.config.checkpoint.every_minutes).map(|minutes| 60.0 * minutes),
            last_checkpoint: Instant::now(),
        }
    }

    /// What this rank asks for now.
    pub fn requests(&mut self, directory: &Directory) -> Requests {
        let mut requests = Requests {
            signal: self.signals.have_come(),
            ..Requests::default()
        };
        if self.is_root {
            let now = Instant::now();
            if now >= self.next_look {
                self.next_look = now + LOOK_EVERY;
                requests.stop_file = directory.file(STOP).exists();
                // The attempt to write then ends the job, with the reason.
                requests.checkpoint = directory.confirm_claim().is_err();
            }
            let urgency = |limit| self.timings.urgency(now - self.limit.began, limit);
            let urgency = self.limit.allowed().map_or(Urgency::None, urgency);
            requests.walltime = urgency == Urgency::Stop;
            let unsaved = (now - self.last_checkpoint).as_secs_f64();
            requests.checkpoint |= urgency == Urgency::TimeACheckpoint
                || self.checkpoint_every.is_some_and(|every| unsaved >= every);
        }
        requests
    }

    pub fn note_step(&mut self, took: Duration) {
        self.timings.last_step = took;
    }

    pub fn note_snapshot(&mut self, took: Duration) {
        self.timings.slowest_snapshot = self.timings.slowest_snapshot.max(took);
    }

    pub fn note_checkpoint(&mut self, took: Duration) {
        self.timings.slowest_checkpoint = self.timings.slowest_checkpoint.max(Some(took));
        self.last_checkpoint = Instant::now();
    }
}
