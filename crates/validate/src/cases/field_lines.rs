//! Nothing should cross a strong field, so jumps of p and ρ across it must stay sharp.

use splitmhd_core::State;
use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, Quantity, RHO, largest, relative_l1};
use crate::trial::Trial;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    for scheme in ["weno3", "weno5"] {
        static_jumps(lab, scheme)?;
        oblique_jump(lab, scheme)?;
        slow_blob(lab, scheme)?;
    }
    Ok(())
}

/// Runs to the end. Returns the cells that began at 1 and end above 2, for each `edge_length` of the jump.
fn leak(trial: &mut Trial, quantity: Quantity, edge_length: f64) -> Result<f64> {
    let before = trial.values(quantity);
    trial.finish()?;
    let pairs = before.into_iter().zip(trial.values(quantity));
    Ok(pairs
        .filter(|&(before, after)| before < 1.5 && after > 2.0)
        .count() as f64
        / edge_length)
}

/// A slab with 1e12 times the pressure or the density, at σ = 1e9 inside, for 400 steps.
fn static_jumps(lab: &mut Lab, scheme: &str) -> Result<()> {
    for (name, quantity, plasma, b_squared, most) in [
        ("p", P, "rho: 1, p: slab", "4e21 + 2*(1e12 - slab)", 3.0),
        ("ρ", RHO, "rho: slab, p: 1", "1e21", 0.0),
    ] {
        let mut leaks = Vec::new();
        for (cells, angle) in [(200, 0.0), (201, 0.6)] {
            let mut trial = lab.start_yaml(&format!(
                "
problem:
  type: formula
  constants: {{slab: 'if(abs(x) < 50.2, 1e12, 1)', b0: 'sqrt({b_squared})'}}
  {}
  b: [0, b0*cos({angle}), b0*sin({angle})]
grid: {{cells: [{cells}], lower: -{cells}/2, upper: {cells}/2, boundary: periodic}}
scheme: {{reconstruction: {scheme}}}
time: {{end: 200}}",
                plasma.replace(", ", "\n  ")
            ))?;
            leaks.push(leak(&mut trial, quantity, 2.0)?);
        }
        let name =
            format!("Static jump of 1e12 in {name}, σ = 1e9, {scheme}: cells that it spreads");
        lab.measure(name, largest(leaks)).at_most(most);
    }
    Ok(())
}

/// A stripe along the diagonal, at σ = 1e4 inside, for 200 steps.
fn oblique_jump(lab: &mut Lab, scheme: &str) -> Result<()> {
    const CELLS: f64 = 80.0;
    for (field, b) in [
        ("out of the plane", "0, 0, b0"),
        ("in the plane", "b0/sqrt(2), -b0/sqrt(2), 0"),
    ] {
        let mut trial = lab.start_yaml(&format!(
        "
problem:
  type: formula
  constants: {{stripe: 'if(mod(x + y + 0.5, {CELLS}) < {CELLS}/2, 1e6, 1)', b0: sqrt(4e10 + 2*(1e6 - stripe))}}
  rho: 1
  p: stripe
  b: [{b}]
grid: {{cells: [{CELLS}, {CELLS}], lower: 0, upper: {CELLS}, boundary: periodic}}
scheme: {{reconstruction: {scheme}}}
time: {{end: 100}}"
    ))?;
        let spread = leak(&mut trial, P, 2.0 * CELLS * 2_f64.sqrt())?;
        let check = lab.measure(
            format!("Jump of 1e6 in p at 45°, B {field}, {scheme}: cells that it spreads"),
            spread,
        );
        check.at_most(3.0);
        if field == "in the plane" {
            // This field crosses the faces, which cannot tell the jump from a sound wave along it.
            check.known_miss(0.0..=6.5);
        }
    }
    Ok(())
}

/// A dense disc with a weak loop of field drifts at 0.011 c. The formulas are exact at any time.
fn slow_blob(lab: &mut Lab, scheme: &str) -> Result<()> {
    let at_time = |start: f64| {
        format!(
            "
problem:
  type: formula
  constants:
    dx: x - 0.01*{start}
    dy: y - 0.005*{start}
    r: sqrt(dx^2 + dy^2 + 0.01^2)
    f: (1 - tanh((r - 0.25)/0.01))/2
  rho: 1 + 9*f
  p: 1
  v: [0.01, 0.005, 0]
  b: [-1e-3*f*dy/r, 1e-3*f*dx/r, sqrt(5)]
grid: {{cells: [64, 64], lower: -0.5, upper: 0.5, boundary: periodic}}
scheme: {{reconstruction: {scheme}}}
time: {{end: 2}}"
        )
    };
    let excess: Quantity = |state: &State| state.rho - 1.0;
    let (trial, exact) = (
        lab.run_yaml(&at_time(0.0))?,
        lab.start_yaml(&at_time(2.0))?.values(excess),
    );
    let error = relative_l1(&trial.values(excess), &exact);
    lab.measure(format!("Slow blob, {scheme}: L1(ρ) over its excess"), error)
        .at_most(0.02);
    lab.draw(
        "slow-blob",
        trial.map(scheme, Axis::linear("ρ"), &trial.values(RHO)),
    );
    Ok(())
}
