//! A smaller view of a grid: a box of it, with blocks of cells merged into one.

use crate::grid::Grid;
use crate::region::Region;

/// Which cells are kept, and how many along each axis become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reduction {
    /// The cells of the whole grid that are used.
    pub source: Region,
    /// Each divides the source's cells along its axis.
    pub factors: [usize; 3],
}

impl Reduction {
    /// The view that changes nothing.
    pub fn none(grid: &Grid) -> Self {
        Self {
            source: grid.whole(),
            factors: [1; 3],
        }
    }

    /// The grid of the result. A part of a mapping, or a coarser one, is the same mapping.
    pub fn apply(&self, grid: &Grid) -> Grid {
        let Region { start, cells } = self.source;
        Grid {
            cells: [0, 1, 2].map(|axis| cells[axis] / self.factors[axis]),
            lower: [0, 1, 2].map(|axis| grid.face(axis, start[axis] as isize)),
            upper: [0, 1, 2].map(|axis| grid.face(axis, (start[axis] + cells[axis]) as isize)),
            ..*grid
        }
    }

    /// The cell of the result that a source cell goes into.
    pub fn target(&self, cell: [usize; 3]) -> [usize; 3] {
        [0, 1, 2].map(|axis| (cell[axis] - self.source.start[axis]) / self.factors[axis])
    }

    /// The cells of the result to which a block of the grid adds.
    pub fn touched_by(&self, block: &Region) -> Region {
        self.span(block, |index, factor| index / factor)
    }

    /// The cells of the result whose first source cell lies in a block. The blocks of a layout
    /// share the result among them in this way.
    pub fn owned_by(&self, block: &Region) -> Region {
        self.span(block, usize::div_ceil)
    }

    fn span(&self, block: &Region, first: fn(usize, usize) -> usize) -> Region {
        let part = block.intersection(&self.source);
        if part.count() == 0 {
            return Region::default();
        }
        let offset = self.source.local(part.start);
        let start = [0, 1, 2].map(|axis| first(offset[axis], self.factors[axis]));
        let cells = [0, 1, 2].map(|axis| {
            (offset[axis] + part.cells[axis]).div_ceil(self.factors[axis]) - start[axis]
        });
        Region { start, cells }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    #[test]
    fn each_cell_of_the_result_has_one_owner_and_is_touched_by_its_sources() {
        let mut random = SmallRng::seed_from_u64(2);
        for _ in 0..200 {
            let [start, factors, cells] =
                [(); 3].map(|()| [(); 3].map(|()| random.random_range(1..4_usize)));
            let source = Region {
                start,
                cells: [0, 1, 2].map(|axis| cells[axis] * factors[axis]),
            };
            let (reduction, result) = (Reduction { source, factors }, Region::of(cells));
            let mut owners = vec![0; result.count()];
            for block in Region::of([13; 3]).slabs(random.random_range(1..400)) {
                let owned = reduction.owned_by(&block);
                owned.for_each_cell(|cell| owners[result.offset(cell)] += 1);
                let touched = reduction.touched_by(&block);
                block
                    .intersection(&source)
                    .for_each_cell(|cell| assert!(touched.contains(reduction.target(cell))));
            }
            assert!(owners.iter().all(|&count| count == 1));
        }
    }
}
