//! Rotating stars against the known force-free solutions, and a jet.

use std::f64::consts::PI;

use splitmhd_core::State;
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

/// The Lorentz factor of the motion across the field.
fn drift_lorentz(state: &State) -> f64 {
    (state.b.norm_squared() / state.comoving_field_squared()).sqrt()
}

/// A conducting star winds up a monopole that was at rest, and the front leaves through an open side.
fn spun_up_monopole(lab: &mut Lab) -> Result<()> {
    for (b0, reconstruction) in [(1e4, "weno3"), (1e2, "weno5")] {
        let trial = lab.run_yaml(&format!(
            "
problem: {{type: formula, rho: 1/r^2, p: 0.1/r^2, b: [{b0}/r^2, 0, 0]}}
grid:
  coordinates: spherical
  cells: [48, 12]
  lower: [1, 0]
  upper: [8, pi/2]
  spacing: [log, uniform]
  boundary: [[conductor, outflow], [axis, reflect]]
  wall_velocity: [0, 0, '0.2*min(t/5, 1)*r*sin(theta)']
scheme: {{reconstruction: {reconstruction}}}
time: {{end: 20}}"
        ))?;
        let cells = trial.positions().into_iter().zip(trial.states());
        let errors = cells
            .map(|(at, state)| (state.b.z / (-0.2 * at.x * at.y.sin() * state.b.x) - 1.0).abs());
        lab.measure(
            format!("Spun up from rest, B = {b0:e}, {reconstruction}: largest error in Bφ"),
            largest(errors),
        )
        .at_most(0.03);
    }
    Ok(())
}

/// Michel's solution, out to ten light cylinders.
pub(super) fn monopole(lab: &mut Lab) -> Result<()> {
    const B0: f64 = 1e4;
    const OMEGA: f64 = 0.5;
    let reach = lab.pick(10.0, 2.0) / OMEGA;
    let size = lab.pick("", "grid.cells=[64,32] time.end=10");
    let trial = lab.run("monopole", size)?;
    let within_reach = |trial: &Trial| -> Vec<(f64, State)> {
        let cells = trial.positions().into_iter().zip(trial.states());
        cells
            .filter(|(at, _)| at.x <= reach)
            .map(|(at, state)| (OMEGA * at.x * at.y.sin(), state))
            .collect()
    };
    let cells = within_reach(&trial);
    lab.measure("σ at the star", trial.eos().sigma(&cells[0].1))
        .at_least(1e6);
    let twist = cells
        .iter()
        .map(|(x, state)| (state.b.z / (-x * state.b.x) - 1.0).abs());
    lab.measure("Largest error in Bφ = −Ωr sinθ Br", largest(twist))
        .at_most(0.02);
    let drift = cells
        .iter()
        .map(|(x, state)| (drift_lorentz(state).powi(2) / (1.0 + x * x) - 1.0).abs());
    lab.measure(
        "Largest error in the drift's γ² = 1 + (Ωr sinθ)²",
        largest(drift),
    )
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

    // Hot plasma also streams along the field. Michel's does not, so only then is the whole γ his.
    let along = "(ur*br+utheta*btheta+uphi*bphi)/(br^2+btheta^2+bphi^2)/lorentz";
    let friction = "regions=[{where: r > 1, rate: 20, p: 0.1*rho, v: [vr - along*br, vtheta - along*btheta, vphi - along*bphi]}]";
    let mut drifting = lab.start_with(
        "monopole",
        size,
        &[
            "problem.p=0.1*n",
            "grid.boundary=[fixed,axis]",
            &format!("problem.constants.along={along}"),
            friction,
        ],
    )?;
    drifting.finish()?;
    let errors = within_reach(&drifting)
        .into_iter()
        .map(|(x, state)| (state.lorentz().powi(2) / (1.0 + x * x) - 1.0).abs());
    lab.measure(
        "With friction along the field: largest error in the whole γ²",
        largest(errors),
    )
    .at_most(0.05);
    spun_up_monopole(lab)?;

    lab.draw(
        "monopole",
        trial.map_with_field_lines("monopole", Axis::linear("γ"), &trial.field(Field::Lorentz)),
    );
    let (equator, michel) = (
        trial.middle_row(drift_lorentz),
        Vec::from_iter(radii.iter().map(|r| (OMEGA * r).hypot(1.0))),
    );
    let plot =
        LinePlot::new(Axis::linear("r"), Axis::linear("γ of the drift")).title("On the equator");
    lab.draw(
        "monopole",
        plot.series(Series::line("splitmhd", &radii, &equator))
            .series(Series::dashed("Michel", &radii, &michel).black()),
    );
    Ok(())
}

/// The `pulsar` preset's Ω.
const PULSAR_SPIN: f64 = 1.0 / 3.0;

/// The first cell beyond so many light cylinders.
fn beyond(trial: &Trial, cylinders: f64) -> usize {
    trial
        .centres(0)
        .partition_point(|&r| r < cylinders / PULSAR_SPIN)
}

/// Checks the luminosity of Spitkovsky (astro-ph/0603147), and returns it at each radius.
fn check_pulsar(lab: &mut Lab, name: &str, trial: &mut Trial) -> Result<Vec<f64>> {
    const B0: f64 = 1e3;
    let start = trial.totals();
    trial.finish()?;
    let unit = 4.0 * PI * (B0 * PULSAR_SPIN * PULSAR_SPIN).powi(2);
    let powers = Vec::from_iter(luminosities(trial).iter().map(|power| power / unit));
    lab.measure(
        format!("{name}: luminosity at the light cylinder, over 4π B² R⁶ Ω⁴"),
        powers[beyond(trial, 1.0)],
    )
    .near(1.0, 0.15);
    lab.measure(
        format!("{name}: the same at 1.5 stellar radii"),
        powers[beyond(trial, 0.5)],
    )
    .near(1.0, 0.15);
    let end = trial.totals();
    lab.measure(format!("{name}: repaired cells"), end.repaired_cells as f64)
        .at_most(99.0);
    lab.measure(
        format!("{name}: energy_lost over the energy that the star gave"),
        end.energy_lost / (powers[0] * unit * end.time),
    );
    lab.close_budgets(name, &start, &end);
    Ok(powers)
}

pub(super) fn pulsar(lab: &mut Lab) -> Result<()> {
    for &(across, around, finest) in
        lab.pick(&[(64, 48, 0.025), (80, 64, 0.016)][..], &[(64, 48, 0.025)])
    {
        let spacing = format!("grid.spacing=[log, {{type: sinh, centre: pi/2, finest: {finest}}}]");
        let mut trial = lab.start_with(
            "pulsar",
            &format!("grid.cells=[{across},{around}]"),
            &[&spacing],
        )?;
        check_pulsar(lab, &format!("{across} × {around}"), &mut trial)?;
    }
    if lab.is_quick() {
        return Ok(());
    }
    let mut trial = lab.start("pulsar", "")?;
    let (radii, powers) = (
        trial.centres(0),
        check_pulsar(lab, "160 × 128", &mut trial)?,
    );
    let index = |cylinders: f64| beyond(&trial, cylinders);
    let (states, width) = (trial.states(), trial.width());
    let rows = states.len() / width;
    let at = |cylinders: f64, row: usize| states[row * width + index(cylinders)];
    lab.measure(
        "σ at the light cylinder, at 45°",
        trial.eos().sigma(&at(1.0, rows / 4)),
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
