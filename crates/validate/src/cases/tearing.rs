//! The tearing instability, from linear growth to merging plasmoids.

use splitmhd_plot::{Axis, LinePlot, Map, Series};
use splitmhd_simulation::{HistoryRow, Result};

use crate::lab::Lab;
use crate::measure::{BX, BY, P, Quantity, growth_rate, largest};
use crate::trial::Trial;

/// A span of time, and the paper's growth rate of the largest By over it.
type Rate = ((f64, f64), f64);

const PAPER_RATES: [Rate; 3] = [((0.0, 1.0), 2.7), ((1.0, 2.0), 2.0), ((2.0, 3.0), 1.7)];

/// Rows of history per unit of time.
const SAMPLES: usize = 20;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    single_mode(lab)?;
    if lab.is_quick() {
        Ok(())
    } else {
        many_modes(lab)
    }
}

/// The fastest mode alone, in a box one wavelength long with the preset's cell size.
fn single_mode(lab: &mut Lab) -> Result<()> {
    let (rows, height) = lab.pick((400, 1.0), (120, 0.3));
    let changes = format!(
        "problem.modes=[1,1] grid.cells=[66,{rows}] grid.lower=[0,-{height}] grid.upper=[1/3,{height}]"
    );
    let mut trial = lab.start("tearing", &changes)?;
    let history = trial.record(3.0, SAMPLES)?;
    // The paper's rates are those of its twenty modes, of which this one leads only at the end.
    growth_rates(lab, "Single mode", &history, &PAPER_RATES[2..]);

    let y = trial.centres(1);
    let mut plot = LinePlot::new(Axis::linear("y"), Axis::linear("fraction of the peak"))
        .title("Tearing mode k = 6π at t = 3");
    // By and vx peak a quarter of a wavelength along; vy peaks at the x-point.
    let profiles: [(&str, usize, Quantity); 3] = [
        ("By", 16, BY),
        ("vx", 16, |state| state.velocity().x),
        ("vy", 0, |state| state.velocity().y),
    ];
    for (name, column, quantity) in profiles {
        let profile: Vec<f64> = trial
            .values(quantity)
            .into_iter()
            .skip(column)
            .step_by(trial.width())
            .collect();
        let peak = largest(profile.iter().map(|value| value.abs()));
        let near = rows / 2 - 40..rows / 2 + 40;
        let scaled: Vec<f64> = profile[near.clone()]
            .iter()
            .map(|value| value / peak)
            .collect();
        if name == "By" {
            // The paper's eigenmode dips in the middle of the sheet.
            lab.measure(
                "Single mode: By on the sheet over its peak",
                profile[rows / 2] / peak,
            )
            .between(0.0, 0.9);
        }
        plot = plot.series(Series::line(name, &y[near], &scaled));
    }
    lab.draw("tearing", plot);
    Ok(())
}

fn many_modes(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start("tearing", "")?;
    let mut history = trial.record(3.0, SAMPLES)?;
    growth_rates(lab, "Twenty modes", &history, &PAPER_RATES);
    let born = plasmoids(&trial);
    lab.measure("Plasmoids at t = 3", born)
        .paper(6.0)
        .between(4.0, 8.0);

    for time in [4.0, 5.5, 7.0, 10.0] {
        history.extend(trial.record(time, SAMPLES)?.into_iter().skip(1));
        lab.draw("tearing-plasmoids", middle_of_the_box(&trial, time));
    }
    lab.measure("Plasmoids at t = 10, after mergers", plasmoids(&trial))
        .between(1.0, born - 1.0);

    // Field energy flows in from both sides across the half-height of the box, which is 1.
    let gain = history[10 * SAMPLES].energy_plasma - history[4 * SAMPLES].energy_plasma;
    lab.measure(
        "Reconnection rate, 4 < t < 10",
        gain / (6.0 * history[0].energy_em),
    )
    .paper(0.04)
    .between(0.03, 0.05);
    lab.measure(
        "Repaired cells",
        history[10 * SAMPLES].repaired_cells as f64,
    )
    .at_most(0.0);
    lab.count_warnings("Twenty modes", &trial, 0);
    let (time, energy): (Vec<f64>, Vec<f64>) = history
        .iter()
        .map(|row| (row.time, row.energy_plasma))
        .unzip();
    lab.draw(
        "tearing",
        LinePlot::new(Axis::linear("t"), Axis::linear("plasma energy"))
            .title("Tearing")
            .series(Series::line("", &time, &energy)),
    );
    Ok(())
}

fn growth_rates(lab: &mut Lab, name: &str, history: &[HistoryRow], rates: &[Rate]) {
    let (time, field): (Vec<f64>, Vec<f64>) =
        history.iter().map(|row| (row.time, row.max_abs_by)).unzip();
    for &((from, to), paper) in rates {
        lab.measure(
            format!("{name}: growth rate, {from} < t < {to}"),
            growth_rate(&time, &field, (from, to)),
        )
        .near_paper(paper, 0.2);
    }
    let last = field[field.len() - 1];
    let guide: Vec<f64> = time
        .iter()
        .map(|t| last * (2.0 * (t - 3.0)).exp())
        .collect();
    let plot = LinePlot::new(Axis::linear("t"), Axis::log("largest |By|"))
        .title(format!("Tearing: {}", name.to_lowercase()));
    lab.draw(
        "tearing",
        plot.series(Series::line("exp 2t", &time, &guide).black())
            .series(Series::markers("splitmhd", &time, &field)),
    );
}

/// The number of islands on the sheet: where Bx rises with y, By falls through zero at each.
fn plasmoids(trial: &Trial) -> f64 {
    let field = trial.middle_row(BY);
    let falls = |&i: &usize| field[i] > 0.0 && field[(i + 1) % field.len()] <= 0.0;
    (0..field.len()).filter(falls).count() as f64
}

/// The pressure and field lines in the half of the box that holds the plasmoids.
fn middle_of_the_box(trial: &Trial, time: f64) -> Map {
    let middle = |quantity| {
        let plane = trial.values(quantity);
        plane[plane.len() / 4..3 * plane.len() / 4].to_vec()
    };
    let (pressure, width) = (middle(P), trial.width());
    let (x, y) = (
        Axis::linear("x").range(-1.0, 1.0),
        Axis::linear("y").range(-0.5, 0.5),
    );
    Map::new(
        &pressure,
        [width, pressure.len() / width],
        x,
        y,
        Axis::linear("p"),
    )
    .title(format!("Tearing at σ = 5×10^{{4}}, t = {time}"))
    .field_lines(&middle(BX), &middle(BY))
}
