//! The time that a job may run, and how early it must stop. Suspended time does not count.

use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, SystemTime};

use splitmhd_domain::Stopwatch;

/// Bytes per second that a checkpoint is assumed to reach until one has been timed.
const ASSUMED_WRITE_RATE: f64 = 1e8;

/// After this much suspended time, SLURM is asked for the limit again.
const LONG_SUSPENSION: Duration = Duration::from_secs(2);

/// What the time limit asks of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Urgency {
    None,
    /// By a cautious guess it is time to stop. A checkpoint now is safe, and replaces the guess.
    TimeACheckpoint,
    Stop,
}

/// How long a job's steps and writes take.
#[derive(Clone, Copy, Default)]
pub(super) struct Timings {
    pub last_step: Option<Duration>,
    pub usual_step: Duration,
    pub slowest_snapshot: Duration,
    pub slowest_checkpoint: Option<Duration>,
    pub checkpoint_bytes: u128,
}

impl Timings {
    /// One long step, as when the ranks wake from a suspension one by one, foretells nothing.
    pub fn note_step(&mut self, took: Duration) {
        self.usual_step = took.min(self.last_step.replace(took).unwrap_or(took));
    }

    /// The end of a job is three steps from its next chance to ask, and any may write files.
    pub fn urgency(&self, elapsed: Duration, limit: Duration) -> Urgency {
        let is_near = |checkpoint: Duration| {
            let to_stop = 4 * self.usual_step + 2 * (checkpoint + self.slowest_snapshot);
            elapsed + to_stop + reserve(limit) >= limit
        };
        let assumed = Duration::from_secs_f64(self.checkpoint_bytes as f64 / ASSUMED_WRITE_RATE);
        match self.slowest_checkpoint {
            timed if is_near(timed.unwrap_or_default()) => Urgency::Stop,
            None if is_near(assumed) => Urgency::TimeACheckpoint,
            _ => Urgency::None,
        }
    }
}

fn reserve(limit: Duration) -> Duration {
    (limit / 20).clamp(Duration::from_secs(1), Duration::from_secs(60))
}

/// The limit of `--walltime` and of SLURM's variable, which every rank knows, for a job that has
/// existed for `age`.
fn stated(walltime: Option<Duration>, age: Duration) -> Option<Duration> {
    let end = std::env::var("SLURM_JOB_END_TIME").ok();
    let by_slurm = end.and_then(|end| end.parse().ok()).map(|end| {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Duration::from_secs(end).saturating_sub(now.saturating_sub(age))
    });
    walltime.into_iter().chain(by_slurm).min()
}

/// A time at which a healthy job that begins now is ending, and a stalled one can still end itself.
pub(super) fn deadline(walltime: Option<Duration>) -> Option<Duration> {
    let limit = stated(walltime, Duration::ZERO)?;
    Some(limit.saturating_sub((reserve(limit) / 2).max(Duration::from_secs(2))))
}

/// The running time that the job is allowed.
pub(super) struct TimeLimit {
    stopwatch: Stopwatch,
    stated: Option<Duration>,
    /// What `squeue` last said, and the answer that is on its way.
    by_squeue: Option<Duration>,
    answer: Option<Receiver<Duration>>,
    /// The suspended time when the limit was last found.
    suspended: Duration,
}

impl TimeLimit {
    pub fn new(stopwatch: &Stopwatch, walltime: Option<Duration>, is_root: bool) -> Self {
        let suspended = stopwatch.suspended();
        let mut limit = Self {
            stopwatch: stopwatch.clone(),
            stated: stated(walltime, stopwatch.elapsed() + suspended),
            by_squeue: None,
            answer: None,
            suspended,
        };
        // SLURM before 23.02 does not set the variable.
        if is_root && stated(None, Duration::ZERO).is_none() {
            limit.ask();
        }
        limit
    }

    /// For rank 0 alone.
    pub fn allowed(&mut self) -> Option<Duration> {
        // SLURM moves the job's end after a suspension of its own, but not after anyone else's.
        let suspended = self.stopwatch.suspended();
        if suspended > self.suspended + LONG_SUSPENSION {
            self.suspended = suspended;
            self.ask();
        }
        let answer = (self.answer.as_ref()).and_then(|answer| answer.try_recv().ok());
        self.by_squeue = answer.or(self.by_squeue);
        self.stated.into_iter().chain(self.by_squeue).min()
    }

    /// Asks from a thread, since a busy controller must not hold up the run.
    fn ask(&mut self) {
        let Ok(job) = std::env::var("SLURM_JOB_ID") else {
            return;
        };
        let ((sender, answer), stopwatch) = (mpsc::channel(), self.stopwatch.clone());
        self.answer = Some(answer);
        std::thread::spawn(move || match ask_squeue(&job) {
            Some(left) => drop(sender.send(stopwatch.elapsed() + left)),
            None => log::info!("squeue gives no time limit for job {job}"),
        });
    }
}

fn ask_squeue(job: &str) -> Option<Duration> {
    let mut squeue = Command::new("squeue");
    let answer = squeue
        .args(["-h", "-j", job, "-o", "%i %A %L"])
        .stdin(Stdio::null())
        .output();
    let answer = String::from_utf8(answer.ok()?.stdout).ok()?;
    // One task of a job array has the array's number, and then the other tasks are listed too.
    let left = answer
        .lines()
        .find_map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
            [name, number, left] if number == job && !name.contains('[') => Some(left),
            _ => None,
        })?;
    // Under an hour, squeue leaves the hours out.
    let hours = if left.matches(':').count() == 1 {
        "0:"
    } else {
        ""
    };
    parse_walltime(&format!("{hours}{left}")).ok()
}

/// Reads `[D-]HH:MM:SS`. Shorter forms are refused, since `1:30` could mean either.
pub(super) fn parse_walltime(text: &str) -> std::result::Result<Duration, &'static str> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let numbers = [days].into_iter().chain(clock.split(':'));
    let numbers: Option<Vec<u32>> = numbers.map(|number| number.parse().ok()).collect();
    match numbers.as_deref() {
        Some([0, 0, 0, 0]) => Err("the time must be above zero"),
        Some(&[days, hours, minutes, seconds]) if minutes < 60 && seconds < 60 => {
            let hours = 24 * u64::from(days) + u64::from(hours);
            Ok(Duration::from_secs(
                3600 * hours + u64::from(60 * minutes + seconds),
            ))
        }
        _ => Err("expected [D-]HH:MM:SS, such as 00:30:00 or 1-12:00:00"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_job_on_a_huge_grid_times_a_checkpoint_and_carries_on() {
        let minutes = |count: u64| Duration::from_secs(60 * count);
        let mut timings = Timings {
            checkpoint_bytes: 72 << 33,
            ..Timings::default()
        };
        let urgencies =
            |timings: Timings| [0, 55, 59].map(|at| timings.urgency(minutes(at), minutes(60)));
        let guessing = [
            Urgency::TimeACheckpoint,
            Urgency::TimeACheckpoint,
            Urgency::Stop,
        ];
        assert_eq!(urgencies(timings), guessing);
        timings.slowest_checkpoint = Some(minutes(2));
        assert_eq!(
            urgencies(timings),
            [Urgency::None, Urgency::Stop, Urgency::Stop]
        );
    }

    #[test]
    fn walltimes_are_read_back_as_they_are_printed() {
        for seconds in (1..400_000).step_by(997) {
            let text = splitmhd_simulation::words::duration(seconds as f64);
            assert_eq!(parse_walltime(&text), Ok(Duration::from_secs(seconds)));
        }
        assert_eq!(parse_walltime("48:00:00"), parse_walltime("2-00:00:00"));
        for bad in [
            "", "30", "1:30", "0:60:00", "0:0:0", "-1:00:00", "1:2:3:4", "1h",
        ] {
            assert!(parse_walltime(bad).is_err(), "{bad}");
        }
    }
}
