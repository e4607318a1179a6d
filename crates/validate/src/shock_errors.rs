//! How well a run has captured a single shock.

use std::f64::consts::SQRT_2;

use splitmhd_core::{State, Vec3};
use splitmhd_problems::{Jump, Setup};
use splitmhd_simulation::{Error, Result};

use super::measure::{P, Quantity, RHO, crossing, largest, mean, values};
use super::trial::Trial;

/// A long run lasts until this many cells of plasma have been shocked.
const SHOCKED_CELLS: f64 = 40.0;
/// It also lasts as long as light takes to cross this many.
const LIGHT_CELLS: f64 = 150.0;
/// Limits on cost. They cut short the slowest shocks, and those that their own wake keeps up with.
const LONGEST_TIME: f64 = 8000.0;
const LONGEST_PATH: f64 = 1000.0;
/// Cells between the boundaries and the shock or its starting place.
const MARGIN: f64 = 20.0;

/// Errors against the jump conditions.
#[derive(Clone, Copy)]
pub(super) struct ShockErrors {
    /// Relative error of the mean density behind the shock.
    pub(super) rho: f64,
    /// The same for pressure.
    pub(super) p: f64,
    /// The highest pressure anywhere, over the exact one behind the shock.
    pub(super) peak: f64,
    /// Cells by which the middle of the density jump trails the exact shock.
    pub(super) lag: f64,
    /// The cells of plasma that have crossed the shock.
    pub(super) shocked_cells: f64,
}

impl ShockErrors {
    /// Measures a `shock` problem that starts at the origin, along x or along a square's diagonal.
    ///
    /// The state is the mean over the middle half of the plasma that has crossed the shock. That
    /// leaves out the shock's own width and the blemish where it started.
    pub(super) fn of(trial: &Trial) -> Result<Self> {
        let Jump {
            upstream,
            downstream,
            speed,
        } = jump(trial)?;
        let (x, line) = along_normal(trial);
        let (front, end) = (speed * trial.time(), x[x.len() - 1]);
        let back = (downstream.velocity().x * trial.time()).min(end);
        let [from, to] = [0.25, 0.75].map(|fraction| front + fraction * (back - front));
        let index = |place: f64| x.partition_point(|&x| x < place);
        let behind = &line[index(from)..index(to)];
        let error =
            |quantity: Quantity| mean(&values(behind, quantity)) / quantity(&downstream) - 1.0;
        let middle = crossing(
            &x,
            &values(&line, RHO),
            0.5 * (upstream.rho + downstream.rho),
        );
        Ok(Self {
            rho: error(RHO),
            p: error(P),
            peak: largest(values(&line, P)) / downstream.p,
            lag: (middle - front) / trial.spacing(),
            shocked_cells: (downstream.velocity().x - speed) * trial.time() / trial.spacing(),
        })
    }

    /// The larger of the errors in density and pressure.
    pub(super) fn state(&self) -> f64 {
        largest([self.rho.abs(), self.p.abs()])
    }
}

/// The exact states of a `shock` problem.
pub(super) fn jump(trial: &Trial) -> Result<Jump> {
    match trial.setup() {
        Some(Setup::Shock(shock)) => shock.jump(trial.eos()).map_err(Error::failed),
        other => Err(Error::failed(format!("{other:?} is not a shock"))),
    }
}

/// The changes to a preset that give `jump` a grid of unit cells, and time enough to shock
/// some tens of cells. In two dimensions it runs along the diagonal.
pub(super) fn long_run(jump: Jump, dims: usize) -> String {
    let outflow = jump.downstream.velocity().x;
    let longest = LONGEST_TIME.min(LONGEST_PATH / jump.speed.abs());
    let end = (SHOCKED_CELLS / (outflow - jump.speed)).clamp(LIGHT_CELLS, longest);
    let front = jump.speed * end;
    let back = (outflow * end).min(front + 2.0 * SHOCKED_CELLS);
    let shrink = if dims == 1 { 1.0 } else { SQRT_2 };
    let lower = (front.min(0.0) / shrink - MARGIN * dims as f64).floor();
    let upper = (back.max(0.0) / shrink + MARGIN * dims as f64).ceil();
    let [cells, lower, upper] =
        [upper - lower, lower, upper].map(|value| vec![value.to_string(); dims].join(","));
    let oblique = if dims == 1 {
        ""
    } else {
        "grid.boundary=[fixed,fixed] problem.direction=[1,1,0]"
    };
    format!(
        "time.end={end} grid.cells=[{cells}] grid.lower=[{lower}] grid.upper=[{upper}] {oblique}"
    )
}

/// Distances from the origin, and states, on the x axis or on the diagonal of a square.
fn along_normal(trial: &Trial) -> (Vec<f64>, Vec<State>) {
    let stride = if trial.dims() == 1 {
        1
    } else {
        trial.width() + 1
    };
    let distance = |point: Vec3| point.norm().copysign(point.x);
    let cells = trial
        .positions()
        .into_iter()
        .map(distance)
        .zip(trial.states());
    cells.step_by(stride).unzip()
}
