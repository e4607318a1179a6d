//! Which block each rank takes, so that the ranks of a node share a compact part of the grid.
//!
//! Most ghost cells then cross no network. The blocks are halved again and again, each time along
//! the axis that cuts the fewest cells, until every node has its part.

/// The blocks of a grid, numbered with x fastest.
pub(crate) trait Blocks {
    /// A block's position among the others.
    fn place(&self, block: usize) -> [usize; 3];
    /// The block beyond its upper face along an axis, and the cells on that face.
    fn above(&self, block: usize, axis: usize) -> Option<(usize, usize)>;
}

/// The block and the node of each rank. Rank 0 always takes block 0.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub block_of_rank: Vec<usize>,
    pub rank_of_block: Vec<usize>,
    pub node_of_rank: Vec<usize>,
}

impl Placement {
    /// Nodes are numbered in the order of their first ranks. They may differ in size.
    pub fn new(grid: &impl Blocks, node_of_rank: Vec<usize>) -> Self {
        let count = node_of_rank.len();
        let mut sizes = vec![0; node_of_rank.iter().max().map_or(0, |last| last + 1)];
        node_of_rank.iter().for_each(|&node| sizes[node] += 1);
        let mut blocks = Vec::from_iter(0..count);
        divide(grid, &mut blocks, &sizes, &mut vec![false; count]);

        let mut ranks = Vec::from_iter(0..count);
        ranks.sort_by_key(|&rank| node_of_rank[rank]);
        let (mut block_of_rank, mut rank_of_block) = (vec![0; count], vec![0; count]);
        for (rank, block) in ranks.into_iter().zip(blocks) {
            (block_of_rank[rank], rank_of_block[block]) = (block, rank);
        }
        Self {
            block_of_rank,
            rank_of_block,
            node_of_rank,
        }
    }
}

/// Orders `blocks` so that each node's part follows the last. `is_marked` is scratch, all false.
fn divide(grid: &impl Blocks, blocks: &mut [usize], node_sizes: &[usize], is_marked: &mut [bool]) {
    let nodes = node_sizes.len();
    let Some(factor) = (2..=nodes).find(|&factor| nodes.is_multiple_of(factor)) else {
        return blocks.sort_unstable();
    };
    // Cutting 27 nodes into 9 and 18, not 13 and 14, lets every cut be a plane.
    let (lower_nodes, upper_nodes) = node_sizes.split_at(nodes / factor * (factor / 2));
    let lower_count = lower_nodes.iter().sum();
    let sort_along = |axis: usize, blocks: &mut [usize]| {
        blocks.sort_unstable_by_key(|&block| (grid.place(block)[axis], block));
    };
    let best = [2, 1, 0].into_iter().min_by_key(|&axis| {
        sort_along(axis, blocks);
        let (lower, upper) = blocks.split_at(lower_count);
        shared_cells(grid, lower, upper, is_marked) + shared_cells(grid, upper, lower, is_marked)
    });
    sort_along(best.expect("there are axes"), blocks);
    let (lower, upper) = blocks.split_at_mut(lower_count);
    divide(grid, lower, lower_nodes, is_marked);
    divide(grid, upper, upper_nodes, is_marked);
}

/// The cells on those upper faces of the blocks `from` that touch the blocks `to`.
fn shared_cells(grid: &impl Blocks, from: &[usize], to: &[usize], is_marked: &mut [bool]) -> u128 {
    to.iter().for_each(|&block| is_marked[block] = true);
    let faces = (from.iter()).flat_map(|&block| (0..3).filter_map(move |a| grid.above(block, a)));
    let shared = faces.filter(|&(other, _)| is_marked[other]);
    let cells = shared.map(|(_, cells)| cells as u128).sum();
    to.iter().for_each(|&block| is_marked[block] = false);
    cells
}
