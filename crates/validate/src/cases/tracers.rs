//! Tracers: conserved, bounded, and of the scheme's order.

use std::f64::consts::TAU;

use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{l1, largest, order};
use crate::trial::Trial;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    explosions(lab)?;
    for (scheme, least) in [("tvd2", 1.7), ("weno3", 2.8), ("weno5", 4.5)] {
        let error = |cells: usize| -> Result<f64> {
            let trial = lab.run_yaml(&format!(
                "
problem: {{type: formula, rho: 1 + 0.3*cos(2*pi*x), p: 1, v: [0.5, 0, 0], b: [100, 50, 0]}}
tracers: {{dye: sin(2*pi*x)}}
scheme: {{reconstruction: {scheme}, integrator: rk4}}
grid: {{cells: [{cells}], lower: 0, upper: 1, boundary: periodic}}
time: {{end: 2}}"
            ))?;
            let exact: Vec<f64> = trial.centres(0).iter().map(|x| (TAU * x).sin()).collect();
            Ok(l1(&trial.tracer(0), &exact))
        };
        let measured = order(error(80)?, error(160)?);
        lab.measure(
            format!("Order of a smooth tracer, {scheme}, 80 to 160 cells"),
            measured,
        )
        .at_least(least);
    }
    Ok(())
}

fn total(trial: &Trial, tracer: usize) -> f64 {
    let masses = trial.values(|state| state.rho * state.lorentz());
    masses
        .iter()
        .zip(trial.tracer(tracer))
        .map(|(mass, value)| mass * value)
        .sum()
}

/// Sharp explosions in closed boxes, with a tracer of the hot gas, a noisy one and a uniform one.
fn explosions(lab: &mut Lab) -> Result<()> {
    let (mut drifts, mut changes, mut excesses, mut retried) =
        (Vec::new(), Vec::new(), Vec::new(), 0);
    let (plane, cube) = (
        lab.pick("[96, 96]", "[48, 48]"),
        lab.pick("[32, 32, 32]", "[16, 16, 16]"),
    );
    for (cells, b0, scheme, rho) in [
        (plane, 0.01, "weno3", 1e-2),
        (plane, 0.1, "weno5", 1e-2),
        (plane, 1e4, "weno3", 1e-4),
        (cube, 1.0, "weno3", 1e-4),
    ] {
        let mut trial = lab.start_yaml(&format!(
            r#"
problem:
  type: formula
  constants: {{inside: x^2 + y^2 + z^2 < 0.1}}
  rho: if(inside, {rho}, 1e-4)
  p: if(inside, 1, 3e-5)
  b: [{b0}, 0.5*{b0}, 0]
tracers: {{hot: inside, noisy: (1 + noise(1))/2, uniform: 0.7}}
scheme: {{reconstruction: {scheme}}}
grid: {{cells: {cells}, lower: -1, upper: 1, boundary: periodic}}
time: {{end: 1.2}}"#
        ))?;
        let totals = [0, 1].map(|tracer| total(&trial, tracer));
        for time in [0.05, 0.1, 0.3, 0.6, 1.2] {
            trial.run_to(time)?;
            excesses.extend(
                [trial.tracer(0), trial.tracer(1)]
                    .concat()
                    .iter()
                    .map(|value| (value - 0.5).abs() - 0.5),
            );
        }
        changes.extend([0, 1].map(|tracer| (total(&trial, tracer) / totals[tracer] - 1.0).abs()));
        drifts.extend(
            trial
                .tracer(2)
                .iter()
                .map(|value| (value / 0.7 - 1.0).abs()),
        );
        retried += trial.totals().retried_cells;
    }
    lab.measure("Explosions in 2D and 3D: cells retried", retried as f64)
        .at_least(1.0);
    lab.measure("Largest change of a uniform tracer", largest(drifts))
        .at_most(1e-13);
    lab.measure(
        "Largest relative change of a tracer's total",
        largest(changes),
    )
    .at_most(1e-12);
    lab.measure(
        "Furthest beyond a tracer's initial range",
        largest(excesses),
    )
    .at_most(0.01);
    Ok(())
}
