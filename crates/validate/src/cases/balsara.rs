//! Balsara's Riemann problems, judged by convergence, conservation, symmetry and standard mode.

use splitmhd_core::State;
use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{RHO, coarsen, largest, relative_l1};
use crate::trial::Trial;

/// Regression pins: about three times each distance from standard mode on 1600 cells.
const DISTANCES: [f64; 5] = [0.003, 0.03, 0.015, 0.003, 5e-4];

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let fine = lab.pick(1600, 800);
    let coarseness = 1600.0 / fine as f64;
    let mut mass_errors = Vec::new();
    for problem in 1..=5 {
        let preset = format!("balsara-{problem}");
        let mut split = lab.start(&preset, &format!("grid.cells=[{fine}]"))?;
        mass_errors.push(run_and_weigh(&mut split)?);
        let coarse = lab.run(&preset, &format!("grid.cells=[{}]", fine / 4))?;
        let standard = lab.run(
            &preset,
            &format!("grid.cells=[{fine}] scheme.mode=standard"),
        )?;

        let (ours, reference) = (split.values(RHO), standard.values(RHO));
        let averaged = coarsen(&reference, fine, 4);
        let near = relative_l1(&coarsen(&ours, fine, 4), &averaged);
        let far = relative_l1(&coarse.values(RHO), &averaged);
        lab.measure(
            format!("Problem {problem}: ρ against standard mode on {fine} cells, L1"),
            near,
        )
        .at_most((DISTANCES[problem - 1] * coarseness).min(0.05));
        lab.measure(
            format!(
                "Problem {problem}: that distance over the one from {} cells",
                fine / 4
            ),
            near / far,
        )
        .at_most(0.7);
        if problem == 4 {
            let mirrored: Vec<f64> = ours.iter().rev().copied().collect();
            lab.measure("Problem 4: asymmetry of ρ", relative_l1(&ours, &mirrored))
                .at_most(1e-14);
        }
        let x = split.centres(0);
        let plot = LinePlot::new(Axis::linear("x"), Axis::linear("ρ"))
            .title(format!("Balsara {problem} on {fine} cells"));
        lab.draw(
            "balsara",
            plot.series(Series::line("standard", &x, &reference).black())
                .series(Series::line("split", &x, &ours)),
        );
    }
    lab.measure("Worst relative error in mass", largest(mass_errors))
        .at_most(1e-13);
    Ok(())
}

/// Runs to the end, and returns the error in mass. No wave reaches the ends, so their flux is steady.
fn run_and_weigh(trial: &mut Trial) -> Result<f64> {
    let flux = trial.values(|state: &State| state.rho * state.u.x);
    let start = trial.totals().mass;
    trial.finish()?;
    let expected = start + trial.time() * (flux[0] - flux[flux.len() - 1]);
    Ok((trial.totals().mass / expected - 1.0).abs())
}
