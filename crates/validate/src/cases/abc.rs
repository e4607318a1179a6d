//! The ABC grid: little spurious heating at first, then current sheets that tear.

use splitmhd_fields::Field;
use splitmhd_plot::{Axis, Colours, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BZ, count_islands, largest};
use crate::trial::Trial;

const ROPES: f64 = 8.0;
/// Each becomes a current sheet, in which the paper finds one plasmoid.
const X_POINTS: f64 = 8.0;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut coarse = lab.start("abc", "grid.cells=[100,100]")?;
    let history = coarse.record(0.5, 2)?;
    let gain = history[1].energy_plasma / history[0].energy_plasma - 1.0;
    lab.measure("100²: plasma energy gained by t = 0.5", gain)
        .at_most(0.05);

    let cells = lab.pick(400, 100);
    let mut trial = lab.start("abc", &format!("grid.cells=[{cells},{cells}]"))?;
    let smooth = peak_current(&trial);
    let mut history = vec![trial.totals()];
    let (mut sharpest, mut islands) = (0.0_f64, 0);
    for half in 1..=lab.pick(20, 7) {
        let time = 0.5 * f64::from(half);
        history.extend(trial.record(time, 10)?.into_iter().skip(1));
        if time <= 3.5 {
            sharpest = sharpest.max(peak_current(&trial));
            islands = islands.max(count_islands(&trial.states(), cells));
        }
        if [1.0, 2.5, 3.0, 10.0].contains(&time) {
            let field =
                trial.map_with_field_lines("ABC grid", Axis::linear("Bz"), &trial.values(BZ));
            lab.draw("abc", field.colours(Colours::Diverging));
            let current = trial.map("ABC grid", Axis::linear("Jz"), &trial.field(Field::Jz));
            lab.draw("abc-current", current.colours(Colours::Diverging));
        }
    }
    // A sheet is a few cells thick, so its current grows with the resolution.
    lab.measure(
        format!("{cells}²: growth of the peak current as x-points collapse"),
        sharpest / smooth,
    )
    .at_least(cells as f64 / 50.0);
    lab.count_warnings(&format!("{cells}²"), &trial, 0);
    if lab.is_quick() {
        return Ok(());
    }

    lab.measure("400²: plasmoids by t = 3.5", islands as f64 - ROPES)
        .paper(X_POINTS)
        .at_least(X_POINTS);
    let (first, last) = (&history[0], &history[history.len() - 1]);
    lab.measure(
        "400²: field energy lost by t = 10",
        1.0 - last.energy_em / first.energy_em,
    )
    .paper(0.18)
    .between(0.15, 0.21);
    lab.measure("400²: repaired cells", last.repaired_cells as f64)
        .at_most(0.0);
    let (time, energy): (Vec<f64>, Vec<f64>) = history
        .iter()
        .map(|row| (row.time, row.energy_em / first.energy_em))
        .unzip();
    lab.draw(
        "abc-energy",
        LinePlot::new(
            Axis::linear("t"),
            Axis::linear("field energy over its first value"),
        )
        .title("ABC grid")
        .series(Series::line("", &time, &energy)),
    );
    Ok(())
}

fn peak_current(trial: &Trial) -> f64 {
    largest(trial.field(Field::Jz).into_iter().map(f64::abs))
}
