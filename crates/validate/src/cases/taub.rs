//! The Taub-Mathews gas, at shocks and in smooth flow.

use splitmhd_core::EquationOfState;
use splitmhd_simulation::Result;

use super::winds::stopped_wind;
use crate::lab::Lab;
use crate::measure::{P, RHO, largest, mean, order};
use crate::shock_errors::{ShockErrors, jump, long_run};

const TAUB: &str = "physics.eos=taub";

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let stopped = lab.run_yaml(
        "
problem: {type: formula, rho: 1, p: 1e-3, v: [-sqrt(0.99), 0, 0], b: [0, 0, 0.5]}
physics: {eos: taub}
grid: {cells: [400], lower: 0, upper: 1, boundary: [[reflect, fixed]]}
time: {end: 2}",
    )?;
    // The values in PLUTO's shock-cloud test lie up to 1% from the solution of the jump conditions.
    let (_, rho, p) = stopped_wind(EquationOfState::Taub, 99f64.sqrt(), 0.5, 1e-3);
    for (name, quantity, pluto, exact) in [("ρ", RHO, 39.505, rho), ("p", P, 129.72, p)] {
        let behind = mean(&stopped.values(quantity)[80..200]);
        lab.measure(
            format!("Wind at γ = 10 on a wall: {name} against PLUTO's test"),
            behind,
        )
        .near(pluto, 0.01);
        lab.measure(
            format!("The same: {name} against the jump conditions"),
            behind,
        )
        .near(exact, 5e-4);
    }

    let mut errors = Vec::new();
    for preset in ["shock-fs7", "shock-fs5", "shock-ss1"] {
        let grid = long_run(jump(&lab.start(preset, TAUB)?)?, 1);
        errors.push(ShockErrors::of(&lab.run(preset, &format!("{TAUB} {grid}"))?)?.state());
    }
    lab.measure(
        "FS7, FS5 and SS1 in this gas: worst error in ρ or p",
        largest(errors),
    )
    .at_most(0.01);

    let error = |cells| {
        lab.run("slow-rarefaction", &format!("{TAUB} grid.cells=[{cells}]"))
            .map(|fan| fan.error(P))
    };
    // The corners of a fan allow first order.
    let measured = order(error(400)?, error(800)?);
    lab.measure("Slow rarefaction in this gas: order of L1(p)", measured)
        .at_least(0.9);

    let changes = format!("{TAUB} problem.b0=1e5 grid.cells=[100,100] time.end=1");
    let rope = lab.run("magnetic-rope", &changes)?.values(P);
    lab.measure(
        "Rope at b0 = 1e5: largest error in p",
        largest(rope.iter().map(|p| (p - 1.0).abs())),
    )
    .at_most(0.08);
    Ok(())
}
