//! Rarefaction fans: the exact solutions against the paper, and the runs against those.

use splitmhd_problems::Setup;
use splitmhd_simulation::{Error, Result};

use crate::lab::Lab;
use crate::measure::{BY, P, Quantity, RHO};

/// The paper's two front speeds, and its final ρ, ux and uy.
const PAPER: [(&str, [f64; 5]); 2] = [
    ("fast", [-0.9856, -0.9705, 0.7076e-2, 0.232, -0.577]),
    ("slow", [-0.516, 0.876, 5.62e-5, 8.856, 4.479]),
];

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    for (family, paper) in PAPER {
        let preset = format!("{family}-rarefaction");
        let trial = lab.run(&preset, "")?;
        let Some(Setup::Rarefaction(wave)) = trial.setup() else {
            return Err(Error::failed(format!("{preset} is not a rarefaction")));
        };
        let fan = wave.fan(trial.eos()).map_err(Error::failed)?;
        let (tail, end) = fan.tail();
        let exact = [
            ("speed of the head", fan.head().0),
            ("speed of the tail", tail),
            ("final ρ", end.rho),
            ("final ux", end.u.x),
            ("final uy", end.u.y),
        ];
        for ((name, ours), paper) in exact.into_iter().zip(paper) {
            lab.measure(format!("Exact {family} fan: {name}"), ours)
                .near_paper(paper, 0.01);
        }

        // The fast fan covers 20 of 800 cells, so an error is measured against the fan's own area.
        let cells_in_fan = (tail - fan.head().0) * (1.0 + trial.time()) / trial.spacing();
        let ux: Quantity = |state| state.u.x;
        for (name, quantity) in [("ρ", RHO), ("p", P), ("ux", ux)] {
            let jump = (quantity(&end) - quantity(&fan.head().1)).abs();
            let error = trial.error(quantity) * trial.width() as f64 / (cells_in_fan * jump);
            lab.measure(
                format!("Run of the {family} fan: error in {name}, over jump × width"),
                error,
            )
            .at_most(if family == "fast" { 0.05 } else { 0.02 });
        }
        lab.count_warnings(&format!("Run of the {family} fan"), &trial, 0);
        let title = format!("The {family} rarefaction");
        let (name, quantity) = if family == "fast" {
            ("By", BY)
        } else {
            ("ux", ux)
        };
        lab.draw("rarefactions", trial.against_exact(&title, "p", P));
        lab.draw("rarefactions", trial.against_exact(&title, name, quantity));
    }
    Ok(())
}
