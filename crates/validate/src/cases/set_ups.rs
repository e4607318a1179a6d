//! The presets that use sources, regions, walls and tracers together.

use splitmhd_fields::Field;
use splitmhd_plot::{Axis, Colours, LinePlot, Series};
use splitmhd_simulation::{HistoryRow, Result};

use crate::lab::Lab;
use crate::measure::{BZ, P, RHO, largest, mean, median};
use crate::trial::Trial;

/// The time that light takes along the sheet.
const CROSSING: f64 = 2.0;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    open_reconnection(lab)?;
    driven_turbulence(lab)?;

    let mut cloud = lab.start("shock-cloud", lab.pick("", "grid.cells=[60,30]"))?;
    record(lab, "Shock and cloud", &mut cloud)?;
    let beyond = largest(
        cloud
            .tracer(0)
            .iter()
            .map(|value| (value - 0.5).abs() - 0.5),
    );
    lab.measure("Shock and cloud: tracer beyond its range", beyond)
        .at_most(0.01);
    lab.draw(
        "shock-cloud",
        cloud.map("Shock and cloud", Axis::log("ρ"), &cloud.values(RHO)),
    );
    lab.draw(
        "shock-cloud",
        cloud.map("Shock and cloud", Axis::linear("tracer"), &cloud.tracer(0)),
    );

    let mut sheet = lab.start(
        "radiative-tearing",
        lab.pick("", "grid.cells=[100,50] time.end=0.5"),
    )?;
    record(lab, "Radiative tearing", &mut sheet)?;
    let map = sheet.map_with_field_lines("Radiative tearing", Axis::log("ρ"), &sheet.values(RHO));
    lab.draw("radiative-tearing", map);
    line_tied_kink(lab)
}

/// Runs to the end, checks the budgets, and returns four rows of history for each unit of time.
fn record(lab: &mut Lab, name: &str, trial: &mut Trial) -> Result<Vec<HistoryRow>> {
    let history = trial.record(trial.end_time(), 4)?;
    lab.close_budgets(name, &history[0], &history[history.len() - 1]);
    Ok(history)
}

fn open_reconnection(lab: &mut Lab) -> Result<()> {
    let coarse = "grid.cells=[64,32] problem.constants.w=0.05 time.end=8";
    let mut trial = lab.start("open-reconnection", lab.pick("", coarse))?;
    let start = trial.totals();
    let (mut times, mut rates) = (Vec::new(), Vec::new());
    for sample in 1..=(8.0 * trial.end_time()) as usize {
        times.push(sample as f64 / 8.0);
        trial.run_to(sample as f64 / 8.0)?;
        // The electric field that carries flux to the sheet, a quarter of the box above it.
        let (states, width) = (trial.states(), trial.width());
        let row = &states[states.len() * 3 / 4..][width / 4..width * 3 / 4];
        rates.push(mean(&Vec::from_iter(
            row.iter().map(|state| -state.electric_field().z / 100.0),
        )));
    }
    lab.close_budgets("Open reconnection", &start, &trial.totals());
    // The first two crossings build up the flow.
    let means: Vec<f64> = rates
        .chunks((8.0 * CROSSING) as usize)
        .skip(2)
        .map(mean)
        .collect();
    let (rate, count) = (mean(&means), means.len());
    lab.measure(
        format!("Open reconnection: mean rate over {count} crossing times"),
        rate,
    )
    .between(0.02, 0.2);
    let spread = largest(means.iter().map(|own| (own / rate - 1.0).abs()));
    lab.measure(
        "Open reconnection: furthest that a crossing's rate is from it",
        spread,
    )
    .at_most(0.2);
    let map = trial.map_with_field_lines("Open reconnection", Axis::log("p"), &trial.values(P));
    lab.draw("open-reconnection", map);
    let plot = LinePlot::new(Axis::linear("t"), Axis::linear("reconnection rate"));
    lab.draw(
        "open-reconnection",
        plot.series(Series::line("", &times, &rates)),
    );
    Ok(())
}

fn driven_turbulence(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start(
        "driven-turbulence",
        lab.pick("", "grid.cells=[32,32] time.end=2"),
    )?;
    let history = record(lab, "Driven turbulence", &mut trial)?;
    lab.measure(
        "Driven turbulence: median σ",
        median(trial.field(Field::Sigma)),
    )
    .at_least(1000.0);
    let excess = |row: &HistoryRow| (row.time, row.energy_total / history[0].energy_total - 1.0);
    let (times, energies): (Vec<f64>, Vec<f64>) = history.iter().map(excess).unzip();
    if !lab.is_quick() {
        let thirds: Vec<f64> = energies[1..].chunks(energies.len() / 3).map(mean).collect();
        lab.measure(
            "Driven turbulence: its energy in the last third over the second",
            thirds[2] / thirds[1],
        )
        .near(1.0, 0.2);
    }
    let map = trial.map_with_field_lines(
        "Driven turbulence",
        Axis::linear("Jz"),
        &trial.field(Field::Jz),
    );
    lab.draw("driven-turbulence", map.colours(Colours::Diverging));
    let plot = LinePlot::new(
        Axis::linear("t"),
        Axis::linear("energy gained, over the first"),
    );
    lab.draw(
        "driven-turbulence",
        plot.series(Series::line("", &times, &energies)),
    );
    Ok(())
}

fn line_tied_kink(lab: &mut Lab) -> Result<()> {
    let changes = lab.pick(
        "grid.cells=[36,36,24] time.end=14",
        "grid.cells=[16,16,12] time.end=1",
    );
    let mut trial = lab.start("line-tied-kink", changes)?;
    let history = record(lab, "Line-tied kink", &mut trial)?;
    if !lab.is_quick() {
        let growth =
            largest(history.iter().map(|row| row.energy_electric)) / history[0].energy_electric;
        lab.measure("Line-tied kink: growth of the electric energy", growth)
            .at_least(5.0);
    }
    let (field, plane) = (trial.values(BZ), trial.width() * trial.width());
    for (title, first) in [("Kink, at a plate", 0), ("Kink, halfway", field.len() / 2)] {
        lab.draw(
            "line-tied-kink",
            trial.map(title, Axis::linear("Bz"), &field[first..][..plane]),
        );
    }
    Ok(())
}
