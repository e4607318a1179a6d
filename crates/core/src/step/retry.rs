//! Redoing a stage with first-order fluxes around the cells whose conversion failed.
//!
//! A stage's result depends only on its input and the marks. So a retry marks the failed cells
//! and recomputes their surroundings: both sides of every face see one flux, on any ranks.

use super::{
    ghosts::fill_own_sides, marks::Marks, rescue::Failure, settings::Settings, tiling::Tiles,
};
use crate::{
    cell_box::{CellBox, shifted},
    physics::flags::RETRIED,
};

/// New fluxes can make neighbours fail in turn, so the retry is repeated.
pub const ROUNDS: usize = 3;

/// How far from a retried cell the result changes.
fn reach(settings: &Settings) -> usize {
    settings.der_reach() + 1
}

/// The cells whose retries, in all rounds, cannot change a value that another rank reads.
pub fn private_box(settings: &Settings) -> CellBox {
    settings.away_from_neighbours(settings.ghosts() + ROUNDS * reach(settings))
}

/// Marks the failed cells that have not been retried yet, and adds them to `retried`.
/// Returns whether there were any.
pub fn mark(failures: &[Failure], marks: &mut Marks, retried: &mut Vec<[isize; 3]>) -> bool {
    let before = retried.len();
    for failure in failures {
        let mark = &mut marks.array.line_mut(0, failure.cell, 1)[0];
        if *mark & RETRIED == 0 {
            *mark |= RETRIED;
            retried.push(failure.cell);
        }
    }
    retried.len() > before
}

/// The tiles that the retried cells affect, those from other ranks included. Their failures are
/// dropped, since they are about to be recomputed.
pub fn affected_tiles(
    settings: &Settings,
    marks: &mut Marks,
    failures: &mut Vec<Failure>,
) -> Tiles {
    fill_own_sides(settings, &mut marks.array);
    let (strides, block) = (marks.array.strides, &settings.block);
    let mut marked = Vec::new();
    for (row, line) in marks
        .array
        .values_mut()
        .chunks_exact_mut(strides.line)
        .enumerate()
    {
        if line.iter().fold(0, |any, mark| any | mark) & RETRIED != 0 {
            let cells = (0..).zip(line).filter(|(_, mark)| **mark & RETRIED != 0);
            marked.extend(cells.map(|(i, _)| shifted(strides.row_start(row), 0, i)));
        }
    }
    let reach = reach(settings) as isize;
    let cross = |cell| {
        (0..settings.block.dims).flat_map(move |axis| {
            (-reach..=reach).map(move |distance| shifted(cell, axis, distance))
        })
    };
    let tiles = Tiles::bricks_with(marked.into_iter().flat_map(cross), block);
    failures.retain(|failure| !tiles.has_brick_with(failure.cell, block));
    tiles
}

/// Ends a stage's retries.
pub fn unmark(marks: &mut Marks) {
    marks
        .array
        .values_mut()
        .iter_mut()
        .for_each(|mark| *mark &= !RETRIED);
}
