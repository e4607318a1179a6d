//! Draws a histogram: at a few times as curves, and at all times as a map.

use std::path::Path;

use splitmhd_io::HistogramFile;
use splitmhd_plot::{Axis, Figure, LinePlot, Map, Series};
use splitmhd_simulation::{Error, Result, words};

use super::arguments::Args;

const MOST_CURVES: usize = 6;
/// The map's rows, which are evenly spaced in time although the file's may not be.
const MAP_TIMES: usize = 400;

pub(super) fn figure(args: &Args, path: &Path, histogram: &HistogramFile) -> Result<Figure> {
    let HistogramFile { edges, times, rows } = histogram;
    let (Some(&first), Some(&last)) = (times.first(), times.last()) else {
        return Err(Error::input(format!("{} has no rows", path.display())));
    };
    if !args.fields.is_empty() || !args.slices.is_empty() {
        return Err(Error::input(
            "--field and --slice do not apply to a histogram",
        ));
    }
    let (name, bins) = (
        path.file_stem().unwrap_or_default().to_string_lossy(),
        edges.len() - 1,
    );
    let is_log =
        edges[bins] - edges[bins - 1] > (1.0 + 1e-6) * (edges[1] - edges[0]) && edges[0] > 0.0;
    let across = || {
        if is_log {
            Axis::log(&*name)
        } else {
            Axis::linear(&*name)
        }
        .range(edges[0], edges[bins])
    };
    let middle = |pair: &[f64]| {
        if is_log {
            (pair[0] * pair[1]).sqrt()
        } else {
            0.5 * (pair[0] + pair[1])
        }
    };
    let centres: Vec<f64> = edges.windows(2).map(middle).collect();
    let is_signed = rows.iter().flatten().any(|&sum| sum < 0.0);
    let scale = args.value_axis("sum in each bin", is_signed);
    let shown = |row: &[f64]| {
        Vec::from_iter(
            row.iter()
                .map(|sum| if args.log { sum.abs() } else { *sum }),
        )
    };

    let (curves, mut plot) = (
        MOST_CURVES.min(rows.len()),
        LinePlot::new(across(), scale.clone()),
    );
    for row in (0..curves).map(|curve| curve * (rows.len() - 1) / (curves - 1).max(1)) {
        plot = plot.series(Series::line(
            format!("t = {}", words::number(times[row])),
            &centres,
            &shown(&rows[row]),
        ));
    }
    let figure = Figure::new("").panel(plot);
    if first == last {
        return Ok(figure);
    }
    let nearest = |n: usize| {
        let time = first + (last - first) * (n as f64 + 0.5) / MAP_TIMES as f64;
        let later = times
            .partition_point(|&row| row < time)
            .clamp(1, times.len() - 1);
        later - usize::from(time - times[later - 1] < times[later] - time)
    };
    let values: Vec<f64> = (0..MAP_TIMES)
        .flat_map(|n| shown(&rows[nearest(n)]))
        .collect();
    let map = Map::new(
        &values,
        [bins, MAP_TIMES],
        across(),
        Axis::linear("t").range(first, last),
        scale,
    );
    Ok(figure.panel(map.square()))
}
