//! Regions as absorbing layers, nozzles and floors.

use splitmhd_core::Vec3;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{RHO, largest};
use crate::trial::Trial;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    for sigma in [1.0, 1e4, 1e9] {
        absorbing_layer(lab, "fast", sigma)?;
        absorbing_layer(lab, "Alfvén", sigma)?;
    }
    let relaxed = lab.run_yaml(
        "
problem: {type: formula, rho: 1, p: 1, b: [30, 40, 0]}
regions: [{where: 1, rate: 3, rho: 5}]
grid: {cells: [4], lower: 0, upper: 1, boundary: periodic}
time: {end: 0.7}",
    )?;
    lab.measure("Relaxation: ρ", relaxed.values(RHO)[0])
        .near(5.0 - 4.0 * (-2.1_f64).exp(), 1e-12);
    nozzle(lab, "mirror")?;
    nozzle(lab, "conductor")
}

/// The energy of the waves on a uniform field `b`.
fn wave_energy(trial: &Trial, b: Vec3) -> f64 {
    let states = trial.states().into_iter();
    states
        .map(|state| (state.b - b).norm_squared() + state.electric_field().norm_squared())
        .sum()
}

/// A pulse runs into 20 absorbing cells in front of a wall.
fn absorbing_layer(lab: &mut Lab, wave: &str, sigma: f64) -> Result<()> {
    let (b0, speed) = ((5.0 * sigma).sqrt(), (sigma / (1.0 + sigma)).sqrt());
    let (b, pulse) = if wave == "fast" {
        (
            Vec3::new(0.0, b0, 0.0),
            format!("v: [{speed}*pulse, 0, 0], b: [0, {b0}*(1 + pulse), 0]"),
        )
    } else {
        (
            Vec3::new(b0, 0.0, 0.0),
            format!("v: [0, -{speed}*pulse, 0], b: [{b0}, {b0}*pulse, 0]"),
        )
    };
    let (bx, by) = (b.x, b.y);
    // In a fast wave the plasma is compressed with the field.
    let plasma = if wave == "fast" {
        "rho: 1 + pulse, p: 1 + 4/3*pulse"
    } else {
        "rho: 1, p: 1"
    };
    let mut trial = lab.start_yaml(&format!(
        r#"
problem: {{type: formula, constants: {{pulse: "0.01*exp(-((x - 0.6)/0.05)^2)"}}, {plasma}, {pulse}}}
regions:
  - {{where: x > 0.9, rate: 200*((x - 0.9)/0.1)^2, rho: 1, p: 1, v: [0, 0, 0], b: [{bx}, {by}, 0]}}
grid: {{cells: [200], lower: 0, upper: 1, boundary: conductor}}
time: {{end: {}}}"#,
        0.8 / speed
    ))?;
    let sent = wave_energy(&trial, b);
    trial.finish()?;
    let name = format!("Absorbing layer, σ = {sigma:e}: energy returned of a {wave} pulse");
    lab.measure(
        name.replace("a Alf", "an Alf"),
        wave_energy(&trial, b) / sent,
    )
    .at_most(0.01);
    Ok(())
}

/// A jet from a hole in a wall, along a strong field, into plasma with a density floor.
fn nozzle(lab: &mut Lab, wall: &str) -> Result<()> {
    let mut trial = lab.start_yaml(
        &"
problem: {type: formula, rho: 1, p: 0.01, b: [1e4, 0, 0]}
tracers: {jet: 0}
regions:
  - {where: x < 0 && abs(y) < 0.25, rho: 0.1, p: 0.01, u: [5, 0, 0], jet: 1}
  - {where: rho < 0.09, rho: 0.09}
grid: {cells: [96, 32], lower: [0, -0.5], upper: [3, 0.5], boundary: [[WALL, outflow], periodic]}
time: {end: 2}"
            .replace("WALL", wall),
    )?;
    let start = trial.totals();
    trial.finish()?;
    let end = trial.totals();
    lab.measure(
        format!("Nozzle in a {wall} at σ = 1e9: mass that enters"),
        end.mass_boundaries,
    )
    .near(0.1 * 5.0 * 0.5 * 2.0, 0.02);
    lab.measure("The same: least ρ, with a floor of 0.09", end.min_rho)
        .at_least(0.09);
    lab.measure(
        "The same: largest value of the jet's tracer",
        largest(trial.tracer(0)),
    )
    .near(1.0, 0.01);
    lab.close_budgets("The same", &start, &end);
    Ok(())
}
