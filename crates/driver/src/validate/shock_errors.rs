//! How well a run has captured a single shock.

use splitmhd_core::{State, Vec3};
use splitmhd_problems::{Jump, Setup};

use super::measure::{P, Quantity, RHO, crossing, largest, mean, values};
use super::trial::Trial;
use crate::error::{Error, Result};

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
}

impl ShockErrors {
    /// Measures a `shock` problem that starts at the origin, along x or along a square's diagonal.
    ///
    /// The means cover the middle half of the plasma that has been shocked during the run. That
    /// leaves out the shock's own width, and the blemish where it started as a sharp jump.
    pub(super) fn of(trial: &Trial) -> Result<Self> {
        let Jump {
            upstream,
            downstream,
            speed,
        } = jump(trial)?;
        let (x, line) = along_normal(trial);
        let front = speed * trial.time();
        let back = (downstream.velocity().x * trial.time()).min(x[x.len() - 1]);
        let index = |fraction: f64| x.partition_point(|&x| x < front + fraction * (back - front));
        let behind = &line[index(0.25)..index(0.75)];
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
        Setup::Shock(shock) => shock.jump(trial.gamma()).map_err(Error::failed),
        other => Err(Error::failed(format!("{other:?} is not a shock"))),
    }
}

/// Distances from the origin, and states, on the x axis or on the diagonal of a square.
pub(super) fn along_normal(trial: &Trial) -> (Vec<f64>, Vec<State>) {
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
