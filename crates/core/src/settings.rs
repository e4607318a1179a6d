//! What stays the same throughout a run.

use rayon::prelude::*;

use crate::{
    block::Block,
    boundary::BoundaryKind,
    cache::SECOND_LEVEL_BYTES,
    cell_box::{CellBox, shifted},
    physics::riemann::{RiemannSolver, with_solver},
    scheme::{Reconstruction, Scheme, Subsystems},
};
use splitmhd_simd::Simd;

/// A tile is not cut thinner than this, for the cache, for threads or for overlap.
pub const MIN_THICKNESS: usize = 8;

#[derive(Clone, Copy)]
pub struct Settings {
    pub block: Block,
    pub scheme: Scheme,
    pub subsystems: Subsystems,
    pub simd: Simd,
    pub threads: usize,
    /// The most cells along y in a 3D tile.
    pub tile_rows: usize,
    /// Whether the last stage stores each cell's [`StepDetail`](crate::StepDetail).
    pub keeps_details: bool,
    /// Whether a source exerts a force.
    pub has_force: bool,
    /// The components of the conductors' velocity that can differ from zero.
    pub moving_walls: [bool; 3],
}

/// One side of a block: 0 is the lower along `axis`, and 1 the upper.
#[derive(Clone, Copy)]
pub struct BlockSide {
    pub axis: usize,
    pub side: usize,
}

impl BlockSide {
    /// The last layer of cells inside it, in storage order.
    pub fn cells(self, settings: &Settings) -> impl Iterator<Item = [isize; 3]> + use<> {
        CellBox::interior(&settings.block)
            .layers_inside(self.axis, self.side, 1)
            .cells()
    }

    pub fn outwards(self) -> isize {
        [-1, 1][self.side]
    }

    /// The cell `depth` layers inwards from `last`.
    pub fn inside(self, last: [isize; 3], depth: usize) -> [isize; 3] {
        shifted(last, self.axis, -self.outwards() * depth as isize)
    }

    /// The ghost cell beyond `last`, in the layer with this number from 0.
    pub fn outside(self, last: [isize; 3], layer: usize) -> [isize; 3] {
        shifted(last, self.axis, self.outwards() * (layer + 1) as isize)
    }
}

impl Settings {
    pub fn new(block: Block, scheme: Scheme, simd: Simd, threads: usize) -> Self {
        Self {
            block,
            scheme,
            subsystems: scheme.mode.subsystems(),
            simd,
            threads,
            tile_rows: tile_rows_for(*SECOND_LEVEL_BYTES),
            keeps_details: false,
            has_force: false,
            moving_walls: [false; 3],
        }
    }

    pub fn ghosts(&self) -> usize {
        self.scheme.reconstruction.ghost_cells()
    }

    /// The interior, less `margin` layers at each side that has another rank beyond it.
    pub fn away_from_neighbours(&self, margin: usize) -> CellBox {
        let mut cells = CellBox::interior(&self.block);
        for (axis, side) in self.block.sides_of_kind(BoundaryKind::Neighbour) {
            if side == 0 {
                cells.start[axis] += margin as isize;
            } else {
                cells.end[axis] -= margin as isize;
            }
        }
        cells
    }

    /// The sides of the chosen kinds.
    pub fn sides(
        &self,
        is_chosen: impl Fn(BoundaryKind) -> bool,
    ) -> impl Iterator<Item = BlockSide> {
        (self.block.sides_where(is_chosen)).map(|(axis, side)| BlockSide { axis, side })
    }

    /// The ghost cells beyond each side of the chosen kinds.
    pub fn ghost_boxes(
        &self,
        is_chosen: impl Fn(BoundaryKind) -> bool,
    ) -> impl Iterator<Item = CellBox> {
        let (interior, depth) = (CellBox::interior(&self.block), self.ghosts());
        (self.block.sides_where(is_chosen))
            .map(move |(axis, side)| interior.layers_outside(axis, side, depth))
    }

    /// The number of ghost cells beyond sides of this kind, which may be far beyond any memory.
    pub fn ghost_count(&self, kind: BoundaryKind) -> u128 {
        let cells = |ghosts: CellBox| {
            (0..3)
                .map(|axis| ghosts.len(axis) as u128)
                .product::<u128>()
        };
        self.ghost_boxes(|side| side == kind).map(cells).sum()
    }

    /// Whether the measures of [`steep`](crate::physics::steep) apply.
    pub fn keeps_steep_jumps(&self) -> bool {
        self.subsystems.are_split() && with_solver!(self.scheme.riemann, |S| S::KEEPS_STEEP_JUMPS)
    }

    /// How many cells on each side the reconstruction reads.
    pub fn reconstruction_reach(&self) -> usize {
        if self.scheme.reconstruction == Reconstruction::Weno5 {
            2
        } else {
            1
        }
    }

    /// How many faces on each side the DER correction reads.
    pub fn der_reach(&self) -> usize {
        let corrected = self.scheme.der && self.scheme.reconstruction != Reconstruction::Tvd2;
        if corrected {
            self.reconstruction_reach()
        } else {
            0
        }
    }

    /// Calls `work` with the number and the values of each chunk, on several threads if there
    /// is enough to share.
    pub fn for_each_chunk<T: Send>(
        &self,
        values: &mut [T],
        len: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        const WORTH_SHARING: usize = 1 << 14;
        if self.threads == 1 || values.len() < WORTH_SHARING {
            values
                .chunks_exact_mut(len)
                .enumerate()
                .for_each(|(n, chunk)| work(n, chunk));
        } else {
            values
                .par_chunks_exact_mut(len)
                .enumerate()
                .for_each(|(n, chunk)| work(n, chunk));
        }
    }
}

/// A tall tile repeats less work at its edges, and a low one keeps more of its rows in cache. The
/// two balance when the second-level cache holds about half of them.
fn tile_rows_for(cache_bytes: usize) -> usize {
    const CACHE_BYTES_PER_ROW: usize = 42 << 10;
    (cache_bytes / CACHE_BYTES_PER_ROW).clamp(MIN_THICKNESS, 4 * MIN_THICKNESS)
}
