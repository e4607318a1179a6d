//! Numerical resistivity, from the decay of a static rotating field.

use std::f64::consts::TAU;

use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::order;

const CELLS: [f64; 4] = [10.0, 20.0, 40.0, 80.0];

/// The rate 2ω = 2ηk² at which the field loses energy, once the start-up transient has gone.
fn decay_rate(lab: &Lab, preset: &str, changes: &str) -> Result<f64> {
    let mut trial = lab.start(preset, changes)?;
    trial.run_to(0.5)?;
    let early = trial.totals().energy_em;
    trial.run_to(1.5)?;
    Ok((early / trial.totals().energy_em).ln())
}

pub(super) fn along_an_axis(lab: &mut Lab) -> Result<()> {
    let paper = [0.39, 0.026, 0.0030, 0.00038];
    let mut ours = Vec::new();
    for (cells, paper) in CELLS.into_iter().zip(paper) {
        let rate = decay_rate(lab, "degenerate-alfven", &format!("grid.cells=[{cells}]"))?;
        lab.measure(format!("Decay rate 2ω, {cells} cells"), rate)
            .near_paper(paper, 0.1);
        ours.push(rate);
    }
    // The paper's law is η = A (Δx/Δt) k² Δx³, and Δx/Δt = 2.
    let coefficient = ours[3] / (4.0 * TAU.powi(4)) * CELLS[3].powi(3);
    lab.measure("A_η, 80 cells", coefficient)
        .near_paper(0.031, 0.1);
    let shorter = decay_rate(
        lab,
        "degenerate-alfven",
        "grid.cells=[80] problem.waves=[2,0,0]",
    )?;
    lab.measure("Power of k in the decay rate", order(shorter, ours[3]))
        .near_paper(4.0, 0.05);
    lab.draw(
        "degenerate-alfven",
        plot("Degenerate Alfvén wave", "decay rate 2ω", &paper, &ours),
    );
    Ok(())
}

pub(super) fn along_the_diagonal(lab: &mut Lab) -> Result<()> {
    let paper = [0.50e-2, 0.33e-3, 0.38e-4, 0.48e-5];
    let mut ours = Vec::new();
    for (cells, paper) in CELLS.into_iter().zip(paper) {
        let rate = decay_rate(
            lab,
            "oblique-alfven",
            &format!("grid.cells=[{cells},{cells}]"),
        )?;
        let resistivity = rate / (4.0 * TAU * TAU);
        lab.measure(format!("Resistivity η, {cells}²"), resistivity)
            .near_paper(paper, 0.1);
        ours.push(resistivity);
    }
    // The same wavelength and cell size as on 80², along x.
    let aligned = format!("grid.cells=[57] grid.upper=[{}]", 57.0 / 80.0);
    let k = TAU * 80.0 / 57.0;
    let aligned = decay_rate(lab, "degenerate-alfven", &aligned)? / (2.0 * k * k);
    lab.measure(
        "η at 45° over η along an axis, at the same k",
        ours[3] / aligned,
    )
    .near_paper(0.5, 0.1);
    lab.draw(
        "oblique-alfven",
        plot("Oblique degenerate wave", "resistivity η", &paper, &ours),
    );
    Ok(())
}

fn plot(title: &str, label: &str, paper: &[f64], ours: &[f64]) -> LinePlot {
    LinePlot::new(Axis::log("cells per axis"), Axis::log(label))
        .title(title)
        .series(Series::line("paper", &CELLS, paper).black())
        .series(Series::markers("splitmhd", &CELLS, ours))
}
