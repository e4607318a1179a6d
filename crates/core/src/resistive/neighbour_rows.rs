//! Values that are derived once for each cell, and then read by all its neighbours.

use super::stencil::{REACH, RowStencil};
use crate::{
    cell_box::shifted,
    kernels::row::{Lines, Row},
};

/// The cells of a stencil along one axis.
const SPAN: usize = 2 * REACH + 1;

/// Scratch for a row, and for the rows within [`REACH`] of it.
pub struct NeighbourRows {
    /// The row itself is in the middle.
    along_y: [Box<Row>; SPAN],
    along_z: [Box<Row>; SPAN - 1],
}

impl NeighbourRows {
    pub const ROWS: usize = 2 * SPAN - 1;

    pub fn new() -> Self {
        Self {
            along_y: std::array::from_fn(|_| Row::new()),
            along_z: std::array::from_fn(|_| Row::new()),
        }
    }

    /// Moves on to `row`. Calls `derive` with the first cell, the length and the lines of each
    /// stretch of cells that the previous row has not left here.
    pub fn fill(
        &mut self,
        row: &RowStencil<'_>,
        mut derive: impl FnMut([isize; 3], usize, &mut Lines),
    ) {
        let (dims, reach) = (row.settings.block.dims, REACH as isize);
        let missing = match (dims, row.follows_another) {
            (1, _) => 0..=0,
            (_, true) => reach..=reach,
            (_, false) => -reach..=reach,
        };
        self.along_y.rotate_left(1);
        for distance in missing {
            let lines = self.along_y[(reach + distance) as usize].starting_at_mut(-reach);
            derive(
                shifted(shifted(row.first, 1, distance), 0, -reach),
                row.len + 2 * REACH,
                lines,
            );
        }
        if dims == 3 {
            for (distance, scratch) in (-reach..0).chain(1..).zip(&mut self.along_z) {
                derive(
                    shifted(row.first, 2, distance),
                    row.len,
                    scratch.lines_mut(),
                );
            }
        }
    }

    /// The lines of the row's own cells.
    #[inline(always)]
    pub fn own(&self) -> &Lines {
        self.along_y[REACH].lines()
    }

    /// For each axis, the lines of the cells from [`REACH`] below to `REACH` above the row's.
    #[inline(always)]
    pub fn stencils(&self) -> [[&Lines; SPAN]; 3] {
        let [a, b, c, d] = self.along_z.each_ref().map(|row| row.lines());
        [
            self.along_y[REACH].shifts(-(REACH as isize)),
            self.along_y.each_ref().map(|row| row.lines()),
            [a, b, self.own(), c, d],
        ]
    }
}
