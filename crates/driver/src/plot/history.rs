//! Draws columns of `history.csv` against time.

use std::path::Path;

use splitmhd_io::History;
use splitmhd_plot::{Axis, Figure, LinePlot, Series};
use splitmhd_simulation::{Error, Result};

use super::arguments::{Args, unknown_field};

const USUAL_COLUMNS: [&str; 4] = ["energy_em", "energy_plasma", "energy_total", "max_lorentz"];

/// The histories of `parts`, one after another. The last is at `path`.
pub(super) fn figure(args: &Args, path: &Path, parts: &[History]) -> Result<Figure> {
    if parts.iter().all(|part| part.rows.is_empty()) {
        return Err(Error::input(format!("{} has no rows", path.display())));
    }
    if !args.slices.is_empty() {
        return Err(Error::input(
            "--slice applies to snapshots, not to the history",
        ));
    }
    let names = match args.fields.len() {
        0 => USUAL_COLUMNS.to_vec(),
        _ => args.fields.iter().map(|name| name.trim()).collect(),
    };
    let time = column(path, parts, "time")?;
    let mut figure = Figure::new("");
    for name in names {
        let mut values = column(path, parts, name)?;
        let mut axis = args.value_axis(name, values.iter().any(|&value| value < 0.0));
        if args.log && values.iter().all(|&value| value == 0.0) {
            log::warn!("{name} is always zero, so its scale is linear");
            axis = Axis::linear(name);
        } else if args.log {
            values.iter_mut().for_each(|value| *value = value.abs());
        }
        let curve = Series::line("", &time, &values);
        figure = figure.panel(LinePlot::new(Axis::linear("t"), axis).series(curve));
    }
    Ok(figure)
}

/// A column through all the parts, with NaN in those that lack it.
fn column(path: &Path, parts: &[History], name: &str) -> Result<Vec<f64>> {
    let mut known: Vec<&str> = Vec::new();
    for column in parts.iter().flat_map(|part| &part.columns) {
        if !known.contains(&column.as_str()) {
            known.push(column);
        }
    }
    // A user's integral may differ from another column in letter case alone.
    let exact = known.iter().find(|known| **known == name);
    let name = exact
        .or_else(|| known.iter().find(|known| known.eq_ignore_ascii_case(name)))
        .ok_or_else(|| unknown_field(Default::default(), name, path, &known))?;
    let mut values = Vec::new();
    for History { columns, rows } in parts {
        let index = columns.iter().position(|column| column == name);
        values.extend(rows.iter().map(|row| index.map_or(f64::NAN, |n| row[n])));
    }
    Ok(values)
}
