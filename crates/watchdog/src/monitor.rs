//! The watchdog's thread. All times are in seconds on the job's stopwatch.

use std::io::Write;
use std::sync::{Mutex, Weak};
use std::time::{Duration, Instant};

use splitmhd_domain::{Awaited, Hosts, Progress, Stopwatch};
use splitmhd_io::{ClaimFile, Heartbeat, SUMMARY, full_disk_error, replace_file};

use crate::state::{State, lock};
use crate::{launcher, limit, message};

const TICK: Duration = Duration::from_millis(100);
/// The time that a rank leaves to a lower one, which should report the stall and end the job.
/// On its way out, that rank may wait for a file three times.
const WAIT_FOR_LOWER_RANK: f64 = 4.0 * FILE_TIMEOUT.as_secs_f64();
const LONG_SUSPENSION: Duration = Duration::from_secs(10);
/// The file system may be what hangs, so it is never waited for longer than this.
const FILE_TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) fn run(watched: &Weak<Mutex<State>>, stopwatch: &Stopwatch) {
    let mut monitor = Monitor::default();
    loop {
        std::thread::sleep(TICK);
        let Some(state) = watched.upgrade().map(|shared| lock(&shared).clone()) else {
            return;
        };
        let (now, progress) = (stopwatch.elapsed().as_secs_f64(), Progress::now());
        monitor.observe(&state, progress, now);
        monitor.note_suspension(stopwatch.suspended(), now);
        let own = monitor.heartbeat(&state, progress, now);
        monitor.publish(&state, own, now);
        if let Some(message) = monitor.check_for_stall(&state, own, progress, now)
            && Progress::now().operations == progress.operations
        {
            end_process(&state, message);
        }
    }
}

#[derive(Default)]
struct Monitor {
    operations: u64,
    step: u64,
    /// When the last operation ended.
    silent_since: f64,
    /// The same, except that within a step it is when the step began. Others may wait for all of
    /// a slow rank's step, so that rank needs a heartbeat even while it exchanges ghost cells.
    overdue_since: f64,
    longest_pause: f64,
    suspended: Duration,
    /// When this rank last woke from a long suspension.
    woke: Option<f64>,
    /// This rank's heartbeat in the directory, with the step at which it was published.
    published: Option<(Heartbeat, u64)>,
    next_publication: f64,
    /// When to read the heartbeats again in this silence.
    next_reading: f64,
    has_waited_for_lower_rank: bool,
}

impl Monitor {
    fn observe(&mut self, state: &State, progress: Progress, now: f64) {
        let step = state.reached.map_or(0, |(step, _)| step);
        let is_new_step = std::mem::replace(&mut self.step, step) != step;
        let has_progressed = self.operations != progress.operations;
        if is_new_step || (has_progressed && !state.is_stepping) {
            self.overdue_since = now;
        }
        if has_progressed {
            // A slow start says nothing about the steps and writes.
            if state.reached.is_some() {
                self.longest_pause = self.longest_pause.max(now - self.silent_since);
            }
            (self.operations, self.silent_since) = (progress.operations, now);
            (self.next_reading, self.has_waited_for_lower_rank) = (0.0, false);
        }
    }

    fn note_suspension(&mut self, suspended: Duration, now: f64) {
        if suspended - std::mem::replace(&mut self.suspended, suspended) >= LONG_SUSPENSION {
            self.woke = Some(now);
        }
    }

    fn heartbeat(&self, state: &State, progress: Progress, now: f64) -> Heartbeat {
        let delay = limit::heartbeat_delay(state);
        let has_waited = now - self.silent_since >= delay / 2.0;
        // The other ranks may still be suspended, so this wait says nothing about them.
        let has_just_woken = (self.woke).is_some_and(|woke| self.silent_since < woke + delay);
        let (awaited, exchanges) = match progress.awaited {
            _ if !has_waited || has_just_woken => (Awaited::Nothing, 0),
            Awaited::Nothing => (Awaited::Nothing, 0),
            // Outside a step, any wait may be for a rank that is using the file system.
            _ if !state.is_stepping => (Awaited::File, 0),
            awaited => (awaited, progress.exchanges),
        };
        Heartbeat {
            rank: state.rank,
            awaited,
            exchanges,
            limit: limit::of_rank(state, awaited, self.longest_pause).ceil() as u64,
        }
    }

    /// Keeps this rank's heartbeat in the directory for as long as another may be waiting.
    fn publish(&mut self, state: &State, own: Heartbeat, now: f64) {
        let delay = limit::heartbeat_delay(state);
        let old = self.published.map(|(heartbeat, _)| heartbeat);
        let new = match self.published {
            _ if now - self.overdue_since >= delay => Some(own),
            // Others may be a step ahead, and still be waiting.
            Some((_, step)) if state.is_stepping && self.step < step + 2 => old,
            _ => None,
        };
        let is_alone = state.hosts.as_ref().is_none_or(|hosts| hosts.ranks() == 1);
        if new == old || is_alone || (new.is_some() && now < self.next_publication) {
            return;
        }
        self.next_publication = now + delay / 2.0;
        let replaced = with_claim(state, move |claim| {
            new.map_or(Ok(()), |new| new.publish(claim))?;
            let _ = old.map(|old| old.withdraw(claim));
            std::io::Result::Ok(())
        });
        // One that is merely slow will still appear.
        if state.claim.is_some() && !matches!(replaced, Some(Err(_))) {
            self.published = new.map(|new| (new, self.step));
        }
    }

    /// The message for a stall, if the time has come for this rank to end the job.
    fn check_for_stall(
        &mut self,
        state: &State,
        own: Heartbeat,
        progress: Progress,
        now: f64,
    ) -> Option<String> {
        let silence = now - self.silent_since;
        let deadline = (state.deadline).map_or(f64::INFINITY, |time| time.as_secs_f64());
        let is_late = now >= deadline;
        let shortest = match is_late {
            true => limit::LATE_IF_DEAD.min(own.limit as f64),
            false => own.limit as f64,
        };
        if silence < shortest || now < self.next_reading {
            return None;
        }
        let (limit, cause, reporter) = self.read_heartbeats(state, own, is_late);
        if silence < limit {
            let at_the_limit = self.silent_since + limit;
            self.next_reading = at_the_limit.min(if is_late { at_the_limit } else { deadline });
            return None;
        }
        if state.rank != reporter && !std::mem::replace(&mut self.has_waited_for_lower_rank, true) {
            self.next_reading = now + WAIT_FOR_LOWER_RANK;
            return None;
        }
        let cause = cause.as_deref();
        Some(message::stall(
            state,
            silence,
            progress.awaited,
            cause,
            is_late,
        ))
    }

    /// The job's limit, the cause of the stall if it is known, and the rank that should report it.
    fn read_heartbeats(
        &self,
        state: &State,
        own: Heartbeat,
        is_late: bool,
    ) -> (f64, Option<String>, usize) {
        let read = with_claim(state, |claim| (claim.is_lost(), Heartbeat::list(claim)));
        match (read, &state.hosts) {
            (Some((true, _)), _) => {
                let cause = "The job no longer owns its directory, or this host has lost it.";
                (0.0, Some(cause.into()), 0)
            }
            (Some((_, Ok(all))), Some(hosts)) if all.iter().any(|beat| beat.rank == own.rank) => {
                let limit = limit::of_job(&all, hosts.ranks(), is_late);
                (limit, Some(message::cause(&all, hosts)), all[0].rank)
            }
            // A listing that lacks even this rank says nothing, so any rank may be at work.
            _ => {
                let awaited = Awaited::Nothing;
                let limit = limit::of_rank(state, awaited, self.longest_pause).ceil() as u64;
                let working = Heartbeat {
                    awaited,
                    limit,
                    ..own
                };
                (limit::of_job(&[working], 1, is_late), None, 0)
            }
        }
    }
}

fn with_claim<T: Send + 'static>(
    state: &State,
    act: impl FnOnce(&ClaimFile) -> T + Send + 'static,
) -> Option<T> {
    let claim = state.claim.clone()?;
    within_timeout(move || act(&claim))
}

fn within_timeout<T: Send + 'static>(act: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (thread, began) = (std::thread::Builder::new().spawn(act).ok()?, Instant::now());
    while !thread.is_finished() && began.elapsed() < FILE_TIMEOUT {
        std::thread::sleep(Duration::from_millis(5));
    }
    thread.is_finished().then(|| thread.join().ok())?
}

/// Writes the short summary of a job that ends without the other ranks.
pub(crate) fn write_summary(state: &State, reason: Option<&str>, error: &str) {
    let Some((steps, time)) = state.reached else {
        return;
    };
    let summary = serde_json::json!({
        "status": "failed", "stop_reason": reason, "error": error, "time": time, "steps": steps,
    });
    with_claim(state, move |claim| {
        if !claim.is_lost() {
            let _ = replace_file(&claim.sibling(SUMMARY), &format!("{summary:#}\n"));
        }
    });
}

fn end_process(state: &State, stall: String) -> ! {
    // The job scripts requeue after a stall, which would not cure a full disk.
    let full_disk = with_claim(state, |claim| {
        (!claim.is_lost()).then(|| full_disk_error(&claim.sibling(SUMMARY)))?
    });
    let (reason, error) = match full_disk.flatten() {
        Some(cause) => (
            None,
            format!("cannot go on {}: {cause}", state.activity.what),
        ),
        None => (Some("stall"), stall),
    };
    let line = format!("error: {error}\n");
    within_timeout(move || std::io::stderr().write_all(line.as_bytes()));
    write_summary(state, reason, &error);
    if state.hosts.as_ref().is_some_and(Hosts::are_several) {
        within_timeout(launcher::end_if_it_lingers);
    }
    splitmhd_domain::exit_at_once()
}
