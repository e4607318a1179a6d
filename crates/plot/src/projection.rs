//! Drawing a plane of any grid in its true shape.

use splitmhd_grid::{Geometry, Grid, Spacing};

use crate::axis::Axis;
use crate::field_lines;
use crate::map::Map;

/// A stretched or curved plane is sampled this often along each side: about twice in a pixel.
const SAMPLES: usize = 1200;

/// The scale along one of a grid's axes.
pub fn axis_of(grid: &Grid, axis: usize) -> Axis {
    Axis::linear(grid.geometry.axes()[axis].replace("theta", "θ"))
        .range(grid.lower[axis], grid.upper[axis])
}

/// How the cells of a plane fall on a picture.
pub struct Projection {
    grid: Grid,
    axes: [usize; 2],
    /// The picture's ends, across and up.
    ranges: [[f64; 2]; 2],
    /// For each sample, its place in the plane in cells. There are none if the plane is uniform and flat.
    places: Vec<Option<[f64; 2]>>,
}

impl Projection {
    /// The plane that two axes of a grid span.
    pub fn new(grid: &Grid, axes: [usize; 2]) -> Self {
        let mut ranges = axes.map(|axis| [grid.lower[axis], grid.upper[axis]]);
        let is_polar = grid.geometry == Geometry::Spherical;
        if is_polar {
            let [radii, [first, last]] = ranges;
            let angles = [first, last, std::f64::consts::FRAC_PI_2.clamp(first, last)];
            ranges = [f64::sin, f64::cos].map(|part| {
                let corners = radii
                    .into_iter()
                    .flat_map(|r| angles.map(|theta| r * part(theta)));
                corners.fold([f64::MAX, f64::MIN], |[least, most], x| {
                    [least.min(x), most.max(x)]
                })
            });
        }
        let is_regular = !grid.geometry.is_curved()
            && axes
                .iter()
                .all(|&axis| grid.spacing[axis] == Spacing::Uniform);
        let place = |sample: usize| {
            let [x, y] = [(0, sample % SAMPLES), (1, sample / SAMPLES)].map(|(n, index)| {
                ranges[n][0] + (ranges[n][1] - ranges[n][0]) * (index as f64 + 0.5) / SAMPLES as f64
            });
            let point = if is_polar {
                [x.hypot(y), x.atan2(y)]
            } else {
                [x, y]
            };
            let is_inside =
                (0..2).all(|n| (grid.lower[axes[n]]..=grid.upper[axes[n]]).contains(&point[n]));
            is_inside.then(|| [0, 1].map(|n| grid.place_of(axes[n], point[n])))
        };
        let places = (0..if is_regular { 0 } else { SAMPLES * SAMPLES })
            .map(place)
            .collect();
        Self {
            grid: *grid,
            axes,
            ranges,
            places,
        }
    }

    fn cells(&self) -> [usize; 2] {
        self.axes.map(|axis| self.grid.cells[axis])
    }

    /// `value` at each sample's place, and NaN outside the plane.
    fn sampled(&self, value: impl Fn([f64; 2]) -> f64) -> Vec<f64> {
        self.places
            .iter()
            .map(|place| place.map_or(f64::NAN, &value))
            .collect()
    }

    fn nearest(&self, values: &[f64]) -> Vec<f64> {
        let [nx, ny] = self.cells();
        self.sampled(|[i, j]| values[(j as usize).min(ny - 1) * nx + (i as usize).min(nx - 1)])
    }

    fn interpolated(&self, values: &[f64]) -> Vec<f64> {
        self.sampled(|place| field_lines::bilinear(values, self.cells(), place))
    }

    /// The map of one value for each cell, with the first axis fastest.
    pub fn map(&self, values: &[f64], bar: Axis) -> Map {
        let [across, up] = match self.grid.geometry {
            Geometry::Spherical => [("r sin θ", 0), ("z", 1)]
                .map(|(label, n)| Axis::linear(label).range(self.ranges[n][0], self.ranges[n][1])),
            _ => self.axes.map(|axis| axis_of(&self.grid, axis)),
        };
        if self.places.is_empty() {
            return Map::new(values, self.cells(), across, up, bar);
        }
        let blank = self.places.iter().map(Option::is_none).collect();
        Map::new(&self.nearest(values), [SAMPLES; 2], across, up, bar).blank(blank)
    }

    /// Adds the lines of a field with no divergence in the plane, given along its two axes. On a
    /// curved grid these are the poloidal lines.
    pub fn field_lines(&self, map: Map, first: &[f64], second: &[f64]) -> Map {
        if self.places.is_empty() {
            return map.field_lines(first, second);
        }
        let (grid, nx) = (&self.grid, self.cells()[0]);
        let [x, y] = self.axes.map(|axis| grid.centres(axis));
        // The flux through a ring is its circumference times that through a straight strip.
        let weighted = |values: &[f64], is_radial: bool| -> Vec<f64> {
            let weight = |n: usize| {
                let (r, other) = (x[n % nx], y[n / nx]);
                grid.arm(0, r)
                    * grid.arm(1, other)
                    * if is_radial {
                        grid.geometry.scale(1, r)
                    } else {
                        1.0
                    }
            };
            values
                .iter()
                .enumerate()
                .map(|(n, value)| value * weight(n))
                .collect()
        };
        let flux = field_lines::flux([&weighted(first, true), &weighted(second, false)], [&x, &y]);
        map.contours(&self.interpolated(&flux))
    }

    /// Adds evenly spaced curves along any field in a flat plane.
    pub fn streamlines(&self, map: Map, first: &[f64], second: &[f64]) -> Map {
        match self.places.is_empty() {
            true => map.streamlines(first, second),
            false => map.streamlines(&self.interpolated(first), &self.interpolated(second)),
        }
    }
}
