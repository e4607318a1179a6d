//! Standard 2D problems that have no exact solution.
//!
//! Each is judged by convergence, conservation, its half-turn symmetry and standard mode.

use std::ops::RangeInclusive;

use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, Quantity, RHO, coarsen, largest, order, relative_l1};
use crate::trial::Trial;

/// A preset on a square grid, and a quantity that a half turn leaves unchanged.
struct Subject {
    preset: &'static str,
    cells: usize,
    name: &'static str,
    quantity: Quantity,
    /// The largest distance from standard mode, and the largest relative change of energy.
    limits: (f64, f64),
}

pub(super) fn orszag_tang(lab: &mut Lab) -> Result<()> {
    let subject = Subject {
        preset: "orszag-tang",
        cells: lab.pick(256, 96),
        name: "ρ",
        quantity: RHO,
        limits: lab.pick((0.01, 1e-3), (0.03, 0.003)),
    };
    converge(lab, &subject, "", "", &[subject.judged()])?;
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
        limits: lab.pick((0.03, 1e-4), (0.03, 0.003)),
    };
    // At 0.995 much of the energy lies in a rim thinner than a cell, so each grid samples a different rotor.
    // At 0.8 the disc folds into a dense sheet a few cells thick, across which only pressure
    // is continuous. Even that needs 100² or more, which rules out a quick form.
    if !lab.is_quick() {
        let quantities = [("p", P, None), ("ρ", RHO, Some(0.3..=0.5))];
        converge(
            lab,
            &subject,
            "problem.rim_speed=0.8",
            ", rim at 0.8",
            &quantities,
        )?;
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
        limits: (0.03, 0.003),
    };
    // Later the vortex winds the field down to the size of a cell, on any grid.
    let early = Subject {
        cells: lab.pick(160, 96),
        ..subject
    };
    converge(lab, &early, "time.end=2", ", t = 2", &[subject.judged()])?;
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

/// A quantity's name, the quantity, and the range of its order if that is a known miss.
type Judged = (&'static str, Quantity, Option<RangeInclusive<f64>>);

fn converge(
    lab: &mut Lab,
    subject: &Subject,
    changes: &str,
    note: &str,
    quantities: &[Judged],
) -> Result<()> {
    let Subject { preset, cells, .. } = *subject;
    let run = |cells: usize| lab.run(preset, &format!("{changes} grid.cells=[{cells},{cells}]"));
    let trials = [run(cells / 4)?, run(cells / 2)?, run(cells)?];
    for (name, quantity, known) in quantities {
        let [coarse, medium, fine] = trials.each_ref().map(|trial| trial.values(*quantity));
        let first = relative_l1(&coarse, &coarsen(&medium, cells / 2, 2));
        let second = relative_l1(&medium, &coarsen(&fine, cells, 2));
        let name = format!("Order of self-convergence in {name}, up to {cells}²{note}");
        let check = lab.measure(name, order(first, second)).at_least(0.5);
        if let Some(bound) = known {
            check.known_miss(bound.clone());
        }
    }
    Ok(())
}

impl Subject {
    fn judged(&self) -> Judged {
        (self.name, self.quantity, None)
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
        .at_most(self.limits.0);
        let turned: Vec<f64> = ours.iter().rev().copied().collect();
        lab.measure(
            format!("Asymmetry of {name} under a half turn, L1"),
            relative_l1(&ours, &turned),
        )
        .at_most(1e-13);
        lab.measure(
            "Relative change of mass",
            (end.mass / start.mass - 1.0).abs(),
        )
        .at_most(1e-14);
        lab.measure(
            "Relative change of total energy",
            end.energy_total / start.energy_total - 1.0,
        )
        .between(-self.limits.1, self.limits.1);
        Ok(trial)
    }
}
