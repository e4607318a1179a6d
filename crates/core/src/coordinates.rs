//! Where a block's cells lie. The solver takes positions and lengths from here alone.

use crate::{block::Block, vec3::Vec3};

/// The most layers of ghost cells that any scheme needs.
const MARGIN: usize = 5;

/// The positions and sizes of a block's cells, ghost cells included.
#[derive(Clone, Debug)]
pub struct Coordinates {
    centres: [Vec<f64>; 3],
    widths: [f64; 3],
}

impl Coordinates {
    /// Cartesian cells of one size. `centre` gets an axis and a cell's index in the block.
    pub fn uniform(block: &Block, widths: [f64; 3], centre: impl Fn(usize, isize) -> f64) -> Self {
        let indices = |axis: usize| -(MARGIN as isize)..(block.cells[axis] + MARGIN) as isize;
        let centres =
            [0, 1, 2].map(|axis| indices(axis).map(|index| centre(axis, index)).collect());
        Self { centres, widths }
    }

    /// Cells of unit size, with the block's corner at the origin.
    pub fn unit(block: &Block) -> Self {
        Self::uniform(block, [1.0; 3], |_, index| index as f64 + 0.5)
    }

    /// The centre of a cell.
    pub fn position(&self, cell: [isize; 3]) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| self.centres(axis, cell[axis])[0]))
    }

    /// The centres along an axis, from the cell `first` on.
    pub(crate) fn centres(&self, axis: usize, first: isize) -> &[f64] {
        &self.centres[axis][MARGIN.wrapping_add_signed(first)..]
    }

    pub(crate) fn width(&self, axis: usize) -> f64 {
        self.widths[axis]
    }
}
