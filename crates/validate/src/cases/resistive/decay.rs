//! A field with curl B = kB keeps its shape and decays at the rate ηk², whatever σ is.

use std::f64::consts::{PI, TAU};

use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, largest};
use crate::trial::Trial;

const ETA: f64 = 1e-3;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    rotating_field(lab)?;
    other_settings(lab)?;
    along_the_diagonal(lab)?;
    curved_grids(lab)?;
    between_conductors(lab)
}

/// Runs to the end, and returns the rate at which the part of B along the initial field has decayed.
fn decay_rate(trial: &mut Trial) -> Result<f64> {
    let before = trial.states();
    trial.finish()?;
    let (mut kept, mut initial) = (0.0, 0.0);
    for (before, after) in before.iter().zip(trial.states()) {
        kept += before.b.dot(after.b);
        initial += before.b.norm_squared();
    }
    Ok((initial / kept).ln() / trial.time())
}

/// A field that turns once along x, with the `changes` of a command line.
fn rotating<'a>(lab: &Lab<'a>, sigma: f64, changes: &str) -> Result<Trial<'a>> {
    let text = format!(
        "
problem:
  type: formula
  constants: {{b0: sqrt(5*{sigma})}}
  rho: 1
  p: 1
  b: [0, b0*cos(2*pi*x), b0*sin(2*pi*x)]
physics: {{resistivity: {ETA}}}
grid: {{cells: [64], lower: 0, upper: 1, boundary: periodic}}
scheme: {{reconstruction: weno5}}
time: {{end: 1}}"
    );
    lab.start_yaml_with(&text, changes)
}

fn rotating_field(lab: &mut Lab) -> Result<()> {
    let exact = ETA * TAU * TAU;
    for (scheme, tolerance) in [("weno5", 5e-4), ("weno3", 0.02)] {
        let (mut of_rate, mut of_p) = (Vec::new(), Vec::new());
        for sigma in [0.1, 10.0, 1e4, 1e9] {
            let mut trial = rotating(lab, sigma, &format!("scheme.reconstruction={scheme}"))?;
            of_rate.push((decay_rate(&mut trial)? / exact - 1.0).abs());
            // The gas has Γ − 1 = 1/3 of the field's loss as pressure.
            let p = 1.0 + 2.5 * sigma * (1.0 - (-2.0 * exact).exp()) / 3.0;
            of_p.extend(trial.values(P).iter().map(|ours| (ours / p - 1.0).abs()));
        }
        for (name, errors) in [("the rate", of_rate), ("p", of_p)] {
            let name = format!("Rotating field, σ = 0.1 to 1e9, {scheme}: error of {name}");
            lab.measure(name, largest(errors)).at_most(tolerance);
        }
    }
    Ok(())
}

fn other_settings(lab: &mut Lab) -> Result<()> {
    let stretched = "grid.cells=[97]; grid.spacing=[{type: sinh, centre: 0.5, finest: 0.008}]";
    for (name, sigma, changes) in [
        ("standard mode, σ = 1", 1.0, "scheme.mode=standard"),
        ("the relativistic gas", 1e9, "physics.eos=taub"),
        (
            "rk4 and hll",
            1e9,
            "scheme.integrator=rk4; scheme.riemann=hll",
        ),
        ("cold plasma", 1e4, "problem.p=1e-6"),
        ("other units", 1e-21, "problem.rho=1e-30; problem.p=1e-30"),
        ("a stretched grid", 1e9, stretched),
    ] {
        let mut trial = rotating(lab, sigma, changes)?;
        let name = format!("Rotating field, {name}: rate over ηk²");
        lab.measure(name, decay_rate(&mut trial)? / (ETA * TAU * TAU))
            .near(1.0, 0.002);
    }
    // Here η sets the step, which errs by Δt ηk²/2.
    let mut trial = rotating(lab, 1e9, "physics.resistivity=0.1*(1+t); time.end=0.2")?;
    let rate = decay_rate(&mut trial)? / (0.11 * TAU * TAU);
    lab.measure("Rotating field, η = 0.1 (1 + t): rate over ηk²", rate)
        .near(1.0, 0.01);
    lab.count_warnings("The same", &trial, 0);
    Ok(())
}

fn along_the_diagonal(lab: &mut Lab) -> Result<()> {
    let cells = lab.pick("[32, 33, 32]", "[24, 25, 24]");
    let mut trial = lab.start_yaml(&format!(
        "
problem:
  type: formula
  constants: {{c: 5e4*cos(2*pi*(x + y + z)), s: 5e4*sin(2*pi*(x + y + z))/sqrt(3)}}
  rho: 1
  p: 1
  b: [s + c, s - c, -2*s]
physics: {{resistivity: {ETA}}}
grid: {{cells: {cells}, lower: 0, upper: 1, boundary: periodic}}
scheme: {{reconstruction: weno5}}
time: {{end: 0.5}}"
    ))?;
    let start = trial.totals();
    let rate = decay_rate(&mut trial)? / (3.0 * ETA * TAU * TAU);
    let name = "Field that turns along the 3D diagonal, σ = 1e9";
    lab.measure(format!("{name}: rate over ηk²"), rate)
        .near(1.0, 0.01);
    let end = trial.totals();
    lab.measure(
        "The same: ohmic_heating over the field's loss",
        end.ohmic_heating / (start.energy_em - end.energy_em),
    )
    .near(1.0, 0.01);
    lab.close_budgets("The same", &start, &end);
    Ok(())
}

/// The heating is uneven here and would drive a flow, so a source takes it away again.
fn curved_grids(lab: &mut Lab) -> Result<()> {
    const K: f64 = 6.0;
    let bessel = "[0, b0*j1(s), b0*j0(s)]";
    let spheromak = "[2*b0*f/s*cos(theta), b0*(f - sin(s))/s*sin(theta), b0*f*sin(theta)]";
    let tube =
        "coordinates: cylindrical, cells: [65], lower: 0, upper: 1, boundary: [[axis, fixed]]";
    let stretched = "coordinates: cylindrical, cells: [64, 4], lower: 0, upper: 1, \
        boundary: [[axis, fixed], periodic], spacing: [{type: sinh, centre: 0, finest: 0.01}, uniform]";
    let shell = "coordinates: spherical, cells: [48, 32], lower: [0.3, 0], upper: [1, pi], boundary: [fixed, axis]";
    for (name, b, grid) in [
        ("Bessel field on a cylinder", bessel, tube),
        ("The same in 2D, stretched", bessel, stretched),
        ("Spheromak in a shell", spheromak, shell),
    ] {
        let mut trial = lab.start_yaml(&format!(
            "
problem:
  type: formula
  constants: {{b0: 20*exp(-{ETA}*{K}^2*t), s: {K}*r, f: (sin(s)/s - cos(s))/s}}
  rho: 1
  p: 1
  b: {b}
physics: {{resistivity: {ETA}}}
sources: {{heating: -{ETA}*{K}^2*(br^2 + bphi^2 + {}^2)}}
grid: {{{grid}}}
scheme: {{reconstruction: weno5}}
time: {{end: 2}}",
            if b == bessel { "bz" } else { "btheta" }
        ))?;
        let start = trial.totals();
        let rate = decay_rate(&mut trial)? / (ETA * K * K);
        lab.measure(format!("{name}: rate over ηk²"), rate)
            .near(1.0, 0.01);
        lab.close_budgets(name, &start, &trial.totals());
    }
    Ok(())
}

/// A conductor allows no electric field along it, so the field's flux stays and its ripple decays.
fn between_conductors(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start_yaml(
        "
problem:
  type: formula
  constants: {ripple: 2 + cos(pi*x)}
  rho: 1
  p: 1
  b: [0, ripple, sqrt(1e6 - ripple^2)]
physics: {resistivity: 0.01}
grid: {cells: [48], lower: 0, upper: 1, boundary: conductor}
scheme: {reconstruction: weno5}
time: {end: 5}",
    )?;
    trial.finish()?;
    let amplitude = (-0.01 * PI * PI * trial.time()).exp();
    let cells = trial.centres(0).into_iter().zip(trial.states());
    let errors = cells.map(|(x, state)| (state.b.y - 2.0 - amplitude * (PI * x).cos()).abs());
    lab.measure(
        "Ripple between conductors: largest error over its amplitude",
        largest(errors),
    )
    .at_most(1e-3);
    Ok(())
}
