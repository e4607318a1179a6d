//! Rotating stars against the known force-free solutions, and a jet.

use std::f64::consts::PI;

use splitmhd_fields::Field;
use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{RHO, largest};
use crate::trial::Trial;

/// The Poynting flux through the sphere of each cell's radius.
fn luminosities(trial: &Trial) -> Vec<f64> {
    let (grid, states) = (trial.grid(), trial.states());
    let through = |(i, r): (usize, f64)| {
        let ring = |(j, measure): (usize, f64)| {
            let state = states[j * trial.width() + i];
            state.electric_field().cross(state.b).x * measure
        };
        grid.area(0, r)
            * grid
                .measures(1)
                .into_iter()
                .enumerate()
                .map(ring)
                .sum::<f64>()
    };
    trial
        .centres(0)
        .into_iter()
        .enumerate()
        .map(through)
        .collect()
}

/// Michel's solution, out to ten light cylinders.
pub(super) fn monopole(lab: &mut Lab) -> Result<()> {
    const B0: f64 = 1e4;
    const OMEGA: f64 = 0.5;
    let reach = lab.pick(10.0, 2.0) / OMEGA;
    let size = lab.pick("", "grid.cells=[64,32] grid.upper=[8,pi] time.end=10");
    let trial = lab.run("monopole", size)?;
    let cells = trial.positions().into_iter().zip(trial.states());
    let cells: Vec<_> = cells
        .filter(|(at, _)| at.x <= reach)
        .map(|(at, state)| (OMEGA * at.x * at.y.sin(), state))
        .collect();
    lab.measure("σ at the star", trial.gas().sigma(&cells[0].1))
        .at_least(1e6);
    let twist = cells
        .iter()
        .map(|(x, state)| (state.b.z / (-x * state.b.x) - 1.0).abs());
    lab.measure("Largest error in Bφ = −Ωr sinθ Br", largest(twist))
        .at_most(0.02);
    let lorentz = cells
        .iter()
        .map(|(x, state)| (state.lorentz().powi(2) / (1.0 + x * x) - 1.0).abs());
    lab.measure("Largest error in γ² = 1 + (Ωr sinθ)²", largest(lorentz))
        .at_most(0.05);
    let (radii, exact) = (trial.centres(0), 8.0 * PI / 3.0 * (OMEGA * B0).powi(2));
    let spheres = radii
        .iter()
        .zip(luminosities(&trial))
        .filter(|(r, _)| **r <= reach);
    lab.measure(
        "Largest error in the luminosity",
        largest(spheres.map(|(_, power)| (power / exact - 1.0).abs())),
    )
    .at_most(0.02);
    lab.count_warnings("Monopole", &trial, 0);

    // Left to itself, hot plasma also streams along the field, and only its drift is Michel's.
    let free = lab.run("monopole", &format!("{size} regions=[] problem.p=n^(4/3)"))?;
    let cells = free
        .positions()
        .into_iter()
        .zip(free.states())
        .filter(|(at, _)| at.x <= reach);
    let drift = cells.map(|(at, state)| {
        let squared = state.b.norm_squared() / state.comoving_field_squared();
        (squared / (1.0 + (OMEGA * at.x * at.y.sin()).powi(2)) - 1.0).abs()
    });
    lab.measure(
        "With no region: largest error in γ² of the drift",
        largest(drift),
    )
    .at_most(0.05);

    lab.draw(
        "monopole",
        trial.map_with_field_lines("monopole", Axis::linear("γ"), &trial.field(Field::Lorentz)),
    );
    let (equator, michel) = (
        trial.middle_row(|state| state.lorentz()),
        Vec::from_iter(radii.iter().map(|r| (OMEGA * r).hypot(1.0))),
    );
    let plot = LinePlot::new(Axis::linear("r"), Axis::linear("γ")).title("On the equator");
    lab.draw(
        "monopole",
        plot.series(Series::line("splitmhd", &radii, &equator))
            .series(Series::dashed("Michel", &radii, &michel).black()),
    );
    Ok(())
}

/// The luminosity of Spitkovsky, astro-ph/0603147.
pub(super) fn pulsar(lab: &mut Lab) -> Result<()> {
    const B0: f64 = 1e3;
    const OMEGA: f64 = 1.0 / 3.0;
    if lab.is_quick() {
        // No grid that is quick resolves the sheet.
        return Ok(());
    }
    let mut trial = lab.run("pulsar", "")?;
    let (radii, unit) = (trial.centres(0), 4.0 * PI * (B0 * OMEGA * OMEGA).powi(2));
    let powers: Vec<f64> = luminosities(&trial)
        .iter()
        .map(|power| power / unit)
        .collect();
    let index = |cylinders: f64| radii.partition_point(|&r| r < cylinders / OMEGA);
    lab.measure(
        "Luminosity at the light cylinder, over 4π B² R⁶ Ω⁴",
        powers[index(1.0)],
    )
    .near(1.0, 0.15);
    lab.measure("The same at 1.5 stellar radii", powers[index(0.5)])
        .near(1.0, 0.15);
    let (states, width) = (trial.states(), trial.width());
    let rows = states.len() / width;
    let at = |cylinders: f64, row: usize| states[row * width + index(cylinders)];
    lab.measure(
        "σ at the light cylinder, at 45°",
        trial.gas().sigma(&at(1.0, rows / 4)),
    )
    .at_least(1e4);
    let wind = at(2.0, rows / 4).b;
    lab.measure(
        "Bθ/Br in the wind at 45°, which is 0.5 in a dipole",
        (wind.y / wind.x).abs(),
    )
    .at_most(0.2);
    let temperature = |row| at(2.0, row).p / at(2.0, row).rho;
    lab.measure(
        "p/ρ in the sheet over that in the wind",
        temperature(rows / 2) / temperature(rows / 4),
    )
    .at_least(100.0);
    lab.measure("Repaired cells", trial.totals().repaired_cells as f64)
        .at_most(0.0)
        .known_miss(0.0..=3e4);
    lab.measure("Warnings", trial.warnings() as f64);
    let heat = trial.values(|state| state.p / state.rho);
    lab.draw(
        "pulsar",
        trial.map_with_field_lines("pulsar", Axis::log("p/ρ"), &heat),
    );
    let plot = LinePlot::new(Axis::log("r"), Axis::linear("luminosity").range(0.0, 1.5))
        .title("Poynting flux, over 4π B² R⁶ Ω⁴");
    lab.draw("pulsar", plot.series(Series::line("", &radii, &powers)));
    Ok(())
}

pub(super) fn jet(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start(
        "jet",
        lab.pick("", "grid.cells=[48,50] grid.upper=[4,4] time.end=4"),
    )?;
    let start = trial.totals();
    trial.finish()?;
    let end = trial.totals();
    lab.close_budgets("Jet", &start, &end);
    lab.measure("Repaired cells", end.repaired_cells as f64)
        .at_most(0.0);
    lab.count_warnings("Jet", &trial, 0);
    lab.draw(
        "jet",
        trial.map_with_field_lines("jet", Axis::log("ρ"), &trial.values(RHO)),
    );
    lab.draw(
        "jet",
        trial.map("jet", Axis::linear("γ"), &trial.field(Field::Lorentz)),
    );
    Ok(())
}
