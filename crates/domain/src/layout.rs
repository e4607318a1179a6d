//! The division of the grid into one block for each rank.

use std::sync::Arc;

use splitmhd_grid::{Geometry, Grid, Region};

use crate::placement::{Blocks, Placement};

/// The cost of a face cell on a rank boundary, in cell steps. Rows along x are vectorised and
/// contiguous, so cutting them costs most.
const FACE_COST: [f64; 3] = [3.0, 1.0, 1.0];

/// Why a grid cannot be divided.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum LayoutError {
    #[error(
        "{ranks} ranks are too many for grid.cells = {cells:?}, or cannot be arranged on it: a \
         block must be at least {thickness} cells thick. The nearest count that works is {fewer}"
    )]
    TooManyRanks {
        ranks: usize,
        cells: Vec<usize>,
        thickness: usize,
        fewer: usize,
    },
    #[error("parallel.ranks = {wanted:?} does not multiply to the job's {ranks} rank(s)")]
    WrongProduct { wanted: Vec<usize>, ranks: usize },
    #[error("parallel.ranks: a spherical grid that reaches r = 0 can be divided only along r")]
    CutCentre,
    #[error(
        "parallel.ranks: {ranks} ranks are too many for the {cells} cells along {axis}: a block \
         must be at least {thickness} cells thick"
    )]
    TooThin {
        axis: &'static str,
        ranks: usize,
        cells: usize,
        thickness: usize,
    },
}

/// The cells on the faces through which ranks send ghost cells, summed over the senders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FaceCells {
    /// Towards ranks on the same node.
    pub within_nodes: u128,
    /// Towards ranks on another.
    pub between_nodes: u128,
}

/// A Cartesian arrangement of blocks, and the rank of each. Blocks differ by at most one cell along
/// each axis, and rank 0 has the largest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    ranks: [usize; 3],
    cells: [usize; 3],
    periodic: [bool; 3],
    /// `None` on a single node, where the ranks are numbered like the blocks, with x fastest.
    placement: Option<Arc<Placement>>,
}

impl Layout {
    /// Divides `grid` among `ranks`, as `wanted` per axis or else in the cheapest way. An axis is
    /// never cut into blocks thinner than `thickness`.
    pub fn new(
        grid: &Grid,
        periodic: [bool; 3],
        thickness: usize,
        ranks: usize,
        wanted: Option<&[usize]>,
    ) -> Result<Self, LayoutError> {
        let mut most = grid.cells.map(|cells| (cells / thickness).max(1));
        // The ghost cells beyond the centre of a sphere are the cells opposite.
        let has_centre = grid.geometry == Geometry::Spherical && grid.lower[0] == 0.0;
        if has_centre {
            most[1] = 1;
        }
        let layout = |ranks| Self {
            ranks,
            cells: grid.cells,
            periodic,
            placement: None,
        };
        let Some(wanted) = wanted else {
            let cheapest = arrangements(ranks, most)
                .map(layout)
                .min_by(|a, b| a.cost().total_cmp(&b.cost()));
            return cheapest.ok_or_else(|| LayoutError::TooManyRanks {
                ranks,
                cells: grid.cells[..grid.dims].to_vec(),
                thickness,
                fewer: (1..=ranks.min(product(&most)))
                    .rfind(|&fewer| arrangements(fewer, most).next().is_some())
                    .unwrap_or(1),
            });
        };
        if product(wanted) != ranks {
            let wanted = wanted.to_vec();
            return Err(LayoutError::WrongProduct { wanted, ranks });
        }
        let wanted = std::array::from_fn(|axis| wanted.get(axis).copied().unwrap_or(1));
        match (0..3).find(|&axis| wanted[axis] > most[axis]) {
            None => Ok(layout(wanted)),
            Some(1) if has_centre => Err(LayoutError::CutCentre),
            Some(axis) => Err(LayoutError::TooThin {
                axis: grid.geometry.axes()[axis],
                ranks: wanted[axis],
                cells: grid.cells[axis],
                thickness,
            }),
        }
    }

    /// The same blocks, handed out so that the ranks of each node have a compact part of the grid.
    /// Nodes are numbered in the order of their first ranks.
    pub fn on_nodes(mut self, node_of_rank: Vec<usize>) -> Self {
        assert_eq!(node_of_rank.len(), product(&self.ranks));
        let are_several = node_of_rank.iter().any(|&node| node > 0);
        self.placement = are_several.then(|| Arc::new(Placement::new(&self, node_of_rank)));
        self
    }

    /// The number of a rank's node.
    pub fn node(&self, rank: usize) -> usize {
        (self.placement.as_ref()).map_or(0, |placement| placement.node_of_rank[rank])
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        let placement = self.placement.as_ref();
        let last = placement.and_then(|placement| placement.node_of_rank.iter().max());
        last.map_or(1, |last| last + 1)
    }

    /// The size of all faces between ranks.
    pub fn face_cells(&self) -> FaceCells {
        let mut faces = FaceCells::default();
        for (block, axis) in (0..product(&self.ranks)).flat_map(|b| [(b, 0), (b, 1), (b, 2)]) {
            if let Some((other, cells)) = self.above(block, axis) {
                let sum = match self.node(self.rank_of(block)) == self.node(self.rank_of(other)) {
                    true => &mut faces.within_nodes,
                    false => &mut faces.between_nodes,
                };
                *sum += 2 * cells as u128;
            }
        }
        faces
    }

    /// Ranks along x, y and z.
    pub fn ranks(&self) -> [usize; 3] {
        self.ranks
    }

    /// The cells of a rank.
    pub fn block(&self, rank: usize) -> Region {
        self.cells_of(self.block_of(rank))
    }

    fn cells_of(&self, block: usize) -> Region {
        let place = self.place(block);
        let edge = |axis: usize, place: usize| {
            let (cells, ranks) = (self.cells[axis], self.ranks[axis]);
            place * (cells / ranks) + place.min(cells % ranks)
        };
        Region {
            start: std::array::from_fn(|axis| edge(axis, place[axis])),
            cells: std::array::from_fn(|a| edge(a, place[a] + 1) - edge(a, place[a])),
        }
    }

    /// The rank that has a cell.
    pub fn owner(&self, cell: [usize; 3]) -> usize {
        let place = [0, 1, 2].map(|axis| {
            let (least, larger) = (
                self.cells[axis] / self.ranks[axis],
                self.cells[axis] % self.ranks[axis],
            );
            (cell[axis] / (least + 1)).max(cell[axis].saturating_sub(larger) / least)
        });
        self.rank_of(self.block_at(place))
    }

    /// The other rank beyond each face of a rank's block, as `[axis][lower, upper]`.
    pub fn neighbours(&self, rank: usize) -> [[Option<usize>; 2]; 3] {
        let block = self.block_of(rank);
        let beyond = |axis, side| Some(self.rank_of(self.beside(block, axis, side)?));
        [0, 1, 2].map(|axis| [beyond(axis, 0), beyond(axis, 1)])
    }

    /// The other block beyond a block's lower or upper face.
    fn beside(&self, block: usize, axis: usize, side: usize) -> Option<usize> {
        let (count, mut place) = (self.ranks[axis], self.place(block));
        let (edge, shift) = [(0, count - 1), (count - 1, 1)][side];
        let linked = count > 1 && (place[axis] != edge || self.periodic[axis]);
        place[axis] = (place[axis] + shift) % count;
        linked.then(|| self.block_at(place))
    }

    fn block_at(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.ranks[1] + y) * self.ranks[0] + x
    }

    fn block_of(&self, rank: usize) -> usize {
        (self.placement.as_ref()).map_or(rank, |placement| placement.block_of_rank[rank])
    }

    fn rank_of(&self, block: usize) -> usize {
        (self.placement.as_ref()).map_or(block, |placement| placement.rank_of_block[block])
    }

    /// The work of the busiest rank, in cell steps.
    fn cost(&self) -> f64 {
        let cells = self.block(0).cells.map(|cells| cells as f64);
        let halo = (0..3).map(|axis| {
            let faces = match self.ranks[axis] {
                1 => 0.0,
                2 if !self.periodic[axis] => 1.0,
                _ => 2.0,
            };
            faces * FACE_COST[axis] * cells[(axis + 1) % 3] * cells[(axis + 2) % 3]
        });
        cells.iter().product::<f64>() + halo.sum::<f64>()
    }
}

impl Blocks for Layout {
    fn place(&self, block: usize) -> [usize; 3] {
        let [x, y, _] = self.ranks;
        [block % x, block / x % y, block / (x * y)]
    }

    fn above(&self, block: usize, axis: usize) -> Option<(usize, usize)> {
        let cells = self.cells_of(block).cells;
        let face = cells[(axis + 1) % 3].saturating_mul(cells[(axis + 2) % 3]);
        Some((self.beside(block, axis, 1)?, face))
    }
}

fn product(counts: &[usize]) -> usize {
    counts.iter().fold(1, |all, &n| all.saturating_mul(n))
}

/// Every way to write `ranks` as a product of three counts within `most`, cuts along z first.
fn arrangements(ranks: usize, most: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let divisors = |n: usize, most: usize| (1..=n.min(most)).filter(move |d| n.is_multiple_of(*d));
    divisors(ranks, most[0])
        .flat_map(move |x| divisors(ranks / x, most[1]).map(move |y| [x, y, ranks / x / y]))
        .filter(move |counts| counts[2] <= most[2])
}

#[cfg(test)]
mod tests;
