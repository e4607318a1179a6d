//! The reasons to write a checkpoint that come from outside: signals, the `STOP` file and the
//! wall clock. All times are on the job's stopwatch.

use std::sync::Arc;
use std::time::Duration;

use splitmhd_domain::Stopwatch;
use splitmhd_io::ClaimFile;
use splitmhd_simulation::{Error, Job, Plan, Requests, Result, agree};

use super::directory_poll::DirectoryPoll;
use super::signals::Signals;
use super::time_limit::{TimeLimit, Timings, Urgency};

pub(super) struct Triggers {
    signals: Signals,
    /// Only rank 0 looks at the directory and the clock, and tells the others.
    directory: Option<Arc<DirectoryPoll>>,
    stopwatch: Stopwatch,
    limit: TimeLimit,
    timings: Timings,
    checkpoint_every: Option<f64>,
    last_checkpoint: Duration,
}

impl Triggers {
    /// Collective.
    pub fn new(
        job: &Job,
        signals: Signals,
        limit: TimeLimit,
        claim: ClaimFile,
        plan: &Plan,
    ) -> Result<Self> {
        let directory = job.world.is_root().then(|| DirectoryPoll::start(claim));
        let directory = (directory.transpose())
            .map_err(|error| Error::input(format!("cannot start a thread: {error}")));
        let stopwatch = job.watchdog.stopwatch.clone();
        Ok(Self {
            signals,
            directory: agree(&job.world, directory)?,
            limit,
            timings: Timings {
                checkpoint_bytes: plan.checkpoint_bytes(),
                ..Timings::default()
            },
            checkpoint_every: (plan.config.checkpoint.every_minutes).map(|minutes| 60.0 * minutes),
            last_checkpoint: stopwatch.elapsed(),
            stopwatch,
        })
    }

    /// What this rank asks for now.
    pub fn requests(&mut self) -> Requests {
        let mut requests = Requests {
            signal: self.signals.have_come(),
            ..Requests::default()
        };
        if let Some(directory) = &self.directory {
            let now = self.stopwatch.elapsed();
            let urgency = |limit| self.timings.urgency(now, limit);
            let urgency = self.limit.allowed().map_or(Urgency::None, urgency);
            let unsaved = (now - self.last_checkpoint).as_secs_f64();
            requests.stop_file = directory.has_stop_file();
            requests.walltime = urgency == Urgency::Stop;
            // In a directory that is lost, the attempt to write ends the job, with the reason.
            requests.checkpoint = directory.is_lost()
                || urgency == Urgency::TimeACheckpoint
                || self.checkpoint_every.is_some_and(|every| unsaved >= every);
        }
        requests
    }

    pub fn note_step(&mut self, began: Duration) {
        self.timings.note_step(self.stopwatch.elapsed() - began);
    }

    pub fn note_snapshot(&mut self, began: Duration) {
        let took = self.stopwatch.elapsed() - began;
        self.timings.slowest_snapshot = self.timings.slowest_snapshot.max(took);
    }

    pub fn note_checkpoint(&mut self, began: Duration) {
        self.last_checkpoint = self.stopwatch.elapsed();
        let took = Some(self.last_checkpoint - began);
        self.timings.slowest_checkpoint = self.timings.slowest_checkpoint.max(took);
    }
}
