//! A map of where shocks are captured well.
//!
//! The map has no published figures to meet. It counts the shocks that reach the standard of the
//! paper's five and writes every error to a table. It is judged only in the range that the
//! manual calls reliable, so that the claim stays true.

use splitmhd_plot::{Axis, Map};

use super::shocks;
use crate::error::Result;
use crate::validate::check::number;
use crate::validate::lab::Lab;
use crate::validate::measure::{P, largest};
use crate::validate::shock_errors::{ShockErrors, Window, jump, long_run};

/// A name, and the shock's velocity across the grid given the speed at which plasma leaves it.
type GridFrame = (&'static str, fn(f64) -> Option<f64>);

const FRAMES: [GridFrame; 4] = [
    ("standing", |_| Some(0.0)),
    ("drifting", |outflow| Some(-0.5 * outflow)),
    ("downstream at rest", |outflow| Some(-outflow)),
    ("upstream at rest", |_| None),
];

struct Sweep {
    family: &'static str,
    machs: &'static [f64],
    angles: &'static [f64],
    /// Upstream pressure for a σ. Slow shocks need cold plasma to stay below the Alfvén speed.
    pressure: fn(f64) -> f64,
    /// Whether the manual calls a shock reliable, given its σ, Mach number and frame.
    is_reliable: fn(f64, f64, &str) -> bool,
}

const FAST: Sweep = Sweep {
    family: "fast",
    machs: &[1.2, 2.0, 5.0],
    angles: &[15.0, 45.0, 90.0],
    pressure: |sigma| sigma.clamp(0.01, 1.0),
    is_reliable: |sigma, mach, frame| {
        // Upstream of a slow-moving front B²/w is about (σ Mach)², and each conversion has a
        // relative error of that many roundings.
        let is_resolved = (sigma * mach).powi(2) * f64::EPSILON < 1e-3;
        sigma < 0.1 || (mach >= 2.0 && is_resolved && !frame.ends_with("at rest"))
    },
};
const SLOW: Sweep = Sweep {
    family: "slow",
    machs: &[1.2, 1.8],
    angles: &[15.0, 45.0, 75.0],
    pressure: |sigma| (0.1 * sigma).min(1.0),
    is_reliable: |sigma, _, _| sigma >= 1.0,
};

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut table =
        "family,sigma,frame,mach,angle,rho_error,p_error,peak,lag_cells,shocked_cells,repaired_cells,verdict\n"
            .to_owned();
    for sweep in [FAST, SLOW] {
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
    is_reliable: bool,
    /// `None` if the run stopped.
    errors: Option<ShockErrors>,
}

impl Outcome {
    fn is_good(&self) -> bool {
        self.errors
            .is_some_and(|errors| errors.state() <= 0.03 && errors.lag.abs() <= 2.0)
    }
}

fn run_sweep(lab: &mut Lab, sweep: &Sweep, table: &mut String) -> Result<()> {
    let family = sweep.family;
    let powers = lab.pick(&[-4, -2, 0, 2, 4, 6][..], &[-2, 0, 2, 4, 6]);
    let mut worst = [(); FRAMES.len()].map(|()| Vec::new());
    let mut all = Vec::new();
    for &power in powers {
        let first = all.len();
        for (&frame, worst) in FRAMES.iter().zip(&mut worst) {
            let outcomes = run_tile(lab, sweep, 10f64.powi(power), frame, table)?;
            // A run that stopped is drawn as wholly wrong.
            let error = |outcome: &Outcome| outcome.errors.map_or(1.0, |errors| errors.state());
            worst.push(largest(outcomes.iter().map(error)));
            all.extend(outcomes);
        }
        let name = format!(
            "σ = 1e{power}: {family} shocks within 3% and 2 cells, of {}",
            all.len() - first
        );
        lab.measure(name, count(&all[first..], Outcome::is_good));
    }
    lab.measure(
        format!("Runs of {family} shocks that stop"),
        count(&all, |outcome| outcome.errors.is_none()),
    );
    all.retain(|outcome| outcome.is_reliable);
    let name = format!(
        "Poor {family} shocks among the {} in the reliable range",
        all.len()
    );
    lab.measure(name, count(&all, |outcome| !outcome.is_good()))
        .at_most(0.0);
    lab.draw("shock-map", error_map(family, powers, &worst.concat()));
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
            let result = capture(lab, &shock, speed)?;
            let outcome = Outcome {
                is_reliable: (sweep.is_reliable)(sigma, mach, frame),
                errors: result.map(|(errors, _)| errors),
            };
            let figures = result.map_or(",,,,,,stopped".to_owned(), |(errors, repaired)| {
                let figures = [
                    errors.rho,
                    errors.p,
                    errors.peak,
                    errors.lag,
                    errors.shocked_cells,
                ];
                let verdict = if outcome.is_good() { "good" } else { "poor" };
                format!("{},{repaired},{verdict}", figures.map(number).join(","))
            });
            *table += &format!("{family},{sigma:e},{frame},{mach},{angle},{figures}\n");
            outcomes.push(outcome);
        }
    }
    Ok(outcomes)
}

fn error_map(family: &str, powers: &[i32], errors: &[f64]) -> Map {
    let span = (
        f64::from(powers[0] - 1),
        f64::from(powers[powers.len() - 1] + 1),
    );
    let ticks: Vec<f64> = powers.iter().copied().map(f64::from).collect();
    let x = Axis::linear("log_{10} σ")
        .range(span.0, span.1)
        .ticks(&ticks);
    let y = Axis::linear("frame")
        .range(0.5, 4.5)
        .ticks(&[1.0, 2.0, 3.0, 4.0]);
    let bar = Axis::log("worst error in ρ or p").range(1e-3, 1.0);
    let title =
        format!("{family}: 1 standing, 2 drifting, 3 downstream at rest, 4 upstream at rest");
    Map::new(errors, [powers.len(), FRAMES.len()], x, y, bar).title(title)
}

/// Runs one shock in 1D. Returns its errors and repaired cells, or `None` if the run stops.
fn capture(
    lab: &Lab,
    shock: &str,
    speed: fn(f64) -> Option<f64>,
) -> Result<Option<(ShockErrors, u64)>> {
    let standing = jump(&lab.start("shock-fs5", &format!("{shock} problem.speed=0"))?)?;
    let speed = speed(standing.downstream.velocity().x)
        .map_or("null".to_owned(), |speed| speed.to_string());
    let shock = format!("{shock} problem.speed={speed}");
    let grid = long_run(jump(&lab.start("shock-fs5", &shock)?)?, 1);
    let mut trial = lab.start("shock-fs5", &format!("{shock} {grid}"))?;
    if let Err(error) = trial.finish() {
        log::warn!("{shock}: {error}");
        return Ok(None);
    }
    Ok(Some((
        ShockErrors::of(&trial, Window::Shocked)?,
        trial.totals().repaired_cells,
    )))
}

/// The paper's shocks at 45° to a 2D grid.
fn across_the_grid(lab: &mut Lab) -> Result<()> {
    for &name in lab.pick(&["FS7", "FS5", "SS1", "FS5A"][..], &["FS7"]) {
        let preset = shocks::preset(name);
        let trial = lab.run(&preset, &long_run(jump(&lab.start(&preset, "")?)?, 2))?;
        let errors = ShockErrors::of(&trial, Window::Shocked)?;
        let state = lab.measure(
            format!("{name} at 45° in 2D: error in ρ or p"),
            errors.state(),
        );
        if shocks::is_heated(name) {
            state.at_most(0.03);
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
