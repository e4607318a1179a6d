//! The faces of a row's [steep] cells.

use std::ops::Range;

use splitmhd_simd::Real;

use super::{
    fluxes::{Face, FaceStates},
    reconstruction::face_levels,
    row::{Lines, Slots, vectors},
    stencil::{Stencil, nearest},
};
use crate::{
    physics::{
        flags::level,
        steep::{self, PressureRange},
    },
    variables::{Cell, Primitive},
};

/// The slot after the values on a cell's faces. It holds 1 if the plasma gets no DER there, or else 0.
const WITHOUT_DER: usize = Primitive::COUNT;

/// Replaces p on the faces of steep cells, and clips the variables of the `perturbation`, which
/// must not outrun the heat that drives them. A `WIDE` stencil has five cells. Returns whether any
/// face is to get no DER.
#[inline(always)]
pub fn reconstruct<R: Real, const WIDE: bool>(
    cells: Stencil<'_>,
    perturbation: Range<usize>,
    lower: &mut Lines,
    upper: &mut Lines,
    len: usize,
) -> bool {
    let (Primitive { p, b0, .. }, mut any) = (Primitive::SLOT, 0);
    for i in vectors::<R>(len) {
        let pressures = nearest(cells, p, i);
        let near = PressureRange::of(pressures);
        let whole = if WIDE {
            near.with([cells[0].get(p, i), cells[4].get(p, i)])
        } else {
            near
        };
        if R::bits(whole.is_steep()) == 0 {
            lower.set(WITHOUT_DER, i, R::splat(0.0));
            upper.set(WITHOUT_DER, i, R::splat(0.0));
            continue;
        }
        let Cell {
            primitive, lorentz, ..
        } = cells[2].get(Cell::SLOT, i);
        let is_confined = near.is_confined(
            [cells[1].get(b0, i), primitive.b0, cells[3].get(b0, i)],
            primitive.rho * lorentz * lorentz,
        );
        let without_der = R::both(is_confined, whole.is_steep());
        lower.set(WITHOUT_DER, i, R::splat(1.0).only_where(without_der));
        upper.set(WITHOUT_DER, i, R::splat(1.0).only_where(without_der));
        any |= R::bits(without_der);

        let is_steep = R::both(is_confined, near.is_steep());
        if R::bits(is_steep) == 0 {
            continue;
        }
        let (levels, parabola) = (
            face_levels(cells, Cell::SLOT.plasma_level, i),
            steep::parabola(pressures),
        );
        for (face, face_level, pressure) in [
            (&mut *lower, levels.lower, parabola.lower),
            (&mut *upper, levels.upper, parabola.upper),
        ] {
            let applies = R::both(
                is_steep,
                R::splat(level::LIMITED.into()).exceeds(face_level),
            );
            face.set(
                p,
                i,
                R::select(applies, steep::clipped(pressure, pressures), face.get(p, i)),
            );
            for slot in perturbation.clone() {
                let value = face.get(slot, i);
                face.set(
                    slot,
                    i,
                    R::select(
                        applies,
                        steep::clipped(value, nearest(cells, slot, i)),
                        value,
                    ),
                );
            }
        }
    }
    any != 0
}

/// Switches the plasma's DER correction off on the faces that [`reconstruct`] has marked.
#[inline(always)]
pub fn switch_der_off<R: Real>(sides: FaceStates<'_>, faces: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        let marks = sides.left.get(WITHOUT_DER, i) + sides.right.get(WITHOUT_DER, i);
        let keeps_der = R::splat(0.5).exceeds(marks);
        for slot in [Face::SLOT.plasma_der, Face::SLOT.spares_mass] {
            faces.set(slot, i, faces.get(slot, i).only_where(keeps_der));
        }
    }
}
