//! Boxes of cells.

use std::ops::Range;

use crate::block::Block;

/// A box of cells, from `start` up to but excluding `end`. Ghost cells have negative indices or
/// ones past the block's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CellBox {
    pub start: [isize; 3],
    pub end: [isize; 3],
}

impl CellBox {
    pub fn interior(block: &Block) -> Self {
        Self {
            start: [0; 3],
            end: block.cells.map(|cells| cells as isize),
        }
    }

    pub fn range(&self, axis: usize) -> Range<isize> {
        self.start[axis]..self.end[axis]
    }

    pub fn len(&self, axis: usize) -> usize {
        self.range(axis).len()
    }

    pub fn volume(&self) -> usize {
        (0..3).map(|axis| self.len(axis)).product()
    }

    pub fn contains(&self, cell: [isize; 3]) -> bool {
        (0..3).all(|axis| self.range(axis).contains(&cell[axis]))
    }

    pub fn with_range(mut self, axis: usize, range: Range<isize>) -> Self {
        (self.start[axis], self.end[axis]) = (range.start, range.end);
        self
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            start: std::array::from_fn(|axis| self.start[axis].max(other.start[axis])),
            end: std::array::from_fn(|axis| self.end[axis].min(other.end[axis])),
        }
    }

    /// The outermost `depth` layers at one side.
    pub fn layers_inside(self, axis: usize, side: usize, depth: usize) -> Self {
        let start = [self.start[axis], self.end[axis] - depth as isize][side];
        self.with_range(axis, start..start + depth as isize)
    }

    /// The `depth` layers just beyond one side.
    pub fn layers_outside(self, axis: usize, side: usize, depth: usize) -> Self {
        let start = [self.start[axis] - depth as isize, self.end[axis]][side];
        self.with_range(axis, start..start + depth as isize)
    }

    /// The first cell of each row along x, in storage order.
    pub fn rows(self) -> impl Iterator<Item = [isize; 3]> {
        self.range(2)
            .flat_map(move |k| self.range(1).map(move |j| [self.start[0], j, k]))
    }

    /// Every cell, in storage order.
    pub fn cells(self) -> impl Iterator<Item = [isize; 3]> {
        self.rows()
            .flat_map(move |[_, j, k]| self.range(0).map(move |i| [i, j, k]))
    }
}

/// The cell `distance` further along `axis`.
#[inline(always)]
pub(crate) fn shifted([i, j, k]: [isize; 3], axis: usize, distance: isize) -> [isize; 3] {
    // Indexing by `axis` would send the cell through memory.
    let along = |own| if own == axis { distance } else { 0 };
    [i + along(0), j + along(1), k + along(2)]
}

/// The cell `i` of the interior row that begins at `first`, as reports name it.
pub(crate) fn interior_cell(first: [isize; 3], i: usize) -> [usize; 3] {
    shifted(first, 0, i as isize).map(|index| index as usize)
}
