//! Test particles and markers, against orbits that are known.

use std::f64::consts::{FRAC_PI_2, TAU};

use splitmhd_core::Vec3;
use splitmhd_particles::Particle;
use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{largest, mean, order};
use crate::trial::Trial;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    gyration(lab)?;
    electric_drift(lab)?;
    gradient_drift(lab)?;
    mirror(lab)?;
    markers_in_a_wave(lab)?;
    ideal_ropes(lab)?;
    resistive_current(lab)
}

/// Runs to the end, and returns each particle before and after.
fn orbits(trial: &mut Trial) -> Result<Vec<(Particle, Particle)>> {
    let before = trial.particles();
    trial.finish()?;
    Ok(before.into_iter().zip(trial.particles()).collect())
}

/// Adds a relative error, and the order from that at twice the resolution.
fn converges(lab: &mut Lab, name: &str, [coarse, fine]: [f64; 2]) {
    lab.measure(format!("{name}: relative error"), coarse.abs())
        .at_most(0.01);
    lab.measure("The same: order", order(coarse.abs(), fine.abs()))
        .at_least(1.8);
}

fn gyration(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start_yaml(
        "
problem: {type: formula, rho: 1, p: 1, b: [60, -48, 64]}
particles:
  charges: {count: 8, charge_to_mass: -20, u: [1, 2, -2], temperature: 0.01}
grid: {cells: [5, 4], lower: 0, upper: 1, boundary: periodic}
time: {end: 1e4*2*pi*4/2000}",
    )?;
    let changes = orbits(&mut trial)?
        .into_iter()
        .map(|(before, after)| (after.lorentz() / before.lorentz() - 1.0).abs());
    lab.measure(
        "Gyration for over 1e4 turns: change of the energy",
        largest(changes),
    )
    .at_most(1e-12);
    lab.count_warnings("The same, with a gyroradius below a cell", &trial, 1);
    Ok(())
}

/// A charge starts at rest, in plasma that moves along y at γ = 10. Its orbit is a boosted circle.
fn electric_drift(lab: &mut Lab) -> Result<()> {
    let (boost, u) = (10.0, 99_f64.sqrt());
    // In the plasma's frame B = 1 and q/m = 1e4, and a turn takes 2π of this proper time.
    let (unit, phase) = (1e-4, 4.25 * TAU);
    let end = unit * (boost * boost * phase - u * u * phase.sin());
    let exact = unit * boost * u * (phase - phase.sin());
    let mut errors = [0.0; 2];
    for (error, (cells, substeps)) in errors.iter_mut().zip([(4, 32), (8, 64)]) {
        let mut trial = lab.start_yaml(&format!(
            "
problem: {{type: formula, rho: 1e-3, p: 1e-3, u: [0, {u}, 0], b: [0, 0, {boost}]}}
particles:
  charges: {{count: 1, charge_to_mass: -1e4, u: [0, 0, 0], substeps_per_turn: {substeps}}}
grid: {{cells: [{cells}], lower: 0, upper: 0.008, boundary: periodic}}
time: {{end: {end}}}"
        ))?;
        let (before, after) = orbits(&mut trial)?[0];
        *error = (after.position[1] - before.position[1]) / exact - 1.0;
    }
    converges(lab, "E × B drift at γ = 10", errors);
    Ok(())
}

/// A charge drifts along y at u² B′/(2γ (q/m) B²), with B at its guiding centre. The periodic Bz
/// is 1 + x/2 near the charges, to fifth order.
fn gradient_drift(lab: &mut Lab) -> Result<()> {
    const CHARGE: f64 = 400.0;
    let field = |charge: &Particle| 1.0 + 0.5 * charge.position[0];
    let mut errors = [0.0; 2];
    for (error, (cells, substeps)) in errors.iter_mut().zip([(64, 32), (128, 64)]) {
        let mut trial = lab.start_yaml(&format!(
            "
problem: {{type: formula, constants: {{f: 1 + sin(x)*2/3 - sin(2*x)/12}}, rho: 1, p: 5 - f^2/2, b: [0, 0, f]}}
particles:
  charges: {{count: 16, where: abs(x) < 0.06, charge_to_mass: {CHARGE}, u: [2, 0, 0], substeps_per_turn: {substeps}}}
grid: {{cells: [{cells}], lower: -pi, upper: pi, boundary: periodic}}
scheme: {{reconstruction: weno5}}
time: {{end: 200}}"
        ))?;
        let centre =
            |charge: &Particle| charge.position[1] - charge.u[0] / (CHARGE * field(charge));
        let ratio = |(before, after): &(Particle, Particle)| {
            let exact = 4.0 * 0.5 / (2.0 * before.lorentz() * CHARGE * field(before).powi(2));
            (centre(after) - centre(before)) / (200.0 * exact)
        };
        *error = mean(&Vec::from_iter(orbits(&mut trial)?.iter().map(ratio))) - 1.0;
    }
    converges(lab, "Gradient drift", errors);
    Ok(())
}

/// A current-free field with B = 1 − 0.3 cos x along its axis traps a charge, whose magnetic moment is kept.
fn mirror(lab: &mut Lab) -> Result<()> {
    let (strength, mut errors) = (|x: f64| 1.0 - 0.3 * x.cos(), [0.0; 2]);
    let mut plot =
        LinePlot::new(Axis::linear("t"), Axis::linear("x")).title("A charge between mirrors");
    for (error, (cells, substeps)) in errors.iter_mut().zip([(32, 32), (64, 64)]) {
        let mut trial = lab.start_yaml(&format!(
            "
problem: {{type: formula, rho: 1e-3, p: 1e-3, a: [0, 0, y - 0.3*cos(x)*sinh(y)]}}
particles:
  charges:
    {{count: 1, where: abs(x) < 0.2 && abs(y) < 0.01, charge_to_mass: 500, u: [1, 0, 2], substeps_per_turn: {substeps}}}
grid: {{cells: [{cells}, 7], lower: [-pi, -0.07], upper: [pi, 0.07], boundary: [periodic, fixed]}}
scheme: {{reconstruction: weno5}}
time: {{end: 70}}"
        ))?;
        // B at the turning points, and the period by the midpoint rule in x = reach sin φ.
        let charge = trial.particles()[0];
        let highest = 1.25 * strength(charge.position[0]);
        let reach = ((1.0 - highest) / 0.3).acos();
        let angles = (0..1000).map(|n| FRAC_PI_2 * (f64::from(n) + 0.5) / 1000.0);
        let slowness = angles.map(|angle| {
            reach * angle.cos() / (1.0 - strength(reach * angle.sin()) / highest).sqrt()
        });
        let exact = TAU * mean(&Vec::from_iter(slowness)) * (6.0_f64 / 5.0).sqrt();

        let (times, mut places) = (
            Vec::from_iter((1..=700).map(|n| 0.1 * f64::from(n))),
            Vec::new(),
        );
        for &time in &times {
            trial.run_to(time)?;
            places.push(
                trial
                    .particles()
                    .first()
                    .map_or(f64::NAN, |charge| charge.position[0]),
            );
        }
        let crossings = (1..times.len()).filter(|&n| places[n - 1] * places[n] < 0.0);
        let crossings = Vec::from_iter(
            crossings.map(|n| times[n] - 0.1 * places[n] / (places[n] - places[n - 1])),
        );
        *error = crossings.get(4).map_or(f64::NAN, |fifth| {
            (fifth - crossings[0]) / (2.0 * exact) - 1.0
        });
        plot = plot.series(Series::line(format!("{cells} cells"), &times, &places));
    }
    converges(lab, "Period of the bounce between mirrors", errors);
    lab.draw("particles", plot);
    Ok(())
}

fn markers_in_a_wave(lab: &mut Lab) -> Result<()> {
    let mut errors = [0.0; 2];
    for (error, cells) in errors.iter_mut().zip([40, 80]) {
        let mut trial = lab.start(
            "alfven-wave",
            &format!("grid.cells=[{cells}] time.end=0.7 particles.markers.count=20"),
        )?;
        let orbits = orbits(&mut trial)?;
        let (length, dt) = (trial.grid().size(), trial.time() / 2000.0);
        let miss = |(before, after): &(Particle, Particle)| {
            let exact = (0..2000).map(|n| f64::from(n) * dt).fold(
                Vec3::from(before.position),
                |x, time| {
                    let midway = x + trial.exact_state(x, time).velocity() * (0.5 * dt);
                    x + trial.exact_state(midway, time + 0.5 * dt).velocity() * dt
                },
            );
            let miss = Vec3::from(after.position) - exact;
            Vec3 {
                x: miss.x - length * (miss.x / length).round(),
                ..miss
            }
            .norm()
                / trial.time()
        };
        *error = mean(&Vec::from_iter(orbits.iter().map(miss)));
    }
    converges(
        lab,
        "Markers in the Alfvén wave, distance from the exact path over ct",
        errors,
    );
    Ok(())
}

fn ideal_ropes(lab: &mut Lab) -> Result<()> {
    let charges = "particles.charges={count: 2000, charge_to_mass: 1, temperature: 3}";
    let mut trial = lab.start_with("abc", "grid.cells=[64,65] time.end=4", &[charges])?;
    trial.finish()?;
    let [parallel, across] = [
        |charge: &Particle| charge.gain_parallel,
        |charge: &Particle| charge.gain_perpendicular,
    ]
    .map(|gain: fn(&Particle) -> f64| {
        largest(trial.particles().iter().map(|charge| gain(charge).abs()))
    });
    lab.measure(
        "ABC: largest gain from E along B, over that from E across B",
        parallel / across,
    )
    .at_most(1e-13);
    Ok(())
}

/// A force-free field has E = ηJ along B, of the same size everywhere.
fn resistive_current(lab: &mut Lab) -> Result<()> {
    let (charge, eta, current, end) = (50.0, 1e-4, 100.0 * TAU, 2.0);
    let mut trial = lab.start_yaml(&format!(
        "
problem: {{type: formula, rho: 1, p: 1, b: [0, 100*cos(2*pi*x), 100*sin(2*pi*x)]}}
physics: {{resistivity: {eta}}}
particles:
  charges: {{count: 50, charge_to_mass: {charge}}}
grid: {{cells: [64], lower: 0, upper: 1, boundary: periodic}}
scheme: {{reconstruction: weno5}}
time: {{end: {end}}}"
    ))?;
    trial.finish()?;
    // The current decays slowly.
    let rate = eta * TAU * TAU;
    let exact = charge * eta * current * (1.0 - f64::exp(-rate * end)) / rate;
    let charges = trial.particles();
    let errors = charges
        .iter()
        .map(|charge| (Vec3::from(charge.u).norm() / exact - 1.0).abs());
    lab.measure(
        "Uniform resistive current: error of u against (q/m) ηJt",
        largest(errors),
    )
    .at_most(0.01);
    let errors = charges
        .iter()
        .map(|charge| (charge.gain_parallel / (charge.lorentz() - 1.0) - 1.0).abs());
    lab.measure(
        "The same: share of the gain that is not from E along B",
        largest(errors),
    )
    .at_most(1e-4);
    Ok(())
}
