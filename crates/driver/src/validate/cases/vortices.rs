//! Standard 2D problems that have no exact solution.
//!
//! Each is judged by convergence, conservation, its half-turn symmetry and standard mode.

use splitmhd_plot::Axis;

use crate::error::Result;
use crate::validate::lab::Lab;
use crate::validate::measure::{Quantity, RHO, coarsen, largest, order, relative_l1};
use crate::validate::trial::Trial;

pub(super) fn orszag_tang(lab: &mut Lab) -> Result<()> {
    let trial = judge(lab, "orszag-tang", lab.pick(256, 96), ("ρ", RHO))?;
    lab.draw(
        "orszag-tang",
        trial.map("Orszag-Tang vortex", Axis::log("ρ"), &trial.values(RHO)),
    );
    Ok(())
}

pub(super) fn rotor(lab: &mut Lab) -> Result<()> {
    let trial = judge(lab, "rotor", lab.pick(400, 128), ("ρ", RHO))?;
    let map = trial.map_with_field_lines("Rotor", Axis::log("ρ"), &trial.values(RHO));
    lab.draw("rotor", map);
    Ok(())
}

pub(super) fn kelvin_helmholtz(lab: &mut Lab) -> Result<()> {
    // The density hardly changes in this flow, so the field that the vortex winds up is judged.
    let wound: Quantity = |state| state.b.x.hypot(state.b.y);
    let trial = judge(
        lab,
        "kelvin-helmholtz",
        lab.pick(128, 64),
        ("in-plane B", wound),
    )?;
    let fastest = largest(trial.values(|state| state.u.y.abs()));
    lab.measure("Growth of the largest uy from its seed", fastest / 1e-3)
        .at_least(30.0);
    let map = trial.map_with_field_lines(
        "Kelvin-Helmholtz layer",
        Axis::linear("in-plane |B|"),
        &trial.values(wound),
    );
    lab.draw("kelvin-helmholtz", map);
    Ok(())
}

/// `quantity` must be unchanged by a half turn about the middle of the grid.
fn judge<'a>(
    lab: &mut Lab<'a>,
    preset: &str,
    cells: usize,
    (name, quantity): (&str, Quantity),
) -> Result<Trial<'a>> {
    let grid = |cells: usize| format!("grid.cells=[{cells},{cells}]");
    let mut trial = lab.start(preset, &grid(cells))?;
    let start = trial.totals();
    trial.finish()?;
    let end = trial.totals();
    let fine = trial.values(quantity);

    let medium = lab.run(preset, &grid(cells / 2))?.values(quantity);
    let coarse = lab.run(preset, &grid(cells / 4))?.values(quantity);
    let first = relative_l1(&coarse, &coarsen(&medium, cells / 2, 2));
    let second = relative_l1(&medium, &coarsen(&fine, cells, 2));
    lab.measure(
        format!("Order of self-convergence in {name}, up to {cells}²"),
        order(first, second),
    )
    .at_least(0.5);

    let standard = lab.run(preset, &format!("{} scheme.mode=standard", grid(cells)))?;
    lab.measure(
        format!("{name} against standard mode, L1"),
        relative_l1(&fine, &standard.values(quantity)),
    )
    .at_most(0.03);
    let turned: Vec<f64> = fine.iter().rev().copied().collect();
    lab.measure(
        format!("Asymmetry of {name} under a half turn, L1"),
        relative_l1(&fine, &turned),
    )
    .at_most(1e-6);
    lab.measure(
        "Relative change of mass",
        (end.mass / start.mass - 1.0).abs(),
    )
    .at_most(1e-10);
    lab.measure(
        "Relative change of total energy",
        end.energy_total / start.energy_total - 1.0,
    )
    .between(-0.01, 0.01);
    Ok(trial)
}
