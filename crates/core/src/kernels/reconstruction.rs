//! Reconstruction from a row of cells to their two faces along one axis.

use std::ops::Range;

use splitmhd_simd::Real;

use super::{
    row::{At, Lines, Slots, vectors},
    stencil::{Stencil, nearest},
    weno::Weno,
};
use crate::{
    physics::{
        flags::level,
        reconstruction::{Faces, limiter_bound, tvd2_step},
    },
    prefetch::Prefetch,
    variables::{Cell, Primitive, SPLIT_PERTURBATION},
};

/// What to reconstruct, and how.
pub struct Reconstructor {
    /// The slots of the variables that matter at faces. A range is empty if its part is absent.
    pub field: Range<usize>,
    pub plasma: Range<usize>,
    pub perturbation: Range<usize>,
    pub tracers: Range<usize>,
    /// 1/n_sm².
    pub smoothness: f64,
}

impl Reconstructor {
    /// Third-order or `FIFTH`-order values on every face.
    #[inline(always)]
    pub fn weno<R: Real, const FIFTH: bool>(
        &self,
        cells: Stencil<'_>,
        lower: &mut Lines,
        upper: &mut Lines,
        ahead: &mut Prefetch,
        len: usize,
    ) {
        let mut weno = Weno::<FIFTH> {
            cells,
            lower,
            upper,
            ahead,
            len,
            smoothness: self.smoothness,
        };
        let [plasma, field] = if self.is_split_and_perturbed() {
            let phi = Primitive::SLOT.phi0;
            for slot in self.field.start..phi {
                weno.reconstruct::<R, true>(slot);
            }
            [self.plasma.clone(), phi..phi + 1]
        } else {
            [self.plasma_and_perturbation(), self.field.clone()]
        };
        for slots in [plasma, field, self.tracers.clone()] {
            for slot in slots {
                weno.reconstruct::<R, false>(slot);
            }
        }
    }

    fn is_split_and_perturbed(&self) -> bool {
        !self.field.is_empty() && !self.perturbation.is_empty()
    }

    fn plasma_and_perturbation(&self) -> Range<usize> {
        self.plasma.start..self.plasma.end.max(self.perturbation.end)
    }

    /// Lowers the order on faces whose [`level`] asks for it.
    #[inline(always)]
    pub fn lower_order<R: Real>(
        &self,
        cells: Stencil<'_>,
        lower: &mut Lines,
        upper: &mut Lines,
        len: usize,
    ) {
        for i in vectors::<R>(len) {
            let levels = face_levels(cells, Cell::SLOT.field_level, i);
            if any_above(levels, level::BOUNDED) {
                limit(self.field.clone(), cells, levels, lower, upper, i);
            }
            let levels = face_levels(cells, Cell::SLOT.plasma_level, i);
            if !any_above(levels, level::SMOOTH) {
                continue;
            }
            bound(Primitive::SLOT.rho, cells, levels, lower, upper, i);
            if any_above(levels, level::BOUNDED) {
                for variables in [self.plasma_and_perturbation(), self.tracers.clone()] {
                    limit(variables, cells, levels, lower, upper, i);
                }
            }
            if any_above(levels, level::LIMITED) && self.is_split_and_perturbed() {
                drop_perturbation(levels.lower, lower, i);
                drop_perturbation(levels.upper, upper, i);
            }
        }
    }
}

/// Removes the perturbation from the faces of a retried cell. The error of its energy flux can be
/// far more than the plasma holds, even at first order.
#[inline(always)]
fn drop_perturbation<R: Real>(face_level: R, face: &mut Lines, i: At<R>) {
    let applies = is_above(face_level, level::LIMITED);
    for slot in SPLIT_PERTURBATION {
        let value = R::select(applies, R::splat(0.0), face.get(slot, i));
        face.set(slot, i, value);
    }
}

/// Falls back to the cell's own density or pressure where the face's is not positive.
#[inline(always)]
pub fn keep_positive<R: Real>(cells: &Lines, lower: &mut Lines, upper: &mut Lines, len: usize) {
    let (Primitive { rho, p, .. }, least) = (Primitive::SLOT, R::splat(f64::MIN_POSITIVE));
    for i in vectors::<R>(len) {
        let sound = R::both(
            R::both(
                lower.get(rho, i).exceeds(least),
                lower.get(p, i).exceeds(least),
            ),
            R::both(
                upper.get(rho, i).exceeds(least),
                upper.get(p, i).exceeds(least),
            ),
        );
        if R::bits(sound) == (1 << R::LANES) - 1 {
            continue;
        }
        for slot in [rho, p] {
            for face in [&mut *lower, &mut *upper] {
                let value = face.get(slot, i);
                face.set(
                    slot,
                    i,
                    R::select(least.exceeds(value), cells.get(slot, i), value),
                );
            }
        }
    }
}

/// A face takes the higher level of its two cells.
#[inline(always)]
pub fn face_levels<R: Real>(cells: Stencil<'_>, slot: usize, i: At<R>) -> Faces<R> {
    let [below, own, above] = nearest(cells, slot, i);
    Faces {
        lower: own.max(below),
        upper: own.max(above),
    }
}

#[inline(always)]
fn is_above<R: Real>(levels: R, level: u8) -> R::Mask {
    levels.exceeds(R::splat(level.into()))
}

#[inline(always)]
fn any_above<R: Real>(levels: Faces<R>, level: u8) -> bool {
    R::bits(is_above(levels.lower.max(levels.upper), level)) != 0
}

/// Cuts back one variable's values, on faces above the smooth level, until they make no new extremum.
#[inline(always)]
fn bound<R: Real>(
    slot: usize,
    cells: Stencil<'_>,
    levels: Faces<R>,
    lower: &mut Lines,
    upper: &mut Lines,
    i: At<R>,
) {
    let values @ [_, centre, _] = nearest(cells, slot, i);
    let allowance = limiter_bound(values);
    for (face, level) in [(lower, levels.lower), (upper, levels.upper)] {
        let value = face.get(slot, i);
        let bounded = value.max(centre - allowance).min(centre + allowance);
        face.set(
            slot,
            i,
            R::select(is_above(level, level::SMOOTH), bounded, value),
        );
    }
}

/// Gives limited slopes or constant values to the faces whose level asks for them.
#[inline(always)]
fn limit<R: Real>(
    variables: Range<usize>,
    cells: Stencil<'_>,
    levels: Faces<R>,
    lower: &mut Lines,
    upper: &mut Lines,
    i: At<R>,
) {
    let (zero, one) = (R::splat(0.0), R::splat(1.0));
    let lower_slope = R::select(is_above(levels.lower, level::LIMITED), zero, -one);
    let upper_slope = R::select(is_above(levels.upper, level::LIMITED), zero, one);
    for slot in variables {
        let values @ [_, centre, _] = nearest(cells, slot, i);
        let step = tvd2_step(values);
        for (face, level, slope) in [
            (&mut *lower, levels.lower, lower_slope),
            (&mut *upper, levels.upper, upper_slope),
        ] {
            let applies = is_above(level, level::BOUNDED);
            face.set(
                slot,
                i,
                R::select(applies, step.mul_add(slope, centre), face.get(slot, i)),
            );
        }
    }
}
