//! Redoing a stage with first-order fluxes around the cells whose conversion failed.
//!
//! A stage's result depends only on its input and the flags. So a retry flags the failed cells
//! and recomputes their surroundings: both sides of every face see one flux, on any ranks.

use super::repair::Failure;
use crate::{
    cell_box::{CellBox, shifted},
    flags::cell_flags::CellFlags,
    ghosts::copies::fill_own_sides,
    physics::flags::FIRST_ORDER,
    settings::Settings,
    tiling::Tiles,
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

/// Flags the failed cells that have not been retried yet, and adds them to `retried`.
/// Returns whether there were any.
pub fn flag_failures(
    failures: &[Failure],
    flags: &mut CellFlags,
    retried: &mut Vec<[isize; 3]>,
) -> bool {
    let before = retried.len();
    for failure in failures {
        let own = &mut flags.array.line_mut(0, failure.cell, 1)[0];
        if *own & FIRST_ORDER == 0 {
            *own |= FIRST_ORDER;
            retried.push(failure.cell);
        }
    }
    retried.len() > before
}

/// The tiles that the retried cells affect, those from other ranks included. Their failures are
/// dropped, since they are about to be recomputed.
pub fn affected_tiles(
    settings: &Settings,
    flags: &mut CellFlags,
    failures: &mut Vec<Failure>,
) -> Tiles {
    fill_own_sides(settings, &mut flags.array);
    let (strides, block) = (flags.array.strides, &settings.block);
    let mut flagged = Vec::new();
    for (row, line) in flags
        .array
        .values_mut()
        .chunks_exact_mut(strides.line)
        .enumerate()
    {
        if line.iter().fold(0, |any, own| any | own) & FIRST_ORDER != 0 {
            let cells = (0..).zip(line).filter(|(_, own)| **own & FIRST_ORDER != 0);
            flagged.extend(cells.map(|(i, _)| shifted(strides.row_start(row), 0, i)));
        }
    }
    let reach = reach(settings) as isize;
    let cross = |cell| {
        (0..settings.block.dims).flat_map(move |axis| {
            (-reach..=reach).map(move |distance| shifted(cell, axis, distance))
        })
    };
    let tiles = Tiles::bricks_with(flagged.into_iter().flat_map(cross), block);
    failures.retain(|failure| !tiles.has_brick_with(failure.cell, block));
    tiles
}

/// Ends a stage's retries.
pub fn clear_flags(flags: &mut CellFlags) {
    flags
        .array
        .values_mut()
        .iter_mut()
        .for_each(|own| *own &= !FIRST_ORDER);
}
