//! The time loop: step, write what is due, and end in one of three ways.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use splitmhd_simulation::{Error, Requests, Result, Simulation, Status, Summary, words};
use splitmhd_watchdog::Watchdog;

use super::outputs::Outputs;
use super::triggers::Triggers;
use crate::console::Progress;

/// Why a run stops early.
#[derive(Clone, Copy)]
struct Stop {
    /// The `stop_reason` of `summary.json`.
    reason: &'static str,
    explanation: &'static str,
}

impl Stop {
    fn first_of(requests: Requests, out_of_steps: bool) -> Option<Self> {
        // The reasons after which a job script must not requeue come first.
        let reasons = [
            (requests.stop_file, "stop_file", "a STOP file was found"),
            (out_of_steps, "max_steps", "time.max_steps was reached"),
            (requests.signal, "signal", "a signal was received"),
            (requests.walltime, "walltime", "the time limit is near"),
        ];
        let (_, reason, explanation) = reasons.into_iter().find(|reason| reason.0)?;
        Some(Self {
            reason,
            explanation,
        })
    }
}

/// What is to be done with one state.
#[derive(Clone, Default, PartialEq)]
struct Due {
    history: bool,
    /// Places in the plan. The first stream is the snapshots.
    streams: Vec<usize>,
    species: Vec<usize>,
    histograms: Vec<usize>,
    checkpoint: bool,
}

struct TimeLoop<'j> {
    simulation: Simulation<'j>,
    outputs: Outputs<'j>,
    triggers: Triggers,
    watchdog: &'j Watchdog,
    output_time: Duration,
    last_checkpoint: PathBuf,
}

/// Runs to the end, a stop or a failure, and writes the summary. A run that `is_branch` of
/// another saves its start first, so that `--resume` cannot mistake it for one from time zero.
pub(super) fn run<'j>(
    simulation: Simulation<'j>,
    outputs: Outputs<'j>,
    triggers: Triggers,
    watchdog: &'j Watchdog,
    is_branch: bool,
) -> Result<()> {
    let began = Instant::now();
    watchdog.note_step(simulation.steps(), simulation.time());
    let mut state = TimeLoop {
        simulation,
        outputs,
        triggers,
        watchdog,
        output_time: Duration::ZERO,
        last_checkpoint: PathBuf::new(),
    };
    let ending = state.begin(is_branch).and_then(|()| state.run());
    let mut summary = Summary::new(&state.simulation, began.elapsed(), state.output_time);
    match &ending {
        Ok(None) => {}
        Ok(Some(stop)) => {
            (summary.status, summary.stop_reason) = (Status::Stopped, Some(stop.reason))
        }
        Err(error) => (summary.status, summary.error) = (Status::Failed, Some(error.to_string())),
    }
    let saved = state.outputs.summary(&summary);
    let stop = ending?;
    saved?;

    report(&summary);
    let place = format!(
        "step {}, t = {}",
        summary.steps,
        words::number(summary.time)
    );
    let Some(Stop { explanation, .. }) = stop else {
        log::info!("finished at {place}");
        return Ok(());
    };
    Err(Error::Stopped(format!(
        "stopped at {place}, because {explanation}; --resume continues from {}",
        state.last_checkpoint.display()
    )))
}

fn report(summary: &Summary) {
    let (retried, repaired) = (summary.counts.retried_cells, summary.counts.repaired_cells);
    log::info!(
        "{:.2e} cell steps/s; {}",
        summary.cell_steps_per_second,
        summary.phases()
    );
    let level = if repaired > 0 {
        log::Level::Warn
    } else {
        log::Level::Info
    };
    log::log!(
        level,
        "cells retried at first order: {retried}; repaired: {repaired}"
    );
    for (name, census) in &summary.particles {
        log::info!(
            "{name}: {} on the grid, and {} have left it",
            census.count,
            census.left
        );
    }
}

/// Whether a multiple of `every` lies after `from` and not after `to`.
fn holds_multiple(every: Option<f64>, from: f64, to: f64) -> bool {
    every.is_some_and(|every| to - from >= every || (to / every).floor() > (from / every).floor())
}

/// The places of the `items` that are due.
fn places<T>(items: &[T], is_due: impl Fn(&T) -> bool) -> Vec<usize> {
    (0..items.len())
        .filter(|&place| is_due(&items[place]))
        .collect()
}

impl TimeLoop<'_> {
    fn begin(&mut self, is_branch: bool) -> Result<()> {
        self.write(Due {
            checkpoint: is_branch,
            ..Due::default()
        })?;
        let is_last = self.simulation.time() >= self.simulation.plan().config.time.end;
        let (plan, outputs) = (self.simulation.plan(), &self.outputs);
        self.write(Due {
            history: is_last || outputs.has_no_file(None),
            streams: places(&plan.streams, |stream| {
                is_last || outputs.has_no_file(stream.name.as_deref())
            }),
            species: places(&plan.species, |species| {
                is_last || outputs.has_no_file(Some(&species.name))
            }),
            histograms: places(&plan.histograms, |histogram| {
                is_last || outputs.has_no_row(&histogram.name)
            }),
            checkpoint: is_last,
        })
    }

    fn run(&mut self) -> Result<Option<Stop>> {
        let config = self.simulation.plan().config.clone();
        let (end, clock) = (config.time.end, self.simulation.clock());
        let mut progress = Progress::new(clock.step, end, u64::MAX);
        let mut logged_step = f64::INFINITY;
        while self.simulation.time() < end {
            self.log_shorter_step(&mut logged_step);
            let from = self.simulation.clock().nearest_until(end);
            let (requests, began) = (self.triggers.requests(), self.watchdog.stopwatch.elapsed());
            let stepped = (self.watchdog).during_step(|| self.simulation.advance(end, requests));
            stepped.map_err(|error| self.post_mortem(error))?;
            self.triggers.note_step(began);
            progress.show(&self.simulation);

            let clock = self.simulation.clock();
            self.watchdog.note_step(clock.step, clock.time);
            let is_last = clock.time >= end;
            let is_due = |every| is_last || holds_multiple(every, from, clock.nearest_until(end));
            let (plan, every_steps) = (self.simulation.plan(), config.checkpoint.every_steps);
            let mut due = Due {
                history: is_due(config.output.history_every),
                streams: places(&plan.streams, |stream| is_due(stream.every)),
                species: places(&plan.species, |species| is_due(species.every)),
                histograms: places(&plan.histograms, |histogram| is_due(histogram.every)),
                checkpoint: is_last || every_steps.is_some_and(|n| clock.step.is_multiple_of(n)),
            };
            let out_of_steps = config
                .time
                .max_steps
                .is_some_and(|limit| clock.step >= limit);
            let is_asked = self.simulation.requests != Requests::default();
            if due == Due::default() && !out_of_steps && !is_asked {
                continue;
            }

            // A failed state must never become a checkpoint.
            let settled = self.watchdog.during_step(|| self.simulation.settle());
            settled.map_err(|error| self.post_mortem(error))?;
            let mut requests = std::mem::take(&mut self.simulation.requests);
            let stop = Stop::first_of(requests, out_of_steps).filter(|_| !is_last);
            due.checkpoint |= requests.checkpoint || stop.is_some();
            if stop.is_some() || is_last {
                self.watchdog.lift_deadline();
            }
            self.write(due)?;
            if stop.is_some() {
                // It may have come after the last look, and outranks a signal.
                requests.stop_file |= self.outputs.take_stop_file()?;
                // The checkpoint does not know of this row, so a resumed run drops it again.
                self.write(Due {
                    history: true,
                    ..Due::default()
                })?;
                return Ok(Stop::first_of(requests, out_of_steps));
            }
        }
        self.outputs.take_stop_file()?;
        Ok(None)
    }

    /// Says when the resistivity first shortens the step, and whenever it has halved it again.
    fn log_shorter_step(&self, logged: &mut f64) {
        let (dt, usual) = (self.simulation.resistive_step(), self.simulation.plan().dt);
        if dt < usual.min(0.5 * *logged) {
            let [time, dt, usual] = [self.simulation.time(), dt, usual].map(words::number);
            log::info!(
                "at t = {time} the resistivity shortens the step to {dt}, from the {usual} of scheme.cfl"
            );
            *logged = self.simulation.resistive_step();
        }
    }

    fn write(&mut self, due: Due) -> Result<()> {
        let stopwatch = &self.watchdog.stopwatch;
        let began = stopwatch.elapsed();
        if due.history {
            self.outputs.history(&self.simulation)?;
        }
        for place in due.streams {
            self.outputs.stream(&self.simulation, place)?;
            self.triggers.note_snapshot(began);
        }
        for place in due.histograms {
            self.outputs.histogram(&mut self.simulation, place)?;
        }
        for place in due.species {
            self.outputs.species(&mut self.simulation, place)?;
            self.triggers.note_snapshot(began);
        }
        if due.checkpoint {
            let began = stopwatch.elapsed();
            self.last_checkpoint = self.outputs.checkpoint(&self.simulation)?;
            self.triggers.note_checkpoint(began);
        }
        self.output_time += stopwatch.elapsed() - began;
        Ok(())
    }

    /// Leaves the failed state to inspect, and says where.
    fn post_mortem(&mut self, error: Error) -> Error {
        let (began, step) = (Instant::now(), self.simulation.steps());
        let outcome = match self.outputs.post_mortem(&self.simulation) {
            Ok(path) => format!("The state after step {step} is in {}", path.display()),
            Err(unsaved) => format!("The state could not be saved: {unsaved}"),
        };
        self.output_time += began.elapsed();
        Error::failed(format!("{error}\n  {outcome}"))
    }
}
