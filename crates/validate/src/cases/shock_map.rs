//! A map of where shocks are captured well.
//!
//! Every shock is held to the standard of the paper's five. Those that miss it are counted as
//! known misses, and a grossly wrong fast shock must at least have raised a warning.

use splitmhd_plot::{Axis, Map};
use splitmhd_simulation::Result;

use super::shocks;
use crate::check::number;
use crate::lab::Lab;
use crate::measure::{P, largest};
use crate::shock_errors::{ShockErrors, jump, long_run};

/// A name, and the shock's velocity across the grid given the speed at which plasma leaves it.
type GridFrame = (&'static str, fn(f64) -> Option<f64>);

const FRAMES: [GridFrame; 4] = [
    ("standing", |_| Some(0.0)),
    ("drifting", |outflow| Some(-0.5 * outflow)),
    ("downstream at rest", |outflow| Some(-outflow)),
    ("upstream at rest", |_| None),
];

/// A σ, and the poor shocks known at it in the full and in the quick sweep: regression pins.
type Column = (f64, [u32; 2]);

struct Sweep {
    name: &'static str,
    family: &'static str,
    columns: &'static [Column],
    machs: &'static [f64],
    angles: &'static [f64],
    /// Upstream pressure for a σ. Slow shocks need cold plasma to stay below the Alfvén speed.
    pressure: fn(f64) -> f64,
    /// Whether the manual calls a shock right, given its σ, Mach number and frame.
    is_reliable: fn(f64, f64, &str) -> bool,
}

// At σ = 1e6 rounding errors decide a few shocks, so that count scatters from 17 to 20.
#[rustfmt::skip]
const FAST: Sweep = Sweep {
    name: "fast",
    family: "fast",
    columns: &[
        (1e-4, [0, 0]), (1e-2, [0, 0]), (1.0, [2, 1]), (3.0, [6, 0]), (10.0, [10, 2]),
        (30.0, [14, 0]), (1e2, [13, 2]), (1e4, [16, 0]), (1e6, [20, 2]),
    ],
    machs: &[1.2, 2.0, 5.0],
    angles: &[15.0, 45.0, 90.0],
    pressure: |sigma| sigma.clamp(0.01, 1.0),
    is_reliable: |sigma, mach, frame| {
        // Upstream of a slow-moving front B²/w is about (σ Mach)², and each conversion has a
        // relative error of that many roundings.
        let is_resolved = (sigma * mach).powi(2) * f64::EPSILON < 1e-3;
        sigma <= 0.01 || (mach >= 2.0 && is_resolved && !frame.ends_with("at rest"))
    },
};
#[rustfmt::skip]
const COLD: Sweep = Sweep {
    name: "cold fast",
    columns: &[
        (1.0, [10, 1]), (3.0, [14, 0]), (10.0, [19, 1]), (30.0, [22, 0]), (1e2, [23, 2]), (1e4, [24, 0]),
    ],
    pressure: |_| 1e-3,
    is_reliable: |_, _, _| false,
    ..FAST
};
#[rustfmt::skip]
const SLOW: Sweep = Sweep {
    name: "slow",
    family: "slow",
    columns: &[
        (1e-4, [9, 0]), (1e-2, [0, 0]), (1.0, [0, 0]), (3.0, [0, 0]), (10.0, [0, 0]),
        (30.0, [0, 0]), (1e2, [0, 0]), (1e4, [0, 0]), (1e6, [0, 0]),
    ],
    machs: &[1.2, 1.8],
    angles: &[15.0, 45.0, 75.0],
    pressure: |sigma| (0.1 * sigma).min(1.0),
    is_reliable: |sigma, _, _| sigma >= 0.01,
};

/// The σ of the quick sweep.
const QUICK: [f64; 5] = [1e-2, 1.0, 10.0, 1e2, 1e6];
/// An error in ρ or p that no run should give without a warning.
const GROSS_ERROR: f64 = 0.25;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut table = "family,sigma,frame,mach,angle,rho_error,p_error,peak,lag_cells,\
        shocked_cells,repaired_cells,verdict,upstream_p,warnings\n"
        .to_owned();
    for sweep in [FAST, COLD, SLOW] {
        let quick = Sweep {
            machs: &sweep.machs[1..2],
            angles: &[45.0],
            ..sweep
        };
        run_sweep(lab, &lab.pick(sweep, quick), &mut table)?;
    }
    lab.findings.tables.push(("shock-map.csv", table));
    across_the_grid(lab)
}

/// One shock of a sweep.
struct Outcome {
    /// `None` if the run stopped.
    errors: Option<ShockErrors>,
    repaired_cells: u64,
    warnings: usize,
    is_reliable: bool,
}

impl Outcome {
    fn is_poor(&self) -> bool {
        !(self.errors).is_some_and(|errors| errors.state() <= 0.03 && errors.lag.abs() <= 2.0)
    }

    fn is_wrong_in_silence(&self) -> bool {
        self.warnings == 0
            && self
                .errors
                .is_some_and(|errors| errors.state() > GROSS_ERROR)
    }
}

fn run_sweep(lab: &mut Lab, sweep: &Sweep, table: &mut String) -> Result<()> {
    let (name, is_quick) = (sweep.name, lab.is_quick());
    let known = |counts: [u32; 2]| 0.0..=f64::from(counts[usize::from(is_quick)]);
    let mut worst = [(); FRAMES.len()].map(|()| Vec::new());
    let (mut all, mut sigmas) = (Vec::new(), Vec::new());
    for &(sigma, poor) in sweep.columns {
        if is_quick && !QUICK.contains(&sigma) {
            continue;
        }
        sigmas.push(sigma);
        let first = all.len();
        for (&frame, worst) in FRAMES.iter().zip(&mut worst) {
            let outcomes = run_tile(lab, sweep, sigma, frame, table)?;
            // A run that stopped is drawn as wholly wrong.
            let error = |outcome: &Outcome| outcome.errors.map_or(1.0, |errors| errors.state());
            worst.push(largest(outcomes.iter().map(error)));
            all.extend(outcomes);
        }
        let (sigma, runs) = (number(sigma), all.len() - first);
        let row = format!("σ = {sigma}: {name} shocks off by 3% or 2 cells, of {runs}");
        lab.measure(row, count(&all[first..], Outcome::is_poor))
            .at_most(0.0)
            .known_miss(known(poor));
    }
    let stopped = count(&all, |outcome| outcome.errors.is_none());
    lab.measure(format!("Runs of {name} shocks that stop"), stopped)
        .at_most(0.0);
    let row = format!("Runs of {name} shocks off by 25% with no warning");
    lab.measure(row, count(&all, Outcome::is_wrong_in_silence))
        .at_most(0.0);
    all.retain(|outcome| outcome.is_reliable);
    if !all.is_empty() {
        let row = format!(
            "Poor {name} shocks among the {} that the manual calls right",
            all.len()
        );
        lab.measure(row, count(&all, Outcome::is_poor)).at_most(0.0);
    }
    lab.draw("shock-map", error_map(name, &sigmas, &worst.concat()));
    Ok(())
}

fn count(outcomes: &[Outcome], holds: fn(&Outcome) -> bool) -> f64 {
    outcomes.iter().filter(|outcome| holds(outcome)).count() as f64
}

/// Runs every Mach number and angle at one σ and in one frame, and adds them to `table`.
fn run_tile(
    lab: &Lab,
    sweep: &Sweep,
    sigma: f64,
    (frame, speed): GridFrame,
    table: &mut String,
) -> Result<Vec<Outcome>> {
    let (family, p) = (sweep.family, (sweep.pressure)(sigma));
    let mut outcomes = Vec::new();
    for &mach in sweep.machs {
        for angle in sweep.angles {
            let shock = format!(
                "problem.family={family} problem.sigma={sigma} problem.mach={mach} problem.angle={angle} problem.p={p}"
            );
            let outcome = capture(lab, &shock, speed, (sweep.is_reliable)(sigma, mach, frame))?;
            let figures = outcome.errors.map_or(",,,,,,stopped".to_owned(), |errors| {
                let figures = [
                    errors.rho,
                    errors.p,
                    errors.peak,
                    errors.lag,
                    errors.shocked_cells,
                ];
                let verdict = if outcome.is_poor() { "poor" } else { "good" };
                format!(
                    "{},{},{verdict}",
                    figures.map(number).join(","),
                    outcome.repaired_cells
                )
            });
            let warnings = outcome.warnings;
            *table +=
                &format!("{family},{sigma:e},{frame},{mach},{angle},{figures},{p},{warnings}\n");
            outcomes.push(outcome);
        }
    }
    Ok(outcomes)
}

fn error_map(name: &str, sigmas: &[f64], errors: &[f64]) -> Map {
    let places: Vec<f64> = (1..=sigmas.len()).map(|place| place as f64).collect();
    let names: Vec<String> = sigmas.iter().copied().map(number).collect();
    let x = Axis::linear(format!("σ = {}", names.join(", ")))
        .range(0.5, sigmas.len() as f64 + 0.5)
        .ticks(&places);
    let y = Axis::linear("frame")
        .range(0.5, 4.5)
        .ticks(&[1.0, 2.0, 3.0, 4.0]);
    let bar = Axis::log("worst error in ρ or p").range(1e-3, 1.0);
    let title = format!("{name}: 1 standing, 2 drifting, 3 downstream at rest, 4 upstream at rest");
    Map::new(errors, [sigmas.len(), FRAMES.len()], x, y, bar).title(title)
}

/// Runs one shock in 1D.
fn capture(
    lab: &Lab,
    shock: &str,
    speed: fn(f64) -> Option<f64>,
    is_reliable: bool,
) -> Result<Outcome> {
    let standing = jump(&lab.start("shock-fs5", &format!("{shock} problem.speed=0"))?)?;
    let speed = speed(standing.downstream.velocity().x)
        .map_or("null".to_owned(), |speed| speed.to_string());
    let shock = format!("{shock} problem.speed={speed}");
    let grid = long_run(jump(&lab.start("shock-fs5", &shock)?)?, 1);
    let mut trial = lab.start("shock-fs5", &format!("{shock} {grid}"))?;
    let finished = trial
        .finish()
        .inspect_err(|error| log::warn!("{shock}: {error}"));
    Ok(Outcome {
        errors: finished
            .ok()
            .map(|()| ShockErrors::of(&trial))
            .transpose()?,
        repaired_cells: trial.totals().repaired_cells,
        warnings: trial.warnings(),
        is_reliable,
    })
}

/// The paper's shocks at 45° to a 2D grid.
fn across_the_grid(lab: &mut Lab) -> Result<()> {
    for &name in lab.pick(&["FS7", "FS5", "SS1", "FS5A"][..], &["FS7"]) {
        let preset = shocks::preset(name);
        let trial = lab.run(&preset, &long_run(jump(&lab.start(&preset, "")?)?, 2))?;
        let errors = ShockErrors::of(&trial)?;
        let state = lab.measure(
            format!("{name} at 45° in 2D: error in ρ or p"),
            errors.state(),
        );
        state.at_most(if name == "FS7" { 0.002 } else { 0.03 });
        if name == shocks::UNHEATED {
            state.known_miss(0.0..=0.2);
        }
        lab.measure(
            format!("{name} at 45° in 2D: error in position, cells"),
            errors.lag,
        )
        .between(-2.0, 2.0);
        lab.draw(
            "shocks-oblique",
            trial.map(
                &format!("Shock {name} at 45°"),
                Axis::linear("p"),
                &trial.values(P),
            ),
        );
    }
    Ok(())
}
