//! The measurements of a sweep, and the efficiency of each.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use splitmhd_io::SUMMARY;
use splitmhd_simulation::{Error, Result, words};

use crate::plot;

/// The part of a summary that scaling depends on.
#[derive(Debug, Deserialize)]
pub(super) struct Point {
    pub ranks: usize,
    pub threads: usize,
    pub grid: Vec<usize>,
    pub cell_steps_per_second: f64,
    seconds: Seconds,
}

#[derive(Debug, Deserialize)]
struct Seconds {
    compute: f64,
    halo_wait: f64,
    reductions: f64,
}

impl Point {
    pub fn cores(&self) -> f64 {
        self.ranks as f64 * self.threads as f64
    }

    pub fn cells(&self) -> f64 {
        self.grid.iter().map(|&cells| cells as f64).product()
    }

    /// The share of the time loop spent waiting for other ranks.
    pub fn waiting_share(&self) -> f64 {
        let waiting = self.seconds.halo_wait + self.seconds.reductions;
        waiting / (waiting + self.seconds.compute)
    }
}

/// At least one point, in order of cores.
pub(super) struct Sweep {
    pub points: Vec<Point>,
}

impl Sweep {
    /// Of repeated measurements, the fastest counts: other jobs can only slow one down.
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let mut points = Vec::new();
        for path in paths {
            for file in files_in(path)? {
                points.extend(read_point(&file)?);
            }
        }
        points.sort_by(|a, b| b.cell_steps_per_second.total_cmp(&a.cell_steps_per_second));
        points.sort_by_key(|p| (p.ranks.saturating_mul(p.threads), p.threads, p.grid.clone()));
        points.dedup_by_key(|point| (point.ranks, point.threads, point.grid.clone()));
        if points.is_empty() {
            return Err(Error::input(
                "no results found; `splitmhd bench --json` makes them",
            ));
        }
        Ok(Self { points })
    }

    pub fn speed_up(&self, point: &Point) -> f64 {
        point.cell_steps_per_second / self.points[0].cell_steps_per_second
    }

    /// The speed per core relative to the first point's, for strong and weak scaling alike.
    pub fn efficiency(&self, point: &Point) -> f64 {
        self.speed_up(point) * self.points[0].cores() / point.cores()
    }

    pub fn title(&self) -> String {
        let first = &self.points[0];
        let load = |point: &Point| point.cells() / point.cores();
        let kind = if self.points.iter().all(|point| point.grid == first.grid) {
            "Strong scaling"
        } else if self
            .points
            .iter()
            .all(|point| (load(point) / load(first) - 1.0).abs() < 0.1)
        {
            "Weak scaling"
        } else {
            "Scaling on unlike grids"
        };
        format!(
            "{kind}, relative to {}",
            words::count(first.cores() as usize, "core")
        )
    }
}

/// The path itself, or a directory's JSON files and the summaries of the runs in it.
fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = std::fs::read_dir(path).map_err(|error| unreadable(path, &error))?;
    let files = entries.flatten().map(|entry| entry.path());
    let files = files.map(|path| {
        if path.is_dir() {
            path.join(SUMMARY)
        } else {
            path
        }
    });
    Ok(files
        .filter(|file| plot::has_extension(file, "json") && file.is_file())
        .collect())
}

/// `None` for a job that failed or made no step.
fn read_point(path: &Path) -> Result<Option<Point>> {
    let text = std::fs::read_to_string(path).map_err(|error| unreadable(path, &error))?;
    let summary: serde_json::Value =
        serde_json::from_str(&text).map_err(|error| unreadable(path, &error))?;
    // The summary of a stalled job has no measurements at all.
    let point = (summary["status"] != "failed").then(|| Point::deserialize(&summary));
    let point = point
        .transpose()
        .map_err(|error| unreadable(path, &error))?;
    let point = point.filter(|point| point.cell_steps_per_second > 0.0 && point.cores() > 0.0);
    if point.is_none() {
        log::warn!(
            "{} is left out: the job failed or made no step",
            path.display()
        );
    }
    Ok(point)
}

fn unreadable(path: &Path, error: &dyn std::error::Error) -> Error {
    Error::input(format!(
        "cannot read results from {}: {error}",
        path.display()
    ))
}
