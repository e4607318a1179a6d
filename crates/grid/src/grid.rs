//! The positions, sizes and volumes of a grid's cells.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::geometry::Geometry;
use crate::region::Region;
use crate::spacing::Spacing;

/// A grid. An absent axis has one cell of unit size, centred on zero, or for θ on the equator.
///
/// An index may lie beyond the grid, where the mapping goes on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The number of axes that are present: 1, 2 or 3.
    pub dims: usize,
    /// Cells along each axis.
    pub cells: [usize; 3],
    /// The lower corner.
    pub lower: [f64; 3],
    /// The upper corner.
    pub upper: [f64; 3],
    /// The coordinate system.
    pub geometry: Geometry,
    /// How the cells are spread along each axis.
    pub spacing: [Spacing; 3],
}

impl Grid {
    /// The uniform Cartesian grid with one entry of each slice for each axis that is present.
    pub fn new(cells: &[usize], lower: &[f64], upper: &[f64]) -> Self {
        fn padded<T: Copy>(values: &[T], absent: T) -> [T; 3] {
            std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(absent))
        }
        Self {
            dims: cells.len(),
            cells: padded(cells, 1),
            lower: padded(lower, -0.5),
            upper: padded(upper, 0.5),
            geometry: Geometry::Cartesian,
            spacing: [Spacing::Uniform; 3],
        }
    }

    /// The same numbers as coordinates of another kind.
    pub fn with_geometry(mut self, geometry: Geometry) -> Self {
        if geometry == Geometry::Spherical && self.dims == 1 {
            (self.lower[1], self.upper[1]) = (FRAC_PI_2 - 0.5, FRAC_PI_2 + 0.5);
        }
        Self { geometry, ..self }
    }

    /// Whether the grid is Cartesian and uniform, so that all its cells are alike.
    pub fn is_plain(&self) -> bool {
        !self.geometry.is_curved() && self.spacing == [Spacing::Uniform; 3]
    }

    /// The names of the axes that are present.
    pub fn axes(&self) -> Vec<&'static str> {
        self.geometry.axes()[..self.dims].to_vec()
    }

    /// The region of all cells.
    pub fn whole(&self) -> Region {
        Region::of(self.cells)
    }

    /// The middle of an axis in the uniform coordinate, and a cell's size in that.
    fn middle_and_step(&self, axis: usize) -> (f64, f64) {
        let [lower, upper] =
            [self.lower[axis], self.upper[axis]].map(|x| self.spacing[axis].uniform_of(x));
        (
            0.5 * (lower + upper),
            (upper - lower) / self.cells[axis] as f64,
        )
    }

    /// The uniform coordinate at a place that is counted in cells from the lower end.
    fn uniform_at(&self, axis: usize, place: f64) -> f64 {
        // Measured from the middle, so that a symmetric grid has exactly symmetric centres.
        let (middle, step) = self.middle_and_step(axis);
        middle + (place - 0.5 * self.cells[axis] as f64) * step
    }

    /// The inverse of [`Grid::place_of`].
    pub fn coordinate_at(&self, axis: usize, place: f64) -> f64 {
        self.spacing[axis].position(self.uniform_at(axis, place))
    }

    /// The place of a coordinate, counted in cells from the lower end.
    pub fn place_of(&self, axis: usize, coordinate: f64) -> f64 {
        let (middle, step) = self.middle_and_step(axis);
        (self.spacing[axis].uniform_of(coordinate) - middle) / step + 0.5 * self.cells[axis] as f64
    }

    /// The cell that holds a coordinate, if any does. A face belongs to the cell above it.
    pub fn cell_at(&self, axis: usize, coordinate: f64) -> Option<usize> {
        const ROUNDING: f64 = 1e-9;
        let is_inside = (self.lower[axis]..=self.upper[axis]).contains(&coordinate);
        is_inside.then(|| {
            ((self.place_of(axis, coordinate) + ROUNDING) as usize).min(self.cells[axis] - 1)
        })
    }

    /// The coordinate of a cell's centre.
    pub fn centre(&self, axis: usize, index: isize) -> f64 {
        self.coordinate_at(axis, index as f64 + 0.5)
    }

    /// The coordinates of a cell's centre, in the order of the axes.
    pub fn position(&self, cell: [isize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.centre(axis, cell[axis]))
    }

    /// The coordinate of a cell's lower face.
    pub fn face(&self, axis: usize, index: isize) -> f64 {
        match self.spacing[axis] {
            _ if index == 0 => self.lower[axis],
            _ if index == self.cells[axis] as isize => self.upper[axis],
            Spacing::Uniform => self.lower[axis] + index as f64 * self.width(axis, 0),
            spacing => spacing.position(self.uniform_at(axis, index as f64)),
        }
    }

    /// The coordinates of all centres along an axis.
    pub fn centres(&self, axis: usize) -> Vec<f64> {
        (0..self.cells[axis] as isize)
            .map(|index| self.centre(axis, index))
            .collect()
    }

    /// The coordinates of all faces along an axis, which are one more than the cells.
    pub fn faces(&self, axis: usize) -> Vec<f64> {
        (0..=self.cells[axis] as isize)
            .map(|index| self.face(axis, index))
            .collect()
    }

    /// A cell's extent in a coordinate, from the mapping's derivative at its centre. Its ratio to
    /// the distance between the faces is the same in every cell.
    pub fn width(&self, axis: usize, index: isize) -> f64 {
        self.spacing[axis].slope(self.uniform_at(axis, index as f64 + 0.5))
            * self.middle_and_step(axis).1
    }

    /// The distance between the centres of a cell's two neighbours.
    pub fn span(&self, axis: usize, index: isize) -> f64 {
        match self.spacing[axis] {
            Spacing::Uniform => 2.0 * self.width(axis, index),
            _ => self.centre(axis, index + 1) - self.centre(axis, index - 1),
        }
    }

    /// The least and the greatest length of a cell along an axis.
    pub fn extreme_lengths(&self, axis: usize) -> [f64; 2] {
        let last = |axis: usize| self.cells[axis] as isize - 1;
        let finest = match self.spacing[axis] {
            Spacing::Sinh { centre, .. } => {
                (self.place_of(axis, centre) as isize).clamp(0, last(axis))
            }
            _ => 0,
        };
        let [inner, outer] = [0, last(0)].map(|i| self.geometry.scale(axis, self.centre(0, i)));
        let widest = self.width(axis, 0).max(self.width(axis, last(axis)));
        [inner * self.width(axis, finest), outer * widest]
    }

    /// The shortest side of any cell, which sets the time step.
    pub fn smallest_length(&self) -> f64 {
        (0..self.dims)
            .map(|axis| self.extreme_lengths(axis)[0])
            .fold(f64::INFINITY, f64::min)
    }

    /// The ratio of the widths of neighbouring cells, where it is greatest.
    pub fn growth(&self, axis: usize) -> f64 {
        let last = self.cells[axis] as isize - 1;
        let ratio = |outer, inner| self.width(axis, outer) / self.width(axis, inner);
        ratio(0, 1).max(ratio(last, last - 1))
    }

    /// The length of the grid's longest straight axis.
    pub fn size(&self) -> f64 {
        let straight = if self.geometry == Geometry::Spherical {
            1
        } else {
            self.dims
        };
        (0..straight)
            .map(|axis| self.upper[axis] - self.lower[axis])
            .fold(0.0, f64::max)
    }

    /// One axis's factor in the distance from the symmetry axis, at a coordinate.
    pub fn arm(&self, axis: usize, coordinate: f64) -> f64 {
        match (self.geometry, axis) {
            (Geometry::Cylindrical | Geometry::Spherical, 0) => coordinate,
            // This is exactly zero at both poles.
            (Geometry::Spherical, 1) => coordinate.min(2.0 * FRAC_PI_2 - coordinate).sin(),
            _ => 1.0,
        }
    }

    /// One axis's factor in the volume element, at a coordinate.
    pub fn area(&self, axis: usize, coordinate: f64) -> f64 {
        let arm = self.arm(axis, coordinate);
        match (self.geometry, axis) {
            (Geometry::Cylindrical, 0) => TAU * arm,
            (Geometry::Spherical, 0) => TAU * arm * arm,
            _ => arm,
        }
    }

    /// One axis's factor in the volume of a cell: the integral of [`Grid::area`] across it.
    pub fn measure(&self, axis: usize, index: isize) -> f64 {
        let [lower, upper] = [index, index + 1].map(|face| self.face(axis, face));
        let width = match self.spacing[axis] {
            Spacing::Uniform => self.width(axis, index),
            _ => upper - lower,
        };
        let middle = self.area(axis, 0.5 * (lower + upper));
        match (self.geometry, axis) {
            (Geometry::Spherical, 0) => (middle + TAU / 12.0 * width * width) * width,
            (Geometry::Spherical, 1) if self.dims == 1 => 2.0,
            (Geometry::Spherical, 1) => middle * 2.0 * (0.5 * width).sin(),
            _ => middle * width,
        }
    }

    /// The [measure](Grid::measure) of every cell along an axis.
    pub fn measures(&self, axis: usize) -> Vec<f64> {
        (0..self.cells[axis] as isize)
            .map(|index| self.measure(axis, index))
            .collect()
    }

    /// The volume that sums over cells leave out: that of a cell if all are alike, and else 1.
    pub fn volume_unit(&self) -> f64 {
        if self.is_plain() {
            (0..3).map(|axis| self.width(axis, 0)).product()
        } else {
            1.0
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    #[test]
    fn centres_are_exactly_symmetric_and_zero_on_absent_axes() {
        let mut grid = Grid::new(&[37], &[-6.1], &[6.1]);
        assert!((grid.centre(0, 0) - (-6.1 + 6.1 / 37.0)).abs() < 1e-14);
        assert_eq!(grid.centres(2), [0.0]);
        assert_eq!(grid.volume_unit(), 12.2 / 37.0);
        for spacing in [Spacing::Uniform, Spacing::sinh([-6.1, 6.1], 37, 0.0, 0.01)] {
            grid.spacing[0] = spacing;
            let centres = grid.centres(0);
            assert!((0..37).all(|i| centres[i] == -centres[36 - i]));
        }
    }

    #[test]
    fn random_grids_have_their_finest_cell_and_their_whole_volume() {
        let mut random = SmallRng::seed_from_u64(7);
        for _ in 0..300 {
            let (cells, inner) = (random.random_range(40..200), random.random_range(0.1..2.0));
            let outer: f64 = inner + random.random_range(0.5..30.0);
            let finest = (outer - inner) / cells as f64 * random.random_range(0.1..0.99);
            let sinh = Spacing::sinh(
                [inner, outer],
                cells,
                random.random_range(inner..outer),
                finest,
            );
            let power = |n| outer.powi(n) - inner.powi(n);
            let volumes = [power(1) * PI, PI * power(2) * PI, 4.0 / 3.0 * PI * power(3)];
            for (geometry, volume) in Geometry::ALL.into_iter().zip(volumes) {
                for spacing in [Spacing::Uniform, Spacing::Log, sinh] {
                    let mut grid =
                        Grid::new(&[cells, 9], &[inner, 0.0], &[outer, PI]).with_geometry(geometry);
                    grid.spacing[0] = spacing;
                    let total: f64 = (0..3)
                        .map(|axis| grid.measures(axis).iter().sum::<f64>())
                        .product();
                    assert!((total / volume - 1.0).abs() < 1e-12, "{grid:?}");
                    assert!(
                        (0..cells).all(|i| grid.cell_at(0, grid.centre(0, i as isize)) == Some(i))
                    );
                    assert!(
                        spacing != sinh || (grid.extreme_lengths(0)[0] / finest - 1.0).abs() < 0.01
                    );
                }
            }
        }
    }
}
