//! The `scaling` command: the efficiency table and plot of a sweep over numbers of ranks.

mod sweep;

use std::path::PathBuf;

use clap::ValueHint;
use splitmhd_plot::{Axis, Figure, LinePlot, Series};
use splitmhd_simulation::{Error, Result, words};

use crate::{console, plot};
use sweep::Sweep;

/// Turn the results of a scaling sweep into a table of efficiencies and a plot
#[derive(clap::Args)]
#[command(after_help = "Example:\n  splitmhd scaling out/strong-scaling --output strong.png")]
pub(crate) struct Args {
    /// Results of `bench --json`, summary.json files, or directories that hold either
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Also draw the speed and the efficiency in this .png file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    if let Some(path) = args
        .output
        .as_ref()
        .filter(|path| !plot::has_extension(path, "png"))
    {
        return Err(Error::input(format!(
            "--output {}: expected a .png file",
            path.display()
        )));
    }
    let sweep = Sweep::read(&args.paths)?;
    console::print(&table(&sweep))?;
    match &args.output {
        Some(path) => figure(&sweep).save(path).map_err(Error::failed),
        None => Ok(()),
    }
}

/// In Markdown, so that it can go into a proposal for computing time as it is.
fn table(sweep: &Sweep) -> String {
    let header = "ranks,threads,grid,cells/core,cell steps/s,speed-up,efficiency,waiting";
    let mut rows = vec![header.split(',').map(String::from).collect::<Vec<_>>()];
    for point in &sweep.points {
        rows.push(vec![
            point.ranks.to_string(),
            point.threads.to_string(),
            words::shape(&point.grid),
            format!("{:.0}", point.cells() / point.cores()),
            format!("{:.3e}", point.cell_steps_per_second),
            format!("{:.2}", sweep.speed_up(point)),
            format!("{:.1}%", 100.0 * sweep.efficiency(point)),
            format!("{:.1}%", 100.0 * point.waiting_share()),
        ]);
    }
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(1);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    rows.insert(
        1,
        widths
            .iter()
            .map(|width| "-".repeat(width - 1) + ":")
            .collect(),
    );
    let mut text = format!("{}\n\n", sweep.title());
    for row in rows {
        text.extend(
            row.iter()
                .zip(&widths)
                .map(|(cell, width)| format!("| {cell:>width$} ")),
        );
        text += "|\n";
    }
    text
}

fn figure(sweep: &Sweep) -> Figure {
    let column =
        |of: &dyn Fn(&sweep::Point) -> f64| sweep.points.iter().map(of).collect::<Vec<_>>();
    let cores = column(&|point| point.cores());
    let rate = column(&|point| point.cell_steps_per_second);
    let ideal = column(&|point| point.cell_steps_per_second / sweep.efficiency(point));
    let percent = column(&|point| 100.0 * sweep.efficiency(point));
    let top = 1.1 * percent.iter().copied().fold(100.0, f64::max);

    let along = Axis::log("cores").ticks(&cores);
    let speed = LinePlot::new(along.clone(), Axis::log("cell steps per second"))
        .series(Series::dashed("ideal", &cores, &ideal).black())
        .series(Series::line("measured", &cores, &rate).with_markers());
    let efficiency = LinePlot::new(along, Axis::linear("efficiency (%)").range(0.0, top))
        .series(Series::dashed("", &cores, &column(&|_| 100.0)).black())
        .series(Series::line("", &cores, &percent).with_markers());
    Figure::new(sweep.title()).panel(speed).panel(efficiency)
}
