//! Cutting a block into tiles.
//!
//! Every cut makes two tiles solve the faces near it, so there are as few as the cache and the
//! threads allow. None is needed for the cache along the last axis, where the sweep marches.

use std::{
    collections::BTreeSet,
    ops::Range,
    sync::atomic::{AtomicUsize, Ordering},
};

use rayon::prelude::*;

use crate::{
    array::WIDEST_VECTOR,
    block::Block,
    boundary::BoundaryKind,
    cell_box::CellBox,
    kernels::row::WIDTH,
    settings::{MIN_THICKNESS, Settings},
};

/// About this share of a block is computed while its messages travel.
const OVERLAPPED_SHARE: f64 = 0.125;
/// A retry recomputes bricks one column wide, and this large along y and z.
const BRICK: [isize; 2] = [MIN_THICKNESS as isize, 4];

/// The cuts along x, which all tiles of a block share. They fall between vectors.
#[derive(Clone, Copy)]
pub struct Columns {
    cells: usize,
}

impl Columns {
    pub fn new(block: &Block) -> Self {
        Self {
            cells: block.cells[0],
        }
    }

    pub fn count(self) -> usize {
        self.cells.div_ceil(WIDTH)
    }

    fn vectors(self) -> usize {
        self.cells.div_ceil(WIDEST_VECTOR)
    }

    pub fn range(self, column: usize) -> Range<isize> {
        let edge = |column: usize| {
            (column * self.vectors() / self.count() * WIDEST_VECTOR).min(self.cells) as isize
        };
        edge(column)..edge(column + 1)
    }

    /// The column that holds the cells with this index along x.
    pub fn with(self, i: isize) -> usize {
        ((i as usize / WIDEST_VECTOR + 1) * self.count() - 1) / self.vectors()
    }
}

/// Disjoint parts of a block's interior, each small enough for a sweep's scratch.
#[derive(Debug, Default)]
pub struct Tiles(Vec<CellBox>);

impl Tiles {
    #[cfg(test)]
    pub fn as_slice(&self) -> &[CellBox] {
        &self.0
    }

    /// Hands each tile once to one of the `workers`, which have a thread each.
    pub fn share<W: Send>(&self, workers: &mut [W], work: impl Fn(&mut W, CellBox) + Sync) {
        let next = AtomicUsize::new(0);
        let take_turns = |worker: &mut W| {
            while let Some(&tile) = self.0.get(next.fetch_add(1, Ordering::Relaxed)) {
                work(worker, tile);
            }
        };
        if workers.len() == 1 || self.0.len() <= 1 {
            take_turns(&mut workers[0]);
        } else {
            workers.par_iter_mut().with_max_len(1).for_each(take_turns);
        }
    }

    /// Each tile's lower and upper half along an axis.
    pub fn halves(&self, axis: usize) -> [Self; 2] {
        let half = |n| {
            self.0
                .iter()
                .filter_map(move |&tile| cut(tile, axis, 2).nth(n))
        };
        [0, 1].map(|n| Self(half(n).collect()))
    }

    /// The bricks that hold any of `cells`. Cells outside the interior are ignored.
    pub fn bricks_with(cells: impl Iterator<Item = [isize; 3]>, block: &Block) -> Self {
        let interior = CellBox::interior(block);
        let bricks: BTreeSet<_> = cells
            .filter(|&cell| interior.contains(cell))
            .map(|cell| brick_with(cell, block))
            .collect();
        Self(bricks.into_iter().collect())
    }

    /// Whether `cell` lies in one of the tiles made by [`Tiles::bricks_with`].
    pub fn has_brick_with(&self, cell: [isize; 3], block: &Block) -> bool {
        self.0.binary_search(&brick_with(cell, block)).is_ok()
    }
}

fn brick_with(cell: [isize; 3], block: &Block) -> CellBox {
    let columns = Columns::new(block);
    let along_x = columns.range(columns.with(cell[0]));
    let [j, k] = [cell[1] - cell[1] % BRICK[0], cell[2] - cell[2] % BRICK[1]];
    let (start, end) = (
        [along_x.start, j, k],
        [along_x.end, j + BRICK[0], k + BRICK[1]],
    );
    CellBox { start, end }.intersection(&CellBox::interior(block))
}

/// The order in which a block's tiles are computed.
#[derive(Debug)]
pub struct Tiling {
    /// These come first, since other ranks wait for their outer layers.
    pub rim: Tiles,
    /// Batches that are computed while the messages travel.
    pub inner: Vec<Tiles>,
}

impl Tiling {
    pub fn all(&self) -> impl Iterator<Item = &Tiles> {
        std::iter::once(&self.rim).chain(&self.inner)
    }

    /// `private` is the part of the block whose results no other rank needs in the same stage.
    pub fn new(settings: &Settings, private: CellBox) -> Self {
        let (block, interior) = (&settings.block, CellBox::interior(&settings.block));
        let along_x = Columns::new(block);
        let mut columns: Vec<_> = (0..along_x.count())
            .map(|n| interior.with_range(0, along_x.range(n)))
            .collect();
        if block.dims == 3 {
            let pieces = interior.len(1).div_ceil(settings.tile_rows);
            columns = columns
                .into_iter()
                .flat_map(|column| cut(column, 1, pieces))
                .collect();
        }

        let (mut rim, mut inner) = (Vec::new(), Vec::new());
        let has_neighbours = block
            .sides_of_kind(BoundaryKind::Neighbour)
            .next()
            .is_some();
        let mut wanted = if has_neighbours {
            OVERLAPPED_SHARE * interior.volume() as f64
        } else {
            0.0
        };
        columns.sort_by_key(|column| std::cmp::Reverse(column.intersection(&private).volume()));
        for column in columns {
            let core = column.intersection(&private);
            // A cut along x would leave rows too short for vectors.
            let worthwhile = core.len(0) == column.len(0)
                && (1..block.dims)
                    .all(|axis| core.len(axis) >= column.len(axis).min(2 * MIN_THICKNESS));
            if wanted > 0.0 && worthwhile {
                wanted -= core.volume() as f64;
                inner.push(core);
                rim.extend(around(column, core));
            } else {
                rim.push(column);
            }
        }
        let inner = shared_out(inner, settings);
        Self {
            rim: Tiles(shared_out(rim, settings)),
            inner: inner
                .chunks(settings.threads)
                .map(|batch| Tiles(batch.to_vec()))
                .collect(),
        }
    }
}

/// `cells` in about `pieces` equal parts along `axis`.
fn cut(cells: CellBox, axis: usize, pieces: usize) -> impl Iterator<Item = CellBox> {
    let edge = move |piece: usize| cells.start[axis] + (piece * cells.len(axis) / pieces) as isize;
    (0..pieces)
        .map(move |piece| cells.with_range(axis, edge(piece)..edge(piece + 1)))
        .filter(|part| part.volume() > 0)
}

/// What is left of `whole` without `core`, which spans it along x.
fn around(whole: CellBox, core: CellBox) -> impl Iterator<Item = CellBox> {
    let outside = |axis: usize| -> [Range<isize>; 2] {
        [
            whole.start[axis]..core.start[axis],
            core.end[axis]..whole.end[axis],
        ]
    };
    let beside = outside(1).map(|range| whole.with_range(1, range));
    let beyond = outside(2).map(|range| core.with_range(2, range));
    beside
        .into_iter()
        .chain(beyond)
        .filter(|part| part.volume() > 0)
}

/// Cuts `tiles` along the last axis into ever smaller ones. Threads take them in order, so they
/// finish together however unevenly they run, and few cuts are needed.
fn shared_out(mut tiles: Vec<CellBox>, settings: &Settings) -> Vec<CellBox> {
    if settings.threads == 1 {
        return tiles;
    }
    let axis = settings.block.dims - 1;
    let mut remaining: usize = tiles.iter().map(CellBox::volume).sum();
    tiles.sort_by_key(CellBox::volume);
    let mut pieces = Vec::new();
    while let Some(mut tile) = tiles.pop() {
        let layer = tile.volume() / tile.len(axis);
        let thickness = (remaining / (2 * settings.threads) / layer).max(MIN_THICKNESS);
        if axis > 0 && tile.len(axis) >= thickness + MIN_THICKNESS {
            let edge = tile.start[axis] + thickness as isize;
            tiles.push(tile.with_range(axis, edge..tile.end[axis]));
            tile.end[axis] = edge;
        }
        remaining -= tile.volume();
        pieces.push(tile);
    }
    pieces
}
