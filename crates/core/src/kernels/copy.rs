//! Copying between the lines of an array and the slots of a row. A call to `memcpy` for each line
//! would cost more than the copying itself.

use splitmhd_simd::Real;

use super::row::{Lines, Slots, vectors};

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
