//! The energy that a step loses, kept as one sum for each few cells along x.
//!
//! A retry overwrites the sums of the cells that it recomputes, so none is counted twice.

use crate::{
    block::Block,
    grid::{Grid, Layout, WIDEST_VECTOR},
    region::Region,
};

/// The cells in one sum. Tiles are cut at multiples of this.
pub const CELLS: usize = WIDEST_VECTOR;

/// The shape of the sums of `block`.
pub fn shape(block: &Block) -> Block {
    let mut sums = *block;
    sums.cells[0] = block.cells[0].div_ceil(CELLS);
    sums
}

pub fn grid(block: &Block) -> Grid<f64> {
    Grid::new(Layout::new(&shape(block), 0, 1))
}

/// The sum that holds a cell.
pub fn place([i, j, k]: [isize; 3]) -> [isize; 3] {
    [i / CELLS as isize, j, k]
}

/// The sums that hold a tile.
pub fn of_tile(tile: Region) -> Region {
    let first = place(tile.start)[0];
    tile.with_range(0, first..first + tile.len(0).div_ceil(CELLS) as isize)
}
