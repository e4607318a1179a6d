//! The tracers of a row, which take the slots after a cell's record.

use std::ops::Range;

use splitmhd_simd::Real;

use super::{
    divergence::{Divergence, FaceStencil, accumulate, corrected_flux},
    fluxes::{Face, FaceStates},
    row::{At, Lines, Slots, TRACERS, assert_fits, vectors},
    stencil::{Stencil, nearest},
};
use crate::{
    physics::{
        flags::level,
        split::Conserved,
        tracer::{MAX_TRACERS, Tracers, allowance, bounded_flux},
    },
    record::{Scalar, record},
    variables::Cell,
};

/// The first slot for the tracers' [`allowance`], beside the values reconstructed to faces.
const BOUNDS: usize = TRACERS + MAX_TRACERS;
const MASS: usize = Conserved::SLOT.plasma.mass;
const _: () = assert_fits(BOUNDS + MAX_TRACERS);
const _: () = assert_fits(Face::COUNT + MAX_TRACERS * Carried::COUNT);

record! {
    /// What a face holds for each tracer, after its [`Face`] record.
    pub struct Carried {
        flux: Scalar,
        /// The concentration and the allowance of the cell that the mass comes from.
        upwind: Scalar,
        allowance: Scalar,
    }
}

#[inline(always)]
fn carried(tracer: usize) -> Carried<usize> {
    Carried::slots_from(Face::COUNT + tracer * Carried::COUNT)
}

/// The tracers' numbers, with a bound that the compiler can see.
#[inline(always)]
fn each(count: usize) -> Range<usize> {
    0..count.min(MAX_TRACERS)
}

/// Adds each cell's allowance to the values on its faces.
#[inline(always)]
pub fn find_bounds<R: Real>(
    tracers: &Tracers,
    cells: Stencil<'_>,
    lower: &mut Lines,
    upper: &mut Lines,
    len: usize,
) {
    for n in each(tracers.count) {
        for i in vectors::<R>(len) {
            let has_slopes =
                R::splat(level::CONSTANT.into()).exceeds(cells[2].get(Cell::SLOT.plasma_level, i));
            let allowance =
                allowance(nearest(cells, TRACERS + n, i), tracers.ranges[n]).only_where(has_slopes);
            lower.set(BOUNDS + n, i, allowance);
            upper.set(BOUNDS + n, i, allowance);
        }
    }
}

/// Adds the tracers to `faces` that already hold their mass flux.
#[inline(always)]
pub fn carry<R: Real>(
    count: usize,
    cells: [&Lines; 2],
    sides: FaceStates<'_>,
    faces: &mut Lines,
    len: usize,
) {
    for n in each(count) {
        for i in vectors::<R>(len) {
            let mass_flux = faces.get(MASS, i);
            let forward = mass_flux.exceeds(R::splat(0.0));
            let value = R::select(
                forward,
                sides.left.get(TRACERS + n, i),
                sides.right.get(TRACERS + n, i),
            );
            let upwind = R::select(
                forward,
                cells[0].get(TRACERS + n, i),
                cells[1].get(TRACERS + n, i),
            );
            let allowance = R::select(
                forward,
                sides.left.get(BOUNDS + n, i),
                sides.right.get(BOUNDS + n, i),
            );
            faces.set(
                carried(n),
                i,
                Carried {
                    flux: mass_flux * value,
                    upwind,
                    allowance,
                },
            );
        }
    }
}

/// The corrected flux of one tracer through the face with this place in the stencil.
#[inline(always)]
fn through<R: Real, const REACH: usize>(
    faces: FaceStencil<'_>,
    face: usize,
    tracer: usize,
    i: At<R>,
) -> R {
    let Carried {
        upwind, allowance, ..
    } = faces[face].get(carried(tracer), i);
    let Face {
        plasma_der,
        spares_mass,
        ..
    } = faces[face].get(Face::SLOT, i);
    let switch = plasma_der - spares_mass;
    let plain = corrected_flux::<R, REACH>(faces, face, carried(tracer).flux, switch, i);
    bounded_flux(
        plain,
        corrected_flux::<R, REACH>(faces, face, MASS, switch, i),
        upwind,
        allowance,
    )
}

/// Takes the tracers' fluxes through a cell's lower or upper face back out of its `total`.
pub fn take_back<const REACH: usize>(
    count: usize,
    divergence: &Divergence<'_>,
    (faces, side): (FaceStencil<'_>, usize),
    total: &mut Lines,
    i: At<f64>,
) {
    for n in each(count) {
        let flux = through::<f64, REACH>(faces, 2 + side, n, i);
        let change = divergence.of_fluxes(MASS, [[flux, 0.0], [0.0, flux]][side], i);
        total.set(TRACERS + n, i, total.get(TRACERS + n, i) - change);
    }
}

/// Adds the change of each Dc by the fluxes along one axis, or starts the sum for the `FIRST`.
#[inline(always)]
pub fn add_divergence<R: Real, const REACH: usize, const FIRST: bool>(
    count: usize,
    divergence: &Divergence<'_>,
    faces: FaceStencil<'_>,
    total: &mut Lines,
    len: usize,
) {
    for n in each(count) {
        for i in vectors::<R>(len) {
            let fluxes = [
                through::<R, REACH>(faces, 2, n, i),
                through::<R, REACH>(faces, 3, n, i),
            ];
            accumulate::<R, FIRST>(total, TRACERS + n, i, divergence.of_fluxes(MASS, fluxes, i));
        }
    }
}

#[inline(always)]
fn amount<R: Real>(cells: &Lines, tracer: usize, i: At<R>) -> R {
    let cell = cells.get(Cell::SLOT, i);
    cell.primitive.rho * cell.lorentz * cells.get(TRACERS + tracer, i)
}

/// Writes each Dc of `cells` to `start`, or with a `weight`, adds weight × (Dc − start) to `change`.
#[inline(always)]
pub fn add_state<R: Real>(
    count: usize,
    cells: &Lines,
    weight: Option<f64>,
    start: &mut Lines,
    change: &mut Lines,
    len: usize,
) {
    for n in each(count) {
        for i in vectors::<R>(len) {
            let (amount, slot) = (amount(cells, n, i), TRACERS + n);
            match weight {
                None => start.set(slot, i, amount),
                Some(weight) => change.set(
                    slot,
                    i,
                    (amount - start.get(slot, i)) * weight + change.get(slot, i),
                ),
            }
        }
    }
}

/// Writes the concentrations of `start + change`. A cell with no mass left keeps those it had.
#[inline(always)]
pub fn advance<R: Real>(
    count: usize,
    [start, change, before]: [&Lines; 3],
    out: &mut Lines,
    len: usize,
) {
    for slot in each(count).map(|n| TRACERS + n) {
        for i in vectors::<R>(len) {
            let mass = start.get(MASS, i) + change.get(MASS, i);
            let new = (start.get(slot, i) + change.get(slot, i)) / mass;
            out.set(
                slot,
                i,
                R::select(mass.exceeds(R::splat(0.0)), new, before.get(slot, i)),
            );
        }
    }
}
