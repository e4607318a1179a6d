//! Draws columns of `history.csv` against time.

use std::path::Path;

use splitmhd_io::read_history;
use splitmhd_plot::{Axis, Figure, LinePlot, Series};
use splitmhd_problems::Field;
use splitmhd_simulation::{Error, Result};

use super::arguments::Args;

const USUAL_COLUMNS: [&str; 4] = ["energy_em", "energy_plasma", "energy_total", "max_lorentz"];

/// Whether `name` is a column of the history at `path`, and not also a field.
pub(super) fn is_column(path: &Path, name: &str) -> bool {
    Field::from_name(Default::default(), name).is_none()
        && read_history(path).is_ok_and(|history| history.columns.iter().any(|c| c == name))
}

pub(super) fn figure(args: &Args, path: &Path) -> Result<Figure> {
    let history = read_history(path).map_err(Error::input)?;
    if history.rows.is_empty() {
        return Err(Error::input(format!("{} has no rows", path.display())));
    }
    if !args.slices.is_empty() {
        return Err(Error::input(
            "--slice applies to snapshots, not to the history",
        ));
    }
    let known: Vec<&str> = history.columns.iter().map(String::as_str).collect();
    let column = |name: &str| -> Result<Vec<f64>> {
        let index = known
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name.trim()));
        let index = index.ok_or_else(|| {
            super::arguments::unknown_field(Default::default(), name, path, &known)
        })?;
        Ok(history.rows.iter().map(|row| row[index]).collect())
    };
    let names = match args.fields.len() {
        0 => USUAL_COLUMNS.to_vec(),
        _ => args.fields.iter().map(String::as_str).collect(),
    };
    let time = column("time")?;
    let mut figure = Figure::new("");
    for name in names {
        let mut values = column(name)?;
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
