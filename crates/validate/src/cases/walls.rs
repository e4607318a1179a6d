//! The boundaries that a field may cross, that let nothing in, or that follow the time.

use std::f64::consts::TAU;

use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BY, RHO, crossing, l1, largest, mean, relative_l1};

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    threaded(lab)?;
    half_an_explosion(lab)?;
    line_tied_wave(lab)?;
    no_inflow(lab)?;
    driven_wave(lab)
}

fn threaded(lab: &mut Lab) -> Result<()> {
    for (wall, tangential) in [("conductor", 0.0), ("conductor", 0.7), ("mirror", 0.0)] {
        let mut changes = Vec::new();
        for b0 in [5.0, 1e5] {
            let mut trial = lab.start_yaml(&format!(
                "
problem: {{type: formula, rho: 1, p: 1, b: [{tangential}*{b0}, {b0}, 0]}}
grid: {{cells: [4, 48], lower: -1, upper: 1, boundary: [periodic, {wall}]}}
time: {{end: 5}}"
            ))?;
            let start = trial.states()[0];
            trial.finish()?;
            changes.extend(
                trial
                    .states()
                    .iter()
                    .map(|end| (end.p - 1.0).abs() + end.u.norm() + (end.b - start.b).norm() / b0),
            );
        }
        let name = format!("Uniform field through a {wall}, slope {tangential}: largest change");
        lab.measure(name, largest(changes)).at_most(1e-14);
    }
    Ok(())
}

fn half_an_explosion(lab: &mut Lab) -> Result<()> {
    let mut differences = Vec::new();
    for b0 in [0.1, 1e3] {
        let field = format!("problem.b0={b0} time.end=2");
        let whole = lab
            .run("blast", &format!("{field} grid.cells=[64,64]"))?
            .values(RHO);
        let right = "grid.cells=[32,64] grid.lower=[0,-6] grid.boundary=[[mirror,outflow],outflow]";
        let half = lab.run("blast", &format!("{field} {right}"))?.values(RHO);
        let expected: Vec<f64> = whole
            .chunks(32)
            .skip(1)
            .step_by(2)
            .flatten()
            .copied()
            .collect();
        differences.push(relative_l1(&half, &expected));
    }
    lab.measure(
        "Half an explosion with a mirror: ρ against the whole, L1",
        largest(differences),
    )
    .at_most(1e-13);
    Ok(())
}

/// The lowest standing Alfvén wave between two conductors a unit apart.
fn line_tied_wave(lab: &mut Lab) -> Result<()> {
    for sigma in [1.0_f64, 30.0, 1e4, 1e9] {
        let period = 2.0 * (1.0 + 1.0 / sigma).sqrt();
        let mut trial = lab.start_yaml(&format!(
            "
problem: {{type: formula, rho: 1, p: 1, v: [0, 1e-3*sin(pi*x), 0], b: [sqrt(5*{sigma}), 0, 0]}}
grid: {{cells: [64], lower: 0, upper: 1, boundary: conductor}}
time: {{end: 10}}"
        ))?;
        // After two periods and a quarter, the flow passes through zero.
        let times = [2.245 * period, 2.255 * period];
        let mut flows = Vec::new();
        for time in times {
            trial.run_to(time)?;
            flows.push(mean(&trial.values(|state| state.u.y)));
        }
        let name = format!("Line-tied Alfvén wave, σ = {sigma:e}: period");
        lab.measure(name, crossing(&times, &flows, 0.0) / 2.25)
            .near(period, 1e-5);
    }
    Ok(())
}

fn no_inflow(lab: &mut Lab) -> Result<()> {
    let mut errors = Vec::new();
    for b0 in [0.0, 1e4] {
        let mut trial = lab.start_yaml(&format!(
            "
problem: {{type: formula, rho: 1, p: 1, u: [0.3, 0, 0], b: [{b0}, 0, 0]}}
grid: {{cells: [100], lower: 0, upper: 1, boundary: outflow_only}}
time: {{end: 0.8}}"
        ))?;
        trial.finish()?;
        // What leaves at the far end, which no wave has reached, is known. The near end may let more out.
        errors.push(trial.totals().mass_boundaries / (0.3 * 0.8) + 1.0);
    }
    lab.measure(
        "Flow away from outflow_only: net share that comes in",
        largest(errors),
    )
    .at_most(0.0);
    Ok(())
}

/// A circularly polarised wave enters through a fixed side, whose formulas follow the time.
fn driven_wave(lab: &mut Lab) -> Result<()> {
    let trial = lab.run_yaml(
        "
problem:
  type: formula
  constants: {phase: 2*pi*(x - t)}
  rho: 1
  p: 1
  v: [0, -1e-3*cos(phase), -1e-3*sin(phase)]
  b: [1e4, 10*cos(phase), 10*sin(phase)]
grid: {cells: [100], lower: 0, upper: 1, boundary: fixed}
time: {end: 2.25}",
    )?;
    let exact: Vec<f64> = trial
        .centres(0)
        .iter()
        .map(|x| 10.0 * (TAU * (x - 2.25)).cos())
        .collect();
    lab.measure(
        "Wave from a fixed side that follows t: L1(By) over its amplitude",
        l1(&trial.values(BY), &exact) / 10.0,
    )
    .at_most(5e-4);
    Ok(())
}
