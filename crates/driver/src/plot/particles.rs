//! The particles and the tracks that are drawn over a map.

use std::path::{Path, PathBuf};

use splitmhd_grid::Grid;
use splitmhd_io::{Family, SLAB_CELLS, Snapshot, Table};
use splitmhd_plot::Map;
use splitmhd_simulation::{Error, Result, words};

use super::arguments::Args;
use super::cut::Cut;

/// More dots would hide the map.
const MOST_DOTS: usize = 3000;
const AXES: [&str; 3] = ["x", "y", "z"];

/// A file of a species.
struct ParticleFile {
    file: Snapshot,
    table: Table,
}

impl ParticleFile {
    fn open(path: &Path) -> Result<Self> {
        let file = Snapshot::open(path).map_err(Error::input)?;
        file.verify_unless_edited().map_err(Error::input)?;
        let table = file.tables().map_err(Error::input)?.pop();
        let table =
            table.ok_or_else(|| Error::input(format!("{} holds no particles", path.display())))?;
        Ok(Self { file, table })
    }

    /// Calls `visit` with three of each particle's numbers, and its id.
    fn for_each(&self, names: [&str; 3], mut visit: impl FnMut(u64, [f64; 3])) -> Result<()> {
        for start in (0..self.table.rows).step_by(SLAB_CELLS) {
            let read = |name| {
                self.file
                    .read_column(
                        &self.table,
                        name,
                        start..self.table.rows.min(start + SLAB_CELLS),
                    )
                    .map_err(Error::input)
            };
            let (ids, [a, b, c]) = (
                read("id")?,
                [read(names[0])?, read(names[1])?, read(names[2])?],
            );
            (0..ids.len()).for_each(|n| visit(ids[n] as u64, [a[n], b[n], c[n]]));
        }
        Ok(())
    }

    /// The ids of the `count` fastest particles.
    fn fastest(&self, count: usize) -> Result<Vec<u64>> {
        let mut best: Vec<(f64, u64)> = Vec::new();
        self.for_each(["ux", "uy", "uz"], |id, u| {
            let squared = u.iter().map(|part| part * part).sum();
            best.insert(
                best.partition_point(|other| other.0 >= squared),
                (squared, id),
            );
            best.truncate(count);
        })?;
        Ok(best.into_iter().map(|(_, id)| id).collect())
    }
}

/// The files of a species in the `directories` of some runs, each with its time.
fn files_of(species: &str, option: &str, directories: &[&Path]) -> Result<Vec<(f64, PathBuf)>> {
    let mut files: Vec<(f64, PathBuf)> = Vec::new();
    for directory in directories {
        for (_, path) in Family::of(species).list(directory).map_err(Error::input)? {
            let time = Snapshot::open(&path).map_err(Error::input)?.header.time;
            // A branch takes over from its parent.
            files.truncate(files.partition_point(|earlier| earlier.0 < time));
            files.push((time, path));
        }
    }
    if files.is_empty() {
        let (directory, example) = (
            directories[directories.len() - 1].display(),
            Family::of(species).name(0),
        );
        return Err(Error::input(format!(
            "{option}: {directory} holds no files such as {example}"
        )));
    }
    Ok(files)
}

/// What `--particles` and `--tracks` ask for.
#[derive(Default)]
pub(super) struct Overlay {
    dots: Vec<(f64, PathBuf)>,
    /// For each chosen particle, its times and positions.
    tracks: Vec<Vec<(f64, [f64; 3])>>,
}

impl Overlay {
    /// For the snapshots `frames`, whose maps span this many `axes`.
    pub fn new(args: &Args, frames: &[PathBuf], axes: usize) -> Result<Self> {
        if axes != 2 && (args.particles.is_some() || args.tracks.is_some()) {
            return Err(Error::input(
                "--particles and --tracks need a map, not a profile",
            ));
        }
        let parents = frames.iter().filter_map(|frame| frame.parent());
        let mut directories = Vec::from_iter(parents.map(|parent| {
            if parent.as_os_str().is_empty() {
                Path::new(".")
            } else {
                parent
            }
        }));
        directories.dedup();
        let mut overlay = Self::default();
        if let Some(species) = &args.particles {
            overlay.dots = files_of(species, "--particles", &directories)?;
        }
        let Some(species) = &args.tracks else {
            return Ok(overlay);
        };
        let files = files_of(species, "--tracks", &directories)?;
        let ids = match args.ids.is_empty() {
            true => ParticleFile::open(&files[files.len() - 1].1)?.fastest(args.fastest.into())?,
            false => args.ids.clone(),
        };
        log::info!("drawing the tracks of the ids {ids:?}");
        overlay.tracks = vec![Vec::new(); ids.len()];
        for (time, path) in files {
            ParticleFile::open(&path)?.for_each(AXES, |id, position| {
                let chosen = overlay
                    .tracks
                    .iter_mut()
                    .zip(&ids)
                    .filter(|(_, chosen)| **chosen == id);
                chosen.for_each(|(track, _)| track.push((time, position)));
            })?;
        }
        match overlay.tracks.iter().position(Vec::is_empty) {
            Some(lost) => Err(Error::input(format!(
                "--id: no file of {species} has the id {}",
                ids[lost]
            ))),
            None => Ok(overlay),
        }
    }

    /// Draws on the map of a `cut` through a grid at some `time`. Tracks are projected onto it.
    pub fn draw(&self, map: Map, grid: &Grid, cut: &Cut, time: f64) -> Result<Map> {
        let project = |position: [f64; 3]| [0, 1].map(|n| position[cut.axes[n]]);
        let mut dots = Vec::new();
        if let Some((nearest, path)) = self
            .dots
            .iter()
            .min_by(|a, b| (a.0 - time).abs().total_cmp(&(b.0 - time).abs()))
        {
            if *nearest != time {
                log::warn!(
                    "the map of t = {} shows the particles of t = {}",
                    words::number(time),
                    words::number(*nearest)
                );
            }
            let (file, mut all) = (ParticleFile::open(path)?, Vec::new());
            file.for_each(AXES, |id, position| {
                let is_inside = |axis: usize| {
                    let faces = [0, cut.region.cells[axis]]
                        .map(|cells| grid.face(axis, (cut.region.start[axis] + cells) as isize));
                    (faces[0]..faces[1]).contains(&position[axis])
                };
                if (0..grid.dims).all(is_inside) {
                    all.push((id, project(position)));
                }
            })?;
            // Choosing by id keeps the same particles from frame to frame.
            let stride = all.len().div_ceil(MOST_DOTS).next_power_of_two() as u64;
            dots.extend(
                all.into_iter()
                    .filter(|(id, _)| id.wrapping_mul(0x9e37_79b9_7f4a_7c15) <= u64::MAX / stride)
                    .map(|dot| dot.1),
            );
        }
        let curve = |track: &Vec<(f64, [f64; 3])>| {
            let mut curve: Vec<[f64; 2]> = Vec::new();
            for point in track
                .iter()
                .filter(|point| point.0 <= time)
                .map(|point| project(point.1))
            {
                let wraps = |last: &[f64; 2]| {
                    (0..2).any(|n| {
                        2.0 * (point[n] - last[n]).abs()
                            > grid.upper[cut.axes[n]] - grid.lower[cut.axes[n]]
                    })
                };
                curve.extend(curve.last().is_some_and(wraps).then_some([f64::NAN; 2]));
                curve.push(point);
            }
            curve
        };
        Ok(map.particles(dots, self.tracks.iter().map(curve).collect()))
    }
}
