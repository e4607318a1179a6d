//! The watching thread.

use std::io::Write;
use std::sync::{Mutex, Weak, mpsc};
use std::time::{Duration, Instant};

use splitmhd_domain::{Awaited, Hosts, Pulse};
use splitmhd_io::{Answer, Roll, SUMMARY, replace_file};

use super::finding::{Finding, describe_wait, examine};
use super::launcher;
use super::patience::Patience;
use super::situation::{Situation, lock};
use crate::machine;

const TICK: Duration = Duration::from_millis(100);
/// A longer tick means that the whole process was suspended, which is no stall.
const LONGEST_TICK: Duration = Duration::from_secs(1);
/// Seconds that the other ranks are given to sign the roll.
const SIGNING_TIME: f64 = 1.5;
/// Seconds that a rank leaves to a lower one, which should speak and end the job.
const DEFERENCE: f64 = 10.0;
/// The file system may be what hangs, so it is never waited for longer than this.
const FILE_TIMEOUT: Duration = Duration::from_secs(5);

/// A time without progress, in seconds since it began.
#[derive(Default)]
struct Silence {
    length: f64,
    /// When this rank first signed the roll, and what it said last.
    signed: Option<(f64, Awaited)>,
    /// When the roll was last read, with the finding.
    examined: Option<(f64, Finding)>,
    /// When this rank found that the job must end.
    condemned: Option<f64>,
}

pub(super) fn keep_watch(watched: &Weak<Mutex<Situation>>) {
    let (mut beats, mut silence, mut longest_silence) = (0, Silence::default(), 0.0_f64);
    loop {
        let asleep = Instant::now();
        std::thread::sleep(TICK);
        let Some(situation) = watched.upgrade().map(|shared| lock(&shared).clone()) else {
            return;
        };
        let pulse = Pulse::now();
        if std::mem::replace(&mut beats, pulse.beats) != pulse.beats {
            let ended = std::mem::take(&mut silence);
            // A slow start says nothing about the steps and writes.
            if situation.reached.is_some() {
                longest_silence = longest_silence.max(ended.length);
            }
            if ended.signed.is_some() {
                sign(&situation, None);
            }
            continue;
        }
        silence.length += asleep.elapsed().min(LONGEST_TICK).as_secs_f64();
        let patience = Patience {
            limit: situation.limit,
            longest_silence,
            allowance: situation.activity.allowance,
            is_loading: situation.roll.is_some() && situation.reached.is_none(),
            is_late: situation
                .deadline
                .is_some_and(|time| Instant::now() >= time),
        };
        if let Some(cause) = silence.judge(&situation, pulse, patience)
            && Pulse::now().beats == beats
        {
            end_process(
                &situation,
                &silence.message(&situation, pulse, patience, &cause),
            );
        }
    }
}

impl Silence {
    /// The cause of the stall, if the time has come for this rank to end the job.
    fn judge(&mut self, situation: &Situation, pulse: Pulse, patience: Patience) -> Option<String> {
        let (now, least) = (self.length, patience.least());
        if now < 0.5 * least {
            return None;
        }
        if self.signed.is_none_or(|(_, said)| said != pulse.awaited) {
            sign(situation, Some(answer(situation, pulse)));
        }
        let signed = self.signed.map_or(now, |(time, _)| time);
        self.signed = Some((signed, pulse.awaited));

        let due = match (self.condemned, self.examined) {
            (Some(time), _) => time + DEFERENCE,
            (_, Some((time, finding))) => patience.given(finding).min(time + least),
            _ => least.max(signed + SIGNING_TIME),
        };
        if now < due {
            return None;
        }
        let (finding, cause, speaker) = call_the_roll(situation);
        self.examined = Some((now, finding));
        if now < patience.given(finding) {
            self.condemned = None;
            return None;
        }
        let has_deferred = self.condemned.replace(now).is_some();
        (situation.rank == speaker || has_deferred).then_some(cause)
    }

    fn message(
        &self,
        situation: &Situation,
        pulse: Pulse,
        patience: Patience,
        cause: &str,
    ) -> String {
        let mut text = format!(
            "stalled for {:.0} s while {}",
            self.length, situation.activity.what
        );
        if let Some((step, _)) = situation.reached {
            text += &format!(", after step {step}");
        }
        if let Some(hosts) = &situation.hosts {
            let (own, wait) = (
                hosts.describe(situation.rank),
                describe_wait(pulse.awaited, hosts),
            );
            text += &format!(": {own} {wait}");
        }
        let reason = match patience.is_late {
            true => "The time limit has come",
            false => "parallel.stall_seconds sets this limit",
        };
        let advice = situation
            .roll
            .as_ref()
            .map_or("", |_| "; --resume continues the run");
        format!("{text}.{cause}\n  {reason}{advice}.")
    }
}

fn answer(situation: &Situation, pulse: Pulse) -> Answer {
    // MPI spins while it waits, so a rank that sleeps inside a write is waiting for the disk.
    let is_alone = situation
        .hosts
        .as_ref()
        .is_none_or(|hosts| hosts.ranks() == 1);
    let is_writing = pulse.awaited == Awaited::SharedFile && machine::main_thread_sleeps();
    Answer {
        awaited: if is_alone || is_writing {
            Awaited::Nothing
        } else {
            pulse.awaited
        },
        exchanges: pulse.exchanges,
    }
}

fn sign(situation: &Situation, answer: Option<Answer>) {
    let rank = situation.rank;
    with_roll(situation, move |roll| roll.sign(rank, answer).ok());
}

/// The finding, a line about it, and the rank that should report it.
fn call_the_roll(situation: &Situation) -> (Finding, String, usize) {
    let hosts = situation.hosts.as_ref().filter(|hosts| hosts.ranks() > 1);
    let called = hosts.and_then(|hosts| {
        let ranks = hosts.ranks();
        let answers = match with_roll(situation, move |roll| Some(roll.answers(ranks)))? {
            Err(error) if Roll::is_gone(&error) => {
                let text = "\n  The job no longer owns its directory, or this host has lost it.";
                return Some((Finding::Absent, text.into(), 0));
            }
            answers => answers.ok()?,
        };
        // If even this rank's answer is missing, it is the file system that is at fault.
        answers[situation.rank]?;
        let (finding, text) = examine(&answers, hosts);
        Some((
            finding,
            format!("\n  {text}"),
            answers.iter().position(Option::is_some)?,
        ))
    });
    called.unwrap_or((Finding::MaybeWorking, String::new(), 0))
}

fn with_roll<T: Send + 'static>(
    situation: &Situation,
    act: impl FnOnce(Roll) -> Option<T> + Send + 'static,
) -> Option<T> {
    let roll = situation.roll.clone()?;
    within_timeout(move || act(roll))?
}

fn within_timeout<T: Send + 'static>(act: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(act()))
        .ok()?;
    receiver.recv_timeout(FILE_TIMEOUT).ok()
}

fn end_process(situation: &Situation, message: &str) -> ! {
    let line = format!("error: {message}\n");
    within_timeout(move || std::io::stderr().write_all(line.as_bytes()));
    if let Some((steps, time)) = situation.reached {
        let summary = serde_json::json!({
            "status": "failed", "stop_reason": "stall", "error": message, "time": time, "steps": steps,
        });
        with_roll(situation, move |roll| {
            // Without its roll, the job no longer owns the directory.
            let path = roll
                .path()
                .exists()
                .then(|| roll.path().with_file_name(SUMMARY))?;
            replace_file(&path, &format!("{summary:#}\n")).ok()
        });
    }
    if situation.hosts.as_ref().is_some_and(Hosts::are_several) {
        within_timeout(launcher::end_if_it_lingers);
    }
    // An ordinary exit would have HDF5 close its files, and wait for the other ranks.
    signal_hook::low_level::exit(1)
}
