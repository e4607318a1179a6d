//! The cells that a reconstruction reads.

use splitmhd_simd::Real;

use super::row::{At, Lines, Slots};

/// A row of cells in the middle, and its two neighbours on each side along the axis.
pub type Stencil<'a> = [&'a Lines; 5];

/// One variable in the middle three rows.
#[inline(always)]
pub fn nearest<R: Real>(cells: Stencil<'_>, slot: usize, i: At<R>) -> [R; 3] {
    [
        cells[1].get(slot, i),
        cells[2].get(slot, i),
        cells[3].get(slot, i),
    ]
}
