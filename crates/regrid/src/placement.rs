//! How the cells of a start file map onto the run's: one to one, or by resampling.

use splitmhd_grid::Grid;
use splitmhd_io::{OwnAxis, OwnGrid, Positions};

use crate::resampler::{check_cover, coincides};

/// Where a file's cells lie on the run's grid.
pub struct Placement {
    /// The file's cells along each axis, unless they are to be taken as the run's own.
    pub resample_from: Option<Vec<Positions>>,
    /// What the user should know. Each is worded to follow the file's name.
    pub warnings: Vec<String>,
}

impl Placement {
    /// Compares the file's `own` grid with the run's. The error is worded like the warnings.
    pub fn new(own: &OwnGrid, grid: &Grid, periodic: [bool; 3]) -> Result<Self, String> {
        let mut warnings = Vec::new();
        let has_positions = (own.axes.iter()).any(|axis| axis.1 != OwnAxis::Unstated);
        let mut axes = Vec::new();
        for (axis, (cells, stated)) in own.axes.iter().enumerate() {
            let (name, of_run) = (grid.geometry.axes()[axis], Positions::of(grid, axis));
            let has_same_count = *cells == grid.cells[axis];
            axes.push(match stated {
                OwnAxis::Given(positions) if !coincides(positions, grid, axis) => positions.clone(),
                OwnAxis::Given(_) => of_run,
                OwnAxis::Unusable(cause) if has_same_count => {
                    warnings.push(format!(
                        "has coordinates that the run ignores: {cause}. Its cells along {name} are \
                         taken to be the run's"
                    ));
                    of_run
                }
                OwnAxis::Unusable(cause) => return Err(format!("cannot be resampled: {cause}")),
                // Reading the fields then finds any fault in their shape.
                OwnAxis::Unstated if has_same_count || !has_positions => of_run,
                // The fields are the same all along this axis.
                OwnAxis::Unstated if *cells == 1 => Positions {
                    centres: vec![grid.centre(axis, 0)],
                    ..of_run
                },
                OwnAxis::Unstated => {
                    return Err(format!(
                        "has {cells} cells along {name} and the grid {}, but no /grid/{name} from \
                         which to resample them",
                        grid.cells[axis]
                    ));
                }
            });
        }
        let mut cover =
            (axes.iter().enumerate()).map(|(n, axis)| check_cover(axis.ends, grid, periodic, n));
        let all = |holds: fn(&Positions, &Grid, usize) -> bool| {
            (axes.iter().enumerate()).all(|(axis, positions)| holds(positions, grid, axis))
        };
        let needs_resampling = match cover.find_map(Result::err) {
            None => !all(coincides),
            // Earlier releases ran such a file, so it still runs unless it asks not to.
            Some(cause) if !own.is_strict && all(coincides_if_stretched) => {
                warnings.push(format!(
                    "was written on another grid: {cause}. As it has the run's number of cells, \
                     its coordinates are ignored, and its values are moved or stretched to fit"
                ));
                false
            }
            Some(cause) => return Err(format!("has another grid: {cause}")),
        };
        Ok(Self {
            resample_from: needs_resampling.then_some(axes),
            warnings,
        })
    }
}

/// Whether the file's cells would be the run's, if its ends were moved to those of the grid.
fn coincides_if_stretched(own: &Positions, grid: &Grid, axis: usize) -> bool {
    let ([lower, upper], length) = (own.ends, grid.upper[axis] - grid.lower[axis]);
    let moved = |places: &[f64]| {
        let place = |x: &f64| grid.lower[axis] + (x - lower) / (upper - lower) * length;
        places.iter().map(place).collect()
    };
    let moved = Positions {
        centres: moved(&own.centres),
        faces: moved(&own.faces),
        ..*own
    };
    coincides(&moved, grid, axis)
}
