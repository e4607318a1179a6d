//! Standard 2D problems that have no exact solution.
//!
//! Each is judged by convergence, conservation, its half-turn symmetry and standard mode.

use splitmhd_plot::Axis;

use crate::error::Result;
use crate::validate::lab::Lab;
use crate::validate::measure::{P, Quantity, RHO, coarsen, largest, order, relative_l1};
use crate::validate::trial::Trial;

/// A preset on a square grid, and a quantity that a half turn leaves unchanged.
struct Subject {
    preset: &'static str,
    cells: usize,
    name: &'static str,
    quantity: Quantity,
}

pub(super) fn orszag_tang(lab: &mut Lab) -> Result<()> {
    let subject = Subject {
        preset: "orszag-tang",
        cells: lab.pick(256, 96),
        name: "ρ",
        quantity: RHO,
    };
    subject.converge(lab, "", "")?;
    let trial = subject.judge(lab, "")?;
    lab.draw(
        "orszag-tang",
        trial.map("Orszag-Tang vortex", Axis::log("ρ"), &trial.values(RHO)),
    );
    Ok(())
}

pub(super) fn rotor(lab: &mut Lab) -> Result<()> {
    let subject = Subject {
        preset: "rotor",
        cells: lab.pick(400, 128),
        name: "ρ",
        quantity: RHO,
    };
    // At 0.995 much of the energy lies in a rim thinner than a cell, so each grid samples a different rotor.
    // At 0.8 the disc folds into a dense sheet a few cells thick, so pressure is judged, which is
    // continuous across it. Even that needs 100² or more, which rules out a quick form.
    if !lab.is_quick() {
        Subject {
            name: "p",
            quantity: P,
            ..subject
        }
        .converge(lab, "problem.rim_speed=0.8", ", rim at 0.8")?;
    }
    // The numerical precursor touches the boundary; a closed box keeps the sums exact.
    let trial = subject.judge(lab, "grid.boundary=[periodic,periodic]")?;
    lab.draw(
        "rotor",
        trial.map_with_field_lines("Rotor", Axis::log("ρ"), &trial.values(RHO)),
    );
    Ok(())
}

pub(super) fn kelvin_helmholtz(lab: &mut Lab) -> Result<()> {
    // The density hardly changes in this flow, so the field that the vortex winds up is judged.
    let wound: Quantity = |state| state.b.x.hypot(state.b.y);
    let subject = Subject {
        preset: "kelvin-helmholtz",
        cells: lab.pick(160, 64),
        name: "in-plane B",
        quantity: wound,
    };
    // Later the vortex winds the field down to the size of a cell, on any grid.
    Subject {
        cells: lab.pick(160, 96),
        ..subject
    }
    .converge(lab, "time.end=2", ", t = 2")?;
    let trial = subject.judge(lab, lab.pick("time.end=7", "time.end=5"))?;
    let fastest = largest(trial.values(|state| state.u.y.abs()));
    lab.measure("Growth of the largest uy from its seed", fastest / 0.01)
        .at_least(5.0);
    let map = trial.map_with_field_lines(
        "Kelvin-Helmholtz layer",
        Axis::linear("in-plane |B|"),
        &trial.values(wound),
    );
    lab.draw("kelvin-helmholtz", map);
    Ok(())
}

impl Subject {
    fn converge(&self, lab: &mut Lab, changes: &str, note: &str) -> Result<()> {
        let Self { cells, name, .. } = *self;
        let run = |cells: usize| -> Result<Vec<f64>> {
            let trial = lab.run(
                self.preset,
                &format!("{changes} grid.cells=[{cells},{cells}]"),
            )?;
            Ok(trial.values(self.quantity))
        };
        let (coarse, medium, fine) = (run(cells / 4)?, run(cells / 2)?, run(cells)?);
        let first = relative_l1(&coarse, &coarsen(&medium, cells / 2, 2));
        let second = relative_l1(&medium, &coarsen(&fine, cells, 2));
        lab.measure(
            format!("Order of self-convergence in {name}, up to {cells}²{note}"),
            order(first, second),
        )
        .at_least(0.5);
        Ok(())
    }

    fn judge<'a>(&self, lab: &mut Lab<'a>, changes: &str) -> Result<Trial<'a>> {
        let Self { cells, name, .. } = *self;
        let changes = format!("{changes} grid.cells=[{cells},{cells}]");
        let mut trial = lab.start(self.preset, &changes)?;
        let start = trial.totals();
        trial.finish()?;
        let (end, ours) = (trial.totals(), trial.values(self.quantity));

        let standard = lab.run(self.preset, &format!("{changes} scheme.mode=standard"))?;
        let distance = relative_l1(&ours, &standard.values(self.quantity));
        lab.measure(
            format!("{cells}²: {name} against standard mode, L1"),
            distance,
        )
        .at_most(0.03);
        let turned: Vec<f64> = ours.iter().rev().copied().collect();
        lab.measure(
            format!("Asymmetry of {name} under a half turn, L1"),
            relative_l1(&ours, &turned),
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
}
