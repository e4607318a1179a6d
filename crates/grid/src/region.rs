//! Boxes of cells.

/// A box of cells. Its values are always listed with x fastest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Region {
    /// The grid indices of the first cell.
    pub start: [usize; 3],
    /// Cells along x, y and z.
    pub cells: [usize; 3],
}

impl Region {
    /// The box of this size that starts at the first cell.
    pub fn of(cells: [usize; 3]) -> Self {
        Self {
            start: [0; 3],
            cells,
        }
    }

    /// The cells that both boxes hold, which may be none.
    pub fn intersection(&self, other: &Self) -> Self {
        let start = std::array::from_fn(|axis| self.start[axis].max(other.start[axis]));
        let end = |region: &Self, axis: usize| region.start[axis] + region.cells[axis];
        let cells = std::array::from_fn(|axis| {
            end(self, axis)
                .min(end(other, axis))
                .saturating_sub(start[axis])
        });
        Self { start, cells }
    }

    /// The number of cells.
    pub fn count(&self) -> usize {
        self.cells.iter().product()
    }

    /// The number of rows along x.
    pub fn row_count(&self) -> usize {
        self.cells[1] * self.cells[2]
    }

    /// The grid indices of the first cell of a row.
    pub fn row_start(&self, row: usize) -> [usize; 3] {
        let [i, j, k] = self.start;
        [i, j + row % self.cells[1], k + row / self.cells[1]]
    }

    /// Calls `visit` with the grid indices of each cell, in order.
    pub fn for_each_cell(&self, mut visit: impl FnMut([usize; 3])) {
        for row in 0..self.row_count() {
            let [first, j, k] = self.row_start(row);
            (first..first + self.cells[0]).for_each(|i| visit([i, j, k]));
        }
    }

    /// The place of a cell, given by its grid indices, in the list of this region's values.
    pub fn offset(&self, cell: [usize; 3]) -> usize {
        let [i, j, k] = self.local(cell);
        (k * self.cells[1] + j) * self.cells[0] + i
    }

    /// The inverse of [`Region::offset`].
    pub fn cell(&self, offset: usize) -> [usize; 3] {
        let [i, j, k] = self.row_start(offset / self.cells[0]);
        [i + offset % self.cells[0], j, k]
    }

    /// Whether a cell, given by its grid indices, lies in this region.
    pub fn contains(&self, cell: [usize; 3]) -> bool {
        (0..3).all(|axis| cell[axis].wrapping_sub(self.start[axis]) < self.cells[axis])
    }

    /// A cell's indices counted from this region's first cell.
    pub fn local(&self, cell: [usize; 3]) -> [usize; 3] {
        std::array::from_fn(|axis| cell[axis] - self.start[axis])
    }

    /// The inverse of [`Region::local`].
    pub fn global(&self, cell: [usize; 3]) -> [usize; 3] {
        std::array::from_fn(|axis| cell[axis] + self.start[axis])
    }

    /// Cuts the region into slabs of at most `limit` cells, in the order of its values: whole
    /// planes if one fits, else whole rows, else pieces of rows.
    pub fn slabs(&self, limit: usize) -> Vec<Region> {
        let mut room = limit;
        let size = self.cells.map(|cells| {
            let size = room.min(cells).max(1);
            room /= cells.max(1);
            size
        });
        let starts = |axis: usize| (0..self.cells[axis]).step_by(size[axis]);
        let mut slabs = Vec::new();
        for k in starts(2) {
            for j in starts(1) {
                slabs.extend(starts(0).map(|i| Region {
                    start: self.global([i, j, k]),
                    cells: std::array::from_fn(|a| size[a].min(self.cells[a] - [i, j, k][a])),
                }));
            }
        }
        slabs
    }

    /// Like [`Region::slabs`], but never through one of the bricks of this shape that tile the
    /// region. A slab has at least one brick.
    pub fn slabs_of_bricks(&self, brick: [usize; 3], limit: usize) -> Vec<Region> {
        let bricks = Region {
            start: [0; 3],
            cells: std::array::from_fn(|axis| self.cells[axis].div_ceil(brick[axis])),
        };
        let in_cells = |slab: Region| {
            let start: [usize; 3] = std::array::from_fn(|axis| slab.start[axis] * brick[axis]);
            let size = |a: usize| (slab.cells[a] * brick[a]).min(self.cells[a] - start[a]);
            Region {
                start: self.global(start),
                cells: std::array::from_fn(size),
            }
        };
        let slabs = bricks.slabs((limit / brick.iter().product::<usize>()).max(1));
        slabs.into_iter().map(in_cells).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    #[test]
    fn slabs_list_every_cell_once_and_in_order() {
        let mut random = SmallRng::seed_from_u64(1);
        for _ in 0..500 {
            let region = Region {
                start: [(); 3].map(|()| random.random_range(0..5)),
                cells: [(); 3].map(|()| random.random_range(1..9)),
            };
            let limit = random.random_range(1..200);
            let mut next = 0;
            for slab in region.slabs(limit) {
                assert!(slab.count() <= limit);
                for row in 0..slab.row_count() {
                    assert_eq!(region.offset(slab.row_start(row)), next);
                    next += slab.cells[0];
                }
            }
            assert_eq!(next, region.count());
        }
    }

    #[test]
    fn slabs_of_bricks_cover_the_grid_and_split_no_brick() {
        let whole = Region::of([5000, 700, 2]);
        for brick in [[1, 1, 1], [256, 256, 1], [5000, 700, 2], [7, 699, 2]] {
            let slabs = whole.slabs_of_bricks(brick, 1 << 20);
            assert_eq!(slabs.iter().map(Region::count).sum::<usize>(), 7_000_000);
            for slab in slabs {
                assert!((0..3).all(|axis| slab.start[axis] % brick[axis] == 0));
                assert!(slab.count() <= (1 << 20).max(brick.iter().product()));
            }
        }
    }

    #[test]
    fn a_block_beyond_32_bits_is_cut_into_small_slabs() {
        let region = Region::of([2048; 3]);
        let slabs = region.slabs(1 << 20);
        assert!(slabs.iter().all(|slab| slab.count() <= 1 << 20));
        assert_eq!(slabs.iter().map(Region::count).sum::<usize>(), 1 << 33);
        assert_eq!(region.offset([2047; 3]), (1 << 33) - 1);
    }
}
