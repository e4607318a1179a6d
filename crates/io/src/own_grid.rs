//! Where the values of anyone's file lie, as far as its group `/grid` says.

use hdf5::{File, Group};
use splitmhd_grid::Grid;

/// The places of a file's cells along one axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Positions {
    /// The cells' centres, ascending.
    pub centres: Vec<f64>,
    /// Their faces, ascending, if the file gives those in place of centres. Otherwise empty.
    pub faces: Vec<f64>,
    /// The ends of the axis.
    pub ends: [f64; 2],
    /// Whether the file stores its cells in descending order.
    pub is_reversed: bool,
}

impl Positions {
    /// Those of a grid.
    pub fn of(grid: &Grid, axis: usize) -> Self {
        Self {
            centres: grid.centres(axis),
            faces: Vec::new(),
            ends: [grid.lower[axis], grid.upper[axis]],
            is_reversed: false,
        }
    }
}

/// What a file says about one axis.
#[derive(Clone, Debug, PartialEq)]
pub enum OwnAxis {
    /// Nothing, or only the centre of a single cell.
    Unstated,
    /// Where the cells lie.
    Given(Positions),
    /// Coordinates that do not describe the fields' cells, and why not.
    Unusable(String),
}

/// What a file says about the axes that a run has.
#[derive(Clone, Debug, PartialEq)]
pub struct OwnGrid {
    /// For each axis, the number of cells that the fields have, and their coordinates.
    pub axes: Vec<(usize, OwnAxis)>,
    /// Whether the file asks never to be used on a grid that its coordinates do not cover.
    pub is_strict: bool,
}

impl OwnGrid {
    /// `None` without a `/grid`, or if the density does not have a shape that `run` could use.
    pub(crate) fn read(file: &File, run: &Grid) -> Option<Self> {
        let group = file.group("grid").ok()?;
        let shape = file.dataset("fields/rho").ok()?.shape();
        let cells = |axis: usize| shape.iter().rev().nth(axis).copied().unwrap_or(1);
        let is_usable = (1..=3).contains(&shape.len())
            && !shape.contains(&0)
            && (run.dims..3).all(|axis| cells(axis) == 1);
        let axis = |(axis, name): (usize, &str)| {
            let found = read_axis(&group, name, axis, cells(axis));
            (cells(axis), found.unwrap_or_else(OwnAxis::Unusable))
        };
        is_usable.then(|| Self {
            axes: run.axes().into_iter().enumerate().map(axis).collect(),
            is_strict: group.attr("strict").is_ok(),
        })
    }
}

/// The values of a coordinate in ascending order, and whether they were stored descending.
fn ascending(group: &Group, name: &str) -> Result<Option<(Vec<f64>, bool)>, String> {
    if !group.link_exists(name) {
        return Ok(None);
    }
    let read = group.dataset(name).and_then(|values| values.read_raw());
    let mut values: Vec<f64> =
        read.map_err(|_| format!("/grid/{name} is not an array of numbers"))?;
    let is_reversed = values.first() > values.last();
    if is_reversed {
        values.reverse();
    }
    if !(values.is_sorted_by(|a, b| a < b) && values.iter().all(|x| x.is_finite())) {
        return Err(format!(
            "/grid/{name} is not a list of finite numbers that only rise or only fall"
        ));
    }
    Ok(Some((values, is_reversed)))
}

fn read_axis(group: &Group, name: &str, axis: usize, cells: usize) -> Result<OwnAxis, String> {
    let corner = |key| Some(*group.attr(key).ok()?.read_raw::<f64>().ok()?.get(axis)?);
    let corners = corner("lower").zip(corner("upper")).map(<[f64; 2]>::from);
    let corners = corners.filter(|[lower, upper]| lower < upper && (upper - lower).is_finite());
    let faces_name = format!("{name}_faces");
    let faces = ascending(group, &faces_name);

    let (name, (values, is_reversed)) = match (ascending(group, name)?, corners) {
        (Some(values), _) => (name, values),
        (None, corners) => match (faces.clone()?, corners) {
            (Some(values), _) => (&*faces_name, values),
            (None, Some([lower, upper])) => {
                let even = Grid::new(&[cells], &[lower], &[upper]);
                return Ok(OwnAxis::Given(Positions::of(&even, 0)));
            }
            (None, None) => return Ok(OwnAxis::Unstated),
        },
    };
    if values.len() == cells + 1 {
        return Ok(OwnAxis::Given(Positions {
            centres: values.windows(2).map(|x| x[0].midpoint(x[1])).collect(),
            ends: [values[0], values[cells]],
            faces: values,
            is_reversed,
        }));
    }
    if values.len() != cells || name == faces_name {
        return Err(format!(
            "/grid/{name} has {} values, which are not the centres or the faces of the {cells} \
             cells that the fields have along that axis (arrays are ordered (z, y, x))",
            values.len()
        ));
    }
    let of_faces = match faces {
        Ok(Some((faces, _))) if faces.len() == cells + 1 => Some([faces[0], faces[cells]]),
        _ => None,
    };
    let half_a_cell_beyond = (cells > 1).then(|| {
        [[0, 1], [cells - 1, cells - 2]].map(|[end, next]| 1.5 * values[end] - 0.5 * values[next])
    });
    let encloses = |[lower, upper]: &[f64; 2]| *lower <= values[0] && values[cells - 1] <= *upper;
    let ends = [corners, of_faces, half_a_cell_beyond].into_iter();
    Ok(match ends.flatten().find(encloses) {
        None => OwnAxis::Unstated,
        Some(ends) => OwnAxis::Given(Positions {
            centres: values,
            faces: Vec::new(),
            ends,
            is_reversed,
        }),
    })
}
