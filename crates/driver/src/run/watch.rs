//! Watches for the reasons to write a checkpoint that come from outside: signals, the `STOP`
//! file and the wall clock.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag;
use splitmhd_io::{Directory, STOP, Storage};

use crate::error::{Error, Result};
use crate::fields::Field;
use crate::job::Job;
use crate::simulation::{Plan, Requests};

/// Looking for the `STOP` file more often would burden a shared file system.
const LOOK_EVERY: Duration = Duration::from_millis(500);

/// Bytes per second that a checkpoint is assumed to reach until one has been timed.
const ASSUMED_WRITE_RATE: f64 = 1e8;

/// Whether a signal has asked this process to stop.
pub(crate) struct Signals(Arc<AtomicBool>);

impl Signals {
    /// Catches the signals from now on. A second Ctrl-C ends the process at once.
    pub fn catch() -> Result<Self> {
        let (stop, interrupted) = (Arc::default(), Arc::<AtomicBool>::default());
        let register = || {
            flag::register_conditional_default(SIGINT, interrupted.clone())?;
            flag::register(SIGINT, interrupted.clone())?;
            for signal in [SIGINT, SIGTERM, SIGUSR1] {
                flag::register(signal, Arc::clone(&stop))?;
            }
            // Then a file beyond `ulimit -f` is an error like a full disk, not sudden death.
            flag::register(SIGXFSZ, Arc::default())
        };
        register().map_err(|error| Error::failed(format!("cannot catch signals: {error}")))?;
        Ok(Self(stop))
    }
}

pub(super) struct Watch {
    signals: Signals,
    /// Only rank 0 looks at the clock and the directory, and tells the others.
    is_root: bool,
    stop_file: PathBuf,
    next_look: Instant,
    began: Instant,
    /// The times allowed since `began`, by `--walltime` and by SLURM.
    walltime: Option<Duration>,
    slurm_time: Arc<OnceLock<Duration>>,
    checkpoint_every: Option<f64>,
    last_checkpoint: Instant,
    assumed_checkpoint: Duration,
    slowest_checkpoint: Option<Duration>,
    slowest_snapshot: Duration,
    last_step: Duration,
}

impl Watch {
    pub fn new(
        job: &Job,
        signals: Signals,
        walltime: Option<Duration>,
        directory: &Directory,
        plan: &Plan,
    ) -> Self {
        let (is_root, began) = (job.world.is_root(), job.began);
        let bytes = Storage::EXACT.file_bytes(plan.grid.cells, Field::STATE.len());
        Self {
            signals,
            is_root,
            stop_file: directory.file(STOP),
            next_look: began,
            began,
            walltime,
            slurm_time: if is_root {
                slurm_time(began)
            } else {
                Arc::default()
            },
            checkpoint_every: plan
                .config
                .checkpoint
                .every_minutes
                .map(|minutes| 60.0 * minutes),
            last_checkpoint: Instant::now(),
            assumed_checkpoint: Duration::from_secs_f64(bytes as f64 / ASSUMED_WRITE_RATE),
            slowest_checkpoint: None,
            slowest_snapshot: Duration::ZERO,
            last_step: Duration::ZERO,
        }
    }

    /// What this rank asks for now.
    pub fn requests(&mut self) -> Requests {
        let mut requests = Requests {
            signal: self.signals.0.load(Ordering::Relaxed),
            ..Requests::default()
        };
        if self.is_root {
            let now = Instant::now();
            if now >= self.next_look {
                self.next_look = now + LOOK_EVERY;
                requests.stop_file = self.stop_file.exists();
            }
            let limits = self.walltime.iter().chain(self.slurm_time.get());
            let is_near = |&limit: &Duration| now - self.began + self.time_to_stop(limit) >= limit;
            requests.walltime = limits.min().is_some_and(is_near);
            let unsaved = (now - self.last_checkpoint).as_secs_f64();
            requests.checkpoint = self.checkpoint_every.is_some_and(|every| unsaved >= every);
        }
        requests
    }

    /// A safe estimate of the time from the next chance to ask until the job has ended: that is
    /// three steps away, any of which may write files.
    fn time_to_stop(&self, limit: Duration) -> Duration {
        let checkpoint = self.slowest_checkpoint.unwrap_or(self.assumed_checkpoint);
        let reserve = (limit / 20).clamp(Duration::from_secs(1), Duration::from_secs(60));
        4 * self.last_step + 2 * (checkpoint + self.slowest_snapshot) + reserve
    }

    pub fn note_step(&mut self, took: Duration) {
        self.last_step = took;
    }

    pub fn note_snapshot(&mut self, took: Duration) {
        self.slowest_snapshot = self.slowest_snapshot.max(took);
    }

    pub fn note_checkpoint(&mut self, took: Duration) {
        self.slowest_checkpoint = self.slowest_checkpoint.max(Some(took));
        self.last_checkpoint = Instant::now();
    }
}

/// The time from `began` to the end of the SLURM job, once it is known.
fn slurm_time(began: Instant) -> Arc<OnceLock<Duration>> {
    let allowed = Arc::new(OnceLock::new());
    let variable = |name| std::env::var(name).ok();
    if let Some(end) = variable("SLURM_JOB_END_TIME").and_then(|end| end.parse().ok()) {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let left = Duration::from_secs(end).saturating_sub(now);
        allowed.get_or_init(|| began.elapsed().saturating_add(left));
    } else if let Some(job) = variable("SLURM_JOB_ID") {
        // SLURM before 23.02 must be asked, and a busy controller must not hold up the run.
        let allowed = allowed.clone();
        std::thread::spawn(move || match ask_squeue(&job) {
            Some(left) => drop(allowed.set(began.elapsed() + left)),
            None => log::info!("squeue gives no time limit for job {job}"),
        });
    }
    allowed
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
    fn walltimes_are_read_back_as_they_are_printed() {
        for seconds in (1..400_000).step_by(997) {
            let text = crate::words::duration(seconds as f64);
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
