//! Reading a file's state onto another grid.
//!
//! The four-velocity is interpolated, so no speed reaches that of light and E = −v × B stays below
//! B. So is the mass density ργ, which keeps the total mass.

use std::ops::Range;

use splitmhd_core::State;
use splitmhd_fields::Field;
use splitmhd_grid::{Grid, Region, numbers};
use splitmhd_io::{FieldFile, IoError, Positions, SLAB_CELLS};

use crate::stencil::{Manner, Source, Stencil};

/// Coordinates that differ by less than this share of their axis are the same,
const ROUNDING: f64 = 1e-6;
/// if that is also less than this share of a cell.
const SHARE_OF_CELL: f64 = 1e-2;

/// A file, seen as if it were on the run's grid.
pub struct Resampler {
    /// The file, with its own count of cells.
    pub file: FieldFile,
    /// For each axis, the stencil of each of the run's cells.
    stencils: [Vec<Stencil>; 3],
    /// The axes along which the file's coordinates descend.
    is_reversed: [bool; 3],
}

/// Values in a box of cells, with x fastest. Along a periodic axis it may reach beyond the grid.
struct Window {
    ranges: [Range<isize>; 3],
    values: Vec<f64>,
}

/// Whether a file's cells along an axis are the run's.
pub(crate) fn coincides(own: &Positions, grid: &Grid, axis: usize) -> bool {
    let length = grid.upper[axis] - grid.lower[axis];
    let is_near = |(index, (old, new)): (usize, (&f64, f64))| {
        let width = grid.width(axis, index as isize);
        // The coordinates may have been stored in single precision.
        let single = f64::from(f32::EPSILON) * new.abs();
        (old - new).abs() <= (ROUNDING * length).min(SHARE_OF_CELL * width).max(single)
    };
    let matches = |old: &[f64], new: Vec<f64>| {
        old.len() == new.len() && old.iter().zip(new).enumerate().all(is_near)
    };
    !own.is_reversed
        && (matches(&own.centres, grid.centres(axis)) || matches(&own.faces, grid.faces(axis)))
}

/// Refuses an axis along which the file does not cover the run's grid.
pub(crate) fn check_cover(
    [lower, upper]: [f64; 2],
    grid: &Grid,
    periodic: [bool; 3],
    axis: usize,
) -> Result<(), String> {
    let ends = [grid.lower[axis], grid.upper[axis]];
    let margins = [ends[0] - lower, upper - ends[1]].map(|margin| margin / (upper - lower));
    let is_whole = margins.iter().all(|margin| margin.abs() <= ROUNDING);
    if is_whole || !periodic[axis] && margins.iter().all(|&margin| margin >= -ROUNDING) {
        return Ok(());
    }
    Err(format!(
        "it covers {} = {}, but the grid covers {}. Resampling can only keep or, along an axis that is not periodic, narrow the domain",
        grid.geometry.axes()[axis],
        numbers::list(&[lower, upper]),
        numbers::list(&ends),
    ))
}

impl Resampler {
    /// `own` has the file's cells along each of the run's axes. The error is the reason why they do
    /// not cover the run's.
    pub fn new(
        file: FieldFile,
        own: &[Positions],
        grid: &Grid,
        periodic: [bool; 3],
    ) -> Result<Self, String> {
        let own = [0, 1, 2].map(|axis| match own.get(axis) {
            Some(positions) => positions.clone(),
            None => Positions::of(grid, axis),
        });
        let mut stencils: [Vec<Stencil>; 3] = Default::default();
        for (axis, Positions { centres, ends, .. }) in own.iter().enumerate() {
            check_cover(*ends, grid, periodic, axis)?;
            let source = Source {
                centres,
                period: (periodic[axis] && axis < grid.dims).then_some(ends[1] - ends[0]),
            };
            stencils[axis] = (0..grid.cells[axis] as isize)
                .map(|index| Stencil::new(&source, grid, axis, index))
                .collect();
        }
        Ok(Self {
            file: file.with_cells(own.each_ref().map(|axis| axis.centres.len())),
            stencils,
            is_reversed: own.map(|axis| axis.is_reversed),
        })
    }

    /// A field in a region whose cells are counted in ascending order of their coordinates.
    fn read_ascending(&self, name: &str, region: &Region) -> Result<Vec<f64>, IoError> {
        if self.is_reversed == [false; 3] {
            return self.file.read(name, region);
        }
        let mirror = |cell: [usize; 3], last: [usize; 3]| {
            [0, 1, 2].map(|axis| match self.is_reversed[axis] {
                true => last[axis] - cell[axis],
                false => cell[axis],
            })
        };
        let Region { start, cells } = *region;
        let last_start = [0, 1, 2].map(|axis| self.file.grid().cells[axis] - cells[axis]);
        let start = mirror(start, last_start);
        let stored = self.file.read(name, &Region { start, cells })?;
        let (part, mut values) = (Region::of(cells), Vec::with_capacity(stored.len()));
        part.for_each_cell(|cell| {
            values.push(stored[part.offset(mirror(cell, cells.map(|count| count - 1)))]);
        });
        Ok(values)
    }

    /// `region` in pieces that each need only a modest part of the file.
    pub fn slabs(&self, region: &Region) -> Vec<Region> {
        let cells: usize = self.stencils.iter().map(Vec::len).product();
        region.slabs(SLAB_CELLS / 2 / self.file.grid().whole().count().div_ceil(cells))
    }

    /// The values of the state's variables in `region`, and then those of some tracers. A variable
    /// that the file lacks is zero, if it may be.
    pub fn read(&self, region: &Region, tracers: &[&str]) -> Result<Vec<Vec<f64>>, IoError> {
        let names = Field::state_names(self.file.grid().geometry);
        let variable = |field: Field| field.variable().expect("a part of the state");
        let (rho, u) = (variable(Field::Rho), variable(Field::Ux));
        let ranges = [0, 1, 2].map(|axis| {
            let stencils = &self.stencils[axis][region.start[axis]..][..region.cells[axis]];
            let ends = stencils
                .iter()
                .flat_map(|stencil| [stencil.cells.start, stencil.cells.end]);
            ends.clone().min().unwrap_or(0)..ends.max().unwrap_or(0)
        });
        let lorentz = |u: [&[f64]; 3], n: usize| {
            (1.0 + u.iter().map(|part| part[n] * part[n]).sum::<f64>()).sqrt()
        };
        let mut results = Vec::new();
        for (number, name) in names.iter().chain(tracers).enumerate() {
            if number == variable(Field::Phi) && !self.file.has(name) {
                results.push(vec![0.0; region.count()]);
                continue;
            }
            let mut window = self.window(name, &ranges)?;
            if number == rho {
                let [x, y, z] = [0, 1, 2].map(|part| self.window(names[u + part], &ranges));
                let u = [&x?.values[..], &y?.values, &z?.values];
                window
                    .values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(n, value)| *value *= lorentz(u, n));
            }
            let manner = match number {
                _ if number < u => Manner::Positive,
                _ if (variable(Field::Bx)..State::NAMES.len()).contains(&number) => Manner::Linear,
                _ => Manner::Bounded,
            };
            results.push(
                (0..3)
                    .fold(window, |window, axis| {
                        self.along(axis, region, manner, &window)
                    })
                    .values,
            );
        }
        for n in 0..region.count() {
            results[rho][n] /= lorentz([&results[u], &results[u + 1], &results[u + 2]], n);
        }
        Ok(results)
    }

    fn window(&self, name: &str, ranges: &[Range<isize>; 3]) -> Result<Window, IoError> {
        let whole = Region::of(ranges.each_ref().map(|range| range.len()));
        // Each axis in runs that do not wrap: the start in the window, that in the file, and the length.
        let [along_x, along_y, along_z] = [0, 1, 2].map(|axis| {
            let (cells, mut runs, mut done) = (self.file.grid().cells[axis], Vec::new(), 0);
            while done < whole.cells[axis] {
                let start =
                    (ranges[axis].start + done as isize).rem_euclid(cells as isize) as usize;
                let len = (cells - start).min(whole.cells[axis] - done);
                runs.push([done, start, len]);
                done += len;
            }
            runs
        });
        let mut values = vec![0.0; whole.count()];
        for z in &along_z {
            for (x, y) in along_x
                .iter()
                .flat_map(|x| along_y.iter().map(move |y| (x, y)))
            {
                let [place, start, cells] = [0, 1, 2].map(|n| [x[n], y[n], z[n]]);
                let (part, read) = (
                    Region {
                        start: place,
                        cells,
                    },
                    self.read_ascending(name, &Region { start, cells })?,
                );
                for (row, read) in read.chunks(cells[0]).enumerate() {
                    values[whole.offset(part.row_start(row))..][..cells[0]].copy_from_slice(read);
                }
            }
        }
        Ok(Window {
            ranges: ranges.clone(),
            values,
        })
    }

    /// Turns one axis of a window into that of `region`.
    fn along(&self, axis: usize, region: &Region, manner: Manner, old: &Window) -> Window {
        let from = Region::of(old.ranges.each_ref().map(|range| range.len()));
        let (mut ranges, mut to) = (old.ranges.clone(), from);
        (ranges[axis], to.cells[axis]) = (0..region.cells[axis] as isize, region.cells[axis]);
        let stride: usize = from.cells[..axis].iter().product();
        let mut values = Vec::with_capacity(to.count());
        to.for_each_cell(|mut cell| {
            let stencil =
                &self.stencils[axis][region.start[axis] + std::mem::take(&mut cell[axis])];
            let line = &old.values[from.offset(cell)..];
            values.push(stencil.apply(manner, |index| {
                line[(index - old.ranges[axis].start) as usize * stride]
            }));
        });
        Window { ranges, values }
    }
}
