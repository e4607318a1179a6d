//! Redoing a stage with first-order fluxes around the cells whose conversion failed.
//!
//! A stage's result depends only on its input and the marks. So a retry marks the failed cells
//! and recomputes their surroundings: both sides of every face see one flux, on any ranks.

use super::{Setup, ghosts::fill_own_sides, marks::Marks, tiling::Tiles};
use crate::{
    block::Side,
    kernels::treatment::{NEWLY_RETRIED, RETRIED},
    region::{Region, shifted},
};

/// New fluxes can make neighbours fail in turn, so the retry is repeated.
pub const ROUNDS: usize = 3;

/// A cell that had no physical state, and holds a repaired one.
#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub cell: [isize; 3],
    pub is_finite: bool,
}

/// How far from a retried cell the result changes.
fn reach(setup: &Setup) -> usize {
    setup.der_reach() + 1
}

/// The cells whose retries, in all rounds, cannot change a value that another rank reads.
pub fn private_region(setup: &Setup) -> Region {
    let margin = (setup.ghosts() + ROUNDS * reach(setup)) as isize;
    let mut region = Region::interior(&setup.block);
    for (axis, side) in setup.block.sides_of_kind(Side::Neighbour) {
        if side == 0 {
            region.start[axis] += margin;
        } else {
            region.end[axis] -= margin;
        }
    }
    region
}

/// Marks the failed cells that have not been retried yet, and returns their number.
pub fn mark(failures: &[Failure], marks: &mut Marks) -> u64 {
    let mut count = 0;
    for failure in failures {
        let mark = &mut marks.grid.line_mut(0, failure.cell, 1)[0];
        if *mark & RETRIED == 0 {
            *mark |= RETRIED | NEWLY_RETRIED;
            count += 1;
        }
    }
    count
}

/// The tiles that the new marks affect, those from other ranks included. Their failures are
/// dropped, since they are about to be recomputed.
pub fn affected_tiles(setup: &Setup, marks: &mut Marks, failures: &mut Vec<Failure>) -> Tiles {
    fill_own_sides(setup, &mut marks.grid, |_, _, _| {});
    let (layout, interior) = (marks.grid.layout, Region::interior(&setup.block));
    let mut marked = Vec::new();
    for (row, line) in marks
        .grid
        .values_mut()
        .chunks_exact_mut(layout.line)
        .enumerate()
    {
        if line.iter().fold(0, |any, mark| any | mark) & NEWLY_RETRIED != 0 {
            for (i, mark) in line
                .iter_mut()
                .enumerate()
                .filter(|(_, mark)| **mark & NEWLY_RETRIED != 0)
            {
                *mark &= !NEWLY_RETRIED;
                marked.push(shifted(layout.row_start(row), 0, i as isize));
            }
        }
    }
    let reach = reach(setup) as isize;
    let cross = |cell| {
        (0..setup.block.dims).flat_map(move |axis| {
            (-reach..=reach).map(move |distance| shifted(cell, axis, distance))
        })
    };
    let tiles = Tiles::bricks_with(marked.into_iter().flat_map(cross), interior);
    failures.retain(|failure| !tiles.has_brick_with(failure.cell, interior));
    tiles
}

/// Ends a stage's retries.
pub fn unmark(marks: &mut Marks) {
    marks
        .grid
        .values_mut()
        .iter_mut()
        .for_each(|mark| *mark &= !RETRIED);
}
