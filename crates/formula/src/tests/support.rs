//! What the tests of formulas share.

use splitmhd_grid::{Geometry, Grid, Spacing};

pub(super) const GAMMA: f64 = 4.0 / 3.0;
pub(super) const BOX: Grid = Grid {
    geometry: Geometry::Cartesian,
    spacing: [Spacing::Uniform; 3],
    dims: 2,
    lower: [-1.0, -0.5, -0.5],
    upper: [1.0, 0.5, 0.5],
    cells: [40, 20, 1],
};

/// The bits of `value`, with every NaN alike: the compiler is free to choose a NaN's sign.
pub(super) fn bits(value: f64) -> Option<u64> {
    (!value.is_nan()).then_some(value.to_bits())
}
