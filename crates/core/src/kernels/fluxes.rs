//! The fluxes through a row of faces.

use splitmhd_simd::Real;

use super::row::{At, Lines, Row, Slots, assert_fits, vectors};
use crate::{
    physics::{
        equation_of_state::EquationOfState,
        flags::level,
        riemann::{RiemannProblem, RiemannSolver, Speeds, hll},
        split::Conserved,
    },
    record::{Scalar, record},
    variables::{Cell, Primitive},
    vec3::Vec3,
};

record! {
    /// What a row of faces holds.
    pub struct Face {
        flux: Conserved,
        /// For each subsystem, 1 on faces that get the DER correction, and 0 on the others.
        field_der: Scalar,
        plasma_der: Scalar,
        /// 1 where the plasma gets it, but its rest mass does not.
        spares_mass: Scalar,
        /// There, the energy and the momentum of a unit of rest mass.
        lorentz: Scalar,
        u: Vec3,
    }
}
const _: () = assert_fits(Face::COUNT);

/// The states on the two sides of a row of faces.
#[derive(Clone, Copy)]
pub struct FaceStates<'a> {
    pub left: &'a Lines,
    pub right: &'a Lines,
    /// The component that is normal to the faces.
    pub direction: usize,
    /// Whether a cell on either side may be [steep](super::steep).
    pub may_be_steep: bool,
}

impl FaceStates<'_> {
    #[inline(always)]
    fn get<R: Real>(self, i: At<R>) -> [Primitive<R>; 2] {
        let i = i.turned(self.direction);
        [
            self.left.get(Primitive::SLOT, i),
            self.right.get(Primitive::SLOT, i),
        ]
    }
}

/// Gives every face the whole DER correction.
pub fn smooth_der_weights(faces: &mut Row) {
    faces.fill(Face::SLOT.field_der, 1.0);
    faces.fill(Face::SLOT.plasma_der, 1.0);
    faces.fill(Face::SLOT.spares_mass, 0.0);
}

/// Marks the faces between two rows of cells that get the DER correction.
#[inline(always)]
pub fn der_weights<R: Real>([below, above]: [&Lines; 2], faces: &mut Lines, len: usize) {
    const SLOT: Face<usize> = Face::SLOT;
    let (zero, one) = (R::splat(0.0), R::splat(1.0));
    let [smooth, bounded] = [
        R::splat(level::SMOOTH.into()),
        R::splat(level::BOUNDED.into()),
    ];
    for i in vectors::<R>(len) {
        let (below, above) = (below.get(Cell::SLOT, i), above.get(Cell::SLOT, i));
        let field = below.field_level.max(above.field_level);
        let plasma = below.plasma_level.max(above.plasma_level);
        let plasma_der = R::select(plasma.exceeds(bounded), zero, one);
        let spares_mass = plasma_der.only_where(plasma.exceeds(smooth));
        faces.set(
            SLOT.field_der,
            i,
            R::select(field.exceeds(bounded), zero, one),
        );
        faces.set(SLOT.plasma_der, i, plasma_der);
        faces.set(SLOT.spares_mass, i, spares_mass);
        if R::bits(spares_mass.exceeds(zero)) != 0 {
            faces.set(SLOT.lorentz, i, (below.lorentz + above.lorentz) * 0.5);
            faces.set(
                SLOT.u,
                i,
                (below.primitive.u + above.primitive.u) * R::splat(0.5),
            );
        }
    }
}

/// Writes the signal `speeds` for [`perturbation_flux`] and, if there is a `FIELD`, the
/// [`force_free_flux`]. They share a loop so that the flux fills the waits for the square roots.
#[inline(always)]
pub fn speeds_and_force_free_flux<R: Real, const FIELD: bool, const PERTURBED: bool>(
    sides: FaceStates<'_>,
    eos: EquationOfState,
    speeds: &mut Lines,
    faces: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let [left, right] = sides.get(i);
        let found = Speeds::between::<PERTURBED>([&left, &right], eos);
        if FIELD {
            let flux = hll::force_free_flux(&left, &right);
            faces.set(Face::SLOT.flux.field, i.turned(sides.direction), flux);
        }
        speeds.set(Speeds::SLOT, i, found);
    }
}

#[inline(always)]
pub fn force_free_flux<R: Real>(sides: FaceStates<'_>, faces: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        let [left, right] = sides.get(i);
        faces.set(
            Face::SLOT.flux.field,
            i.turned(sides.direction),
            hll::force_free_flux(&left, &right),
        );
    }
}

#[inline(always)]
pub fn perturbation_flux<R: Real, S: RiemannSolver, const PERTURBED: bool>(
    [below, above]: [&Lines; 2],
    sides: FaceStates<'_>,
    eos: EquationOfState,
    speeds: &Lines,
    faces: &mut Lines,
    len: usize,
) {
    let slot = Face::SLOT.flux.plasma;
    for i in vectors::<R>(len) {
        let ([left, right], speeds) = (sides.get(i), speeds.get(Speeds::SLOT, i));
        let i = i.turned(sides.direction);
        let (below, above) = (below.get(Cell::SLOT, i), above.get(Cell::SLOT, i));
        let face_level = below.plasma_level.max(above.plasma_level);
        let flux = S::flux::<R, PERTURBED>(&RiemannProblem {
            left,
            right,
            speeds,
            field_change: above.primitive.b0 - below.primitive.b0,
            is_first_order: face_level.exceeds(R::splat(level::LIMITED.into())),
            eos,
        });
        if PERTURBED {
            faces.set(slot, i, flux);
        } else {
            faces.set(slot.momentum, i, flux.momentum);
            faces.set(slot.energy, i, flux.energy);
            faces.set(slot.mass, i, flux.mass);
        }
    }
}
