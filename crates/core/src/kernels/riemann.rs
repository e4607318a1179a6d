//! The fluxes through a row of faces.

use super::row::{At, Lines, Slots, assert_fits, vectors};
use crate::{
    physics::{
        gas::Gas,
        hll::{self, Speeds},
        split::Conserved,
        treatment::level,
    },
    real::Real,
    record::{Scalar, record},
    variables::{Cell, Primitive},
};

record! {
    /// What a row of faces holds.
    pub struct Face {
        flux: Conserved,
        /// For each subsystem, 1 on faces that get the DER correction, and 0 on the others.
        field_der: Scalar,
        plasma_der: Scalar,
    }
}
const _: () = assert_fits(Face::COUNT);

/// The states on the two sides of a row of faces.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub left: &'a Lines,
    pub right: &'a Lines,
    /// The axis that the faces are normal to.
    pub axis: usize,
}

impl Sides<'_> {
    #[inline(always)]
    fn get<R: Real>(self, i: At<R>) -> [Primitive<R>; 2] {
        let i = i.turned(self.axis);
        [
            self.left.get(Primitive::SLOT, i),
            self.right.get(Primitive::SLOT, i),
        ]
    }
}

/// Marks the faces between two rows of cells that get the DER correction.
#[inline(always)]
pub fn der_weights<R: Real>([below, above]: [&Lines; 2], faces: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        for (slot, weight) in [
            (Cell::SLOT.field_level, Face::SLOT.field_der),
            (Cell::SLOT.plasma_level, Face::SLOT.plasma_der),
        ] {
            let level = below.get(slot, i).at_least(above.get(slot, i));
            let cautious = level.exceeds(R::splat(level::SMOOTH.into()));
            faces.set(weight, i, R::select(cautious, R::splat(0.0), R::splat(1.0)));
        }
    }
}

/// Fills `out` for [`perturbation_flux`]. These are loops of their own because their square roots
/// and divisions are slow, and a short loop lets the processor overlap them.
#[inline(always)]
pub fn signal_speeds<R: Real, const PERTURBED: bool>(
    sides: Sides<'_>,
    gas: Gas,
    out: &mut Lines,
    len: usize,
) {
    const SLOT: Speeds<usize> = Speeds::SLOT;
    for i in vectors::<R>(len) {
        let (lorentz, [forward, backward]) =
            hll::fast_speeds::<R, PERTURBED>(&sides.get(i)[0], gas);
        out.set(SLOT.lorentz_left, i, lorentz);
        out.set(SLOT.forward, i, forward.at_least(R::splat(0.0)));
        out.set(SLOT.backward, i, backward.at_least(R::splat(0.0)));
    }
    for i in vectors::<R>(len) {
        let (lorentz, [forward, backward]) =
            hll::fast_speeds::<R, PERTURBED>(&sides.get(i)[1], gas);
        out.set(SLOT.lorentz_right, i, lorentz);
        out.set(SLOT.forward, i, forward.at_least(out.get(SLOT.forward, i)));
        out.set(
            SLOT.backward,
            i,
            backward.at_least(out.get(SLOT.backward, i)),
        );
    }
}

#[inline(always)]
pub fn force_free_flux<R: Real>(sides: Sides<'_>, faces: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        let [left, right] = sides.get(i);
        faces.set(
            Face::SLOT.flux.field,
            i.turned(sides.axis),
            hll::force_free_flux(&left, &right),
        );
    }
}

#[inline(always)]
pub fn perturbation_flux<R: Real, const PERTURBED: bool>(
    sides: Sides<'_>,
    speeds: &Lines,
    gas: Gas,
    faces: &mut Lines,
    len: usize,
) {
    let slot = Face::SLOT.flux.plasma;
    for i in vectors::<R>(len) {
        let ([left, right], speeds) = (sides.get(i), speeds.get(Speeds::SLOT, i));
        let flux = hll::perturbation_flux::<R, PERTURBED>([&left, &right], speeds, gas);
        let i = i.turned(sides.axis);
        if PERTURBED {
            faces.set(slot, i, flux);
        } else {
            faces.set(slot.momentum, i, flux.momentum);
            faces.set(slot.energy, i, flux.energy);
            faces.set(slot.mass, i, flux.mass);
        }
    }
}
