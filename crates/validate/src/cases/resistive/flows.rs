//! Nonlinear flows with a resistivity.

use splitmhd_fields::Field;
use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{RHO, largest, median};

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    merging_ropes(lab)?;
    shocks(lab)?;
    explosions(lab)
}

/// One period of the grid of ropes, sheared hard enough to collapse before it has decayed.
fn merging_ropes(lab: &mut Lab) -> Result<()> {
    let ropes = |cells: usize, eta: f64| {
        format!(
            "grid.cells=[{cells},{cells}] physics.resistivity={eta} problem.wavenumber=pi problem.shear=0 problem.noise=0.1"
        )
    };
    let mut trial = lab.start("resistive-abc", &ropes(96, 3e-3))?;
    let start = trial.totals();
    trial.run_to(3.0)?;
    let left = trial.totals().energy_em / start.energy_em;
    lab.draw(
        "resistive-abc",
        trial.map_with_field_lines("σ = 1e9", Axis::linear("Jz"), &trial.field(Field::Jz)),
    );
    trial.run_to(6.0)?;
    let (end, name) = (trial.totals(), "Merging ropes, σ = 1e9, η = 3e-3, 96²");
    let loss = start.energy_em - end.energy_em;
    lab.measure(
        format!("{name}: the plasma's gain over the field's loss"),
        (end.energy_plasma - start.energy_plasma) / loss,
    )
    .near(1.0, 0.01);
    lab.measure(
        "The same: transfer_heating over the field's loss",
        end.transfer_heating / loss,
    )
    .at_most(0.01);
    lab.measure(
        "The same: warnings and repairs",
        trial.warnings() as f64 + end.repaired_cells as f64,
    )
    .at_most(0.0);
    lab.close_budgets("The same", &start, &end);
    if !lab.is_quick() {
        let mut fine = lab.start("resistive-abc", &ropes(192, 3e-3))?;
        fine.run_to(3.0)?;
        let finer = fine.totals().energy_em / start.energy_em;
        lab.measure("The same: field energy left at t = 3, against 192²", left)
            .near(finer, 0.003);
    }
    let coarse = lab.run("resistive-abc", &ropes(48, 1e-4))?;
    let warnings = coarse.warnings_of("resistivity is not resolved") as f64;
    lab.measure(
        "With η = 1e-4 on 48²: warnings that η is not resolved",
        warnings,
    )
    .between(1.0, 1.0);
    Ok(())
}

/// A resistivity changes a shock's profile, but not its jump.
fn shocks(lab: &mut Lab) -> Result<()> {
    let (mut changes, mut repairs) = (Vec::new(), 0);
    for preset in ["shock-fs5", "shock-fs7", "shock-ss1"] {
        let ideal = lab.run(preset, "")?;
        let mut resistive = lab.run(
            preset,
            &format!("physics.resistivity={}", ideal.spacing() / 2.0),
        )?;
        let exact = ideal.exact_states();
        let densest = largest(exact.iter().map(RHO));
        let [ideal_jump, jump] = [&ideal, &resistive].map(|trial| {
            let cells = trial.values(RHO).into_iter().zip(&exact);
            median(
                cells
                    .filter(|(_, exact)| exact.rho == densest)
                    .map(|(rho, _)| rho)
                    .collect(),
            )
        });
        changes.push((jump / ideal_jump - 1.0).abs());
        repairs += resistive.totals().repaired_cells;
    }
    lab.measure(
        "FS5, FS7 and SS1 with η = Δx/2: change of the jump in ρ",
        largest(changes),
    )
    .at_most(1e-3);
    lab.measure("The same: repaired cells", repairs as f64)
        .at_most(0.0);
    Ok(())
}

fn explosions(lab: &mut Lab) -> Result<()> {
    let (mut repairs, cells) = (0, lab.pick(200, 100));
    for b0 in lab.pick(&[0.1, 1.0, 10.0, 1000.0][..], &[0.1, 1000.0]) {
        let changes = format!(
            "grid.cells=[{cells},{cells}] problem.b0={b0} physics.resistivity=2/{cells} tracers.dye=x<0"
        );
        let mut trial = lab.start("blast", &changes)?;
        let start = trial.totals();
        trial.finish()?;
        let end = trial.totals();
        lab.close_budgets(&format!("Explosion, B0 = {b0}, η = Δx/6"), &start, &end);
        repairs += end.repaired_cells;
    }
    lab.measure("The same: repaired cells", repairs as f64)
        .at_most(0.0);
    Ok(())
}
