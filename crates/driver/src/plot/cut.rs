//! The plane or line of a grid that a picture shows.

use std::str::FromStr;

use splitmhd_formula::evaluate_constant;
use splitmhd_grid::{Geometry, Grid, Region};
use splitmhd_simulation::{Error, Result, words};

/// One `--slice` argument. With no position, the cut is through the middle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slice {
    name: &'static str,
    position: Option<f64>,
}

impl FromStr for Slice {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (name, position) = text
            .split_once('=')
            .map_or((text, None), |(a, b)| (a, Some(b)));
        let axis = (Geometry::ALL.into_iter().flat_map(Geometry::axes))
            .find(|axis| axis.eq_ignore_ascii_case(name.trim()));
        Ok(Self {
            name: axis.ok_or("expected x, y, z, r or theta, or a position such as z=0.5")?,
            position: position.map(parse_number).transpose()?,
        })
    }
}

pub(super) struct Cut {
    pub region: Region,
    /// The one or two axes that the picture spans.
    pub axes: Vec<usize>,
    /// Where the others were cut, as in ", z = 0.25".
    pub place: String,
}

impl Cut {
    pub fn new(grid: &Grid, slices: &[Slice]) -> Result<Self> {
        let mut cut = Self {
            region: grid.whole(),
            axes: (0..grid.dims)
                .filter(|&axis| grid.cells[axis] > 1 || (axis == 0 && grid.whole().count() == 1))
                .collect(),
            place: String::new(),
        };
        for slice in slices {
            cut.narrow(grid, slice)?;
        }
        match cut.axes.len() {
            0 => return Err(Error::input("--slice leaves no axis to plot along")),
            3 => cut.narrow(
                grid,
                &Slice {
                    name: "z",
                    position: None,
                },
            )?,
            _ => {}
        }
        Ok(cut)
    }

    fn narrow(&mut self, grid: &Grid, &Slice { name, position }: &Slice) -> Result<()> {
        let Some(axis) = self
            .axes
            .iter()
            .copied()
            .find(|&axis| grid.geometry.axes()[axis] == name)
        else {
            return Err(Error::input(format!(
                "--slice: there is no {name} axis to cut"
            )));
        };
        let (lower, upper) = (grid.lower[axis], grid.upper[axis]);
        let index = match position.map(|at| grid.cell_at(axis, at).ok_or(at)) {
            None => grid.cells[axis] / 2,
            Some(Ok(index)) => index,
            Some(Err(at)) => {
                let message =
                    format!("--slice: {name} = {at} is outside the grid, {lower} to {upper}");
                return Err(Error::input(message));
            }
        };
        (self.region.start[axis], self.region.cells[axis]) = (index, 1);
        self.axes.retain(|&other| other != axis);
        let centre = words::number(grid.centre(axis, index as isize));
        self.place += &format!(", {name} = {centre}");
        Ok(())
    }
}

pub(super) fn parse_number(text: &str) -> std::result::Result<f64, String> {
    match evaluate_constant(text) {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err(format!("`{text}` is not a finite number")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_takes_the_cells_that_hold_its_position() {
        let grid = Grid::new(&[10, 20, 5], &[0.0, -1.0, 0.0], &[1.0, 1.0, 5.0]);
        let cut = |slices: &[&str]| {
            let slices: Vec<Slice> = slices.iter().map(|text| text.parse().unwrap()).collect();
            Cut::new(&grid, &slices).map(|cut| (cut.region.start, cut.axes, cut.place))
        };
        assert_eq!(
            cut(&[]).unwrap(),
            ([0, 0, 2], vec![0, 1], ", z = 2.5".into())
        );
        assert_eq!(
            cut(&["y=-0.72"]).unwrap(),
            ([0, 2, 0], vec![0, 2], ", y = -0.75".into())
        );
        assert_eq!(cut(&["X=1", "z=0"]).unwrap().0, [9, 0, 0]);
        for bad in [&["x=1.1"][..], &["x", "x"], &["x", "y", "z"]] {
            assert!(cut(bad).is_err());
        }
    }
}
