//! Copying between the lines of an array and the slots of a row. A call to `memcpy` for each line
//! would cost more than the copying itself.

use splitmhd_simd::Real;

use super::row::{Lines, Slots, TRACERS, vectors};
use crate::{
    array::{Array, ArrayTile},
    variables::{STATE, slots},
};

#[inline(always)]
pub fn copy_in<R: Real, const N: usize>(
    lines: [&[f64]; N],
    slots: [usize; N],
    row: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        for n in 0..N {
            row.set(slots[n], i, R::load(&lines[n][i.cell..]));
        }
    }
}

/// The reverse of [`copy_in`]. It writes no spare lanes, since they belong to other tiles.
#[inline(always)]
pub fn copy_out<R: Real, const N: usize>(row: &Lines, slots: [usize; N], lines: [&mut [f64]; N]) {
    let len = lines[0].len();
    let whole = len - len % R::LANES;
    for i in vectors::<R>(whole) {
        for n in 0..N {
            row.get(slots[n], i).store(&mut lines[n][i.cell..]);
        }
    }
    if whole < len {
        for (line, slot) in lines.into_iter().zip(slots) {
            line[whole..].copy_from_slice(&row.line(slot)[whole..len]);
        }
    }
}

/// Loads the state and the tracers of the cells from `first` on, with B in the place of B0.
#[inline(always)]
pub fn copy_state_in<R: Real>(state: &Array<f64>, first: [isize; 3], row: &mut Lines, len: usize) {
    copy_in::<R, _>(state.lines(first, len), const { slots(STATE) }, row, len);
    for (slot, variable) in (TRACERS..).zip(STATE.len()..state.strides.variables) {
        row.line_mut(slot)[..len].copy_from_slice(state.line(variable, first, len));
    }
}

/// The reverse of [`copy_state_in`], for a row with this many `tracers`.
#[inline(always)]
pub fn copy_state_out<R: Real>(
    row: &Lines,
    tracers: usize,
    state: &mut ArrayTile<'_, f64>,
    first: [isize; 3],
) {
    copy_out::<R, _>(row, const { slots(STATE) }, state.lines_mut(first));
    for n in 0..tracers {
        let line = state.line_mut(STATE.len() + n, first);
        line.copy_from_slice(&row.line(TRACERS + n)[..line.len()]);
    }
}
