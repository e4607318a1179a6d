//! Cutting a block into tiles.
//!
//! Every cut makes two tiles solve the faces near it, so there are as few as the cache and the
//! threads allow. None is needed for the cache along the last axis, where the sweep marches.

use std::{collections::BTreeSet, ops::Range};

use super::Setup;
use crate::{block::Side, grid::WIDEST_VECTOR, kernels::row::WIDTH, region::Region};

/// The most cells along y in a 3D tile. Each takes about 200 kB of scratch, which should stay
/// in cache.
pub const MAX_TILE_ROWS: usize = 16;
/// A tile is not cut thinner than this, for threads or for overlap.
const MIN_THICKNESS: usize = 8;
/// About this share of a block is computed while its messages travel.
const OVERLAPPED_SHARE: f64 = 0.125;
/// A retry recomputes bricks of this size.
const BRICK: [isize; 3] = [16, 8, 4];

/// Disjoint parts of a block's interior, each small enough for a sweep's scratch.
#[derive(Debug, Default)]
pub struct Tiles(Vec<Region>);

impl Tiles {
    pub fn as_slice(&self) -> &[Region] {
        &self.0
    }

    /// The bricks that hold any of `cells`. Cells outside the interior are ignored.
    pub fn bricks_with(cells: impl Iterator<Item = [isize; 3]>, interior: Region) -> Self {
        let bricks: BTreeSet<_> = cells
            .filter(|&cell| interior.contains(cell))
            .map(|cell| brick_with(cell, interior))
            .collect();
        Self(bricks.into_iter().collect())
    }

    /// Whether `cell` lies in one of the tiles made by [`Tiles::bricks_with`].
    pub fn has_brick_with(&self, cell: [isize; 3], interior: Region) -> bool {
        self.0.binary_search(&brick_with(cell, interior)).is_ok()
    }
}

fn brick_with(cell: [isize; 3], interior: Region) -> Region {
    let start: [isize; 3] = std::array::from_fn(|axis| cell[axis] - cell[axis] % BRICK[axis]);
    Region {
        start,
        end: std::array::from_fn(|axis| start[axis] + BRICK[axis]),
    }
    .intersection(&interior)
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
    /// `private` is the part of the block whose results no other rank needs in the same stage.
    pub fn new(setup: &Setup, private: Region) -> Self {
        let (block, interior) = (&setup.block, Region::interior(&setup.block));
        let mut columns: Vec<_> = cut(interior, 0, interior.len(0).div_ceil(WIDTH)).collect();
        if block.dims == 3 {
            let pieces = interior.len(1).div_ceil(MAX_TILE_ROWS);
            columns = columns
                .into_iter()
                .flat_map(|column| cut(column, 1, pieces))
                .collect();
        }

        let (mut rim, mut inner) = (Vec::new(), Vec::new());
        let has_neighbours = block.sides_of_kind(Side::Neighbour).next().is_some();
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
        let inner = shared_out(inner, setup);
        Self {
            rim: Tiles(shared_out(rim, setup)),
            inner: inner
                .chunks(setup.threads)
                .map(|batch| Tiles(batch.to_vec()))
                .collect(),
        }
    }
}

/// `region` in about `pieces` equal parts along `axis`. Cuts along x fall between vectors.
fn cut(region: Region, axis: usize, pieces: usize) -> impl Iterator<Item = Region> {
    let unit = if axis == 0 { WIDEST_VECTOR } else { 1 };
    let units = region.len(axis).div_ceil(unit);
    let edge = move |piece: usize| {
        (region.start[axis] + (piece * units / pieces * unit) as isize).min(region.end[axis])
    };
    (0..pieces)
        .map(move |piece| region.with_range(axis, edge(piece)..edge(piece + 1)))
        .filter(|part| part.volume() > 0)
}

/// What is left of `whole` without `core`, which spans it along x.
fn around(whole: Region, core: Region) -> impl Iterator<Item = Region> {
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
fn shared_out(mut tiles: Vec<Region>, setup: &Setup) -> Vec<Region> {
    if setup.threads == 1 {
        return tiles;
    }
    let axis = setup.block.dims - 1;
    let mut remaining: usize = tiles.iter().map(Region::volume).sum();
    tiles.sort_by_key(Region::volume);
    let mut pieces = Vec::new();
    while let Some(mut tile) = tiles.pop() {
        let layer = tile.volume() / tile.len(axis);
        let thickness = (remaining / (2 * setup.threads) / layer).max(MIN_THICKNESS);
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
