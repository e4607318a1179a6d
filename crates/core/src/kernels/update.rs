//! The cell-by-cell part of a Runge-Kutta stage: the weighted sum of conserved variables, the
//! energy transfer and the conversion.
//!
//! Between stages a cell keeps ρ, p, u, B1, Φ1 and the force-free conserved variables. The rest
//! is recomputed, which is cheaper than the memory to store it.

use super::{
    conversion::{Conversion, EnergyEquation, NEWTON_STEPS, Plasma, electric_field},
    equations::{ForceFree, Gas, Perturbation, Primitive, in_slot_order},
    row::{Lines, Slots, WIDTH, conserved, primitive, vectors},
    transfer::Transfer,
};
use crate::{real::Real, vec3::Vec3};

/// Slots of the working row, after those of the [`Conversion`].
pub mod work {
    /// The unknown W = wγ².
    pub const ROOT: usize = super::Conversion::<f64>::SLOTS;
    /// 1 while Newton's method has not converged, then 0.
    pub const PENDING: usize = ROOT + 1;
    /// The cell's [`rule`](super::super::transfer::rule) for heating.
    pub const RULE: usize = ROOT + 2;
    /// The rule that the kept stages were made with.
    pub const KEPT_RULE: usize = ROOT + 3;
    pub const TRANSFER: usize = ROOT + 4;
    /// The energy that the field lost and the plasma was not given.
    pub const LOST: usize = ROOT + 5;
}

/// Smaller velocities are set to zero after a step, and so are fields below this share of
/// sqrt(B² + p). They are the tails that run ahead of waves, and their powers would be subnormal
/// numbers, which some processors handle slowly.
const NEGLIGIBLE: f64 = 1e-40;

/// Fills in γ and E0 = −v × B0 for cells at the start of a step.
#[inline(always)]
pub fn complete_start<R: Real>(cells: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        let state = Primitive::<R>::load(cells, i);
        let lorentz = (state.u.norm_squared() + 1.0).sqrt();
        cells.set(primitive::LORENTZ, i, lorentz);
        cells.set_vector(primitive::E0, i, state.b0.cross(state.u) * lorentz.recip());
    }
}

/// Fills in γ, E0 and E1 = −v × B − E0 for cells that hold what is kept between stages.
#[inline(always)]
pub fn complete_stage<R: Real>(cells: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        let state = Primitive::<R>::load(cells, i);
        let lorentz = (state.u.norm_squared() + 1.0).sqrt();
        let e0 = electric_field(&ForceFree::<R>::load_kept(cells, i));
        cells.set(primitive::LORENTZ, i, lorentz);
        cells.set_vector(primitive::E0, i, e0);
        cells.set_vector(
            primitive::E1,
            i,
            (state.b0 + state.b1)
                .cross(state.u)
                .mul_add(lorentz.recip(), -e0),
        );
    }
}

/// The conserved variables of a row of cells, in the order of their slots.
#[inline(always)]
fn conserved_variables<R: Real, const PERTURBED: bool>(
    cells: &Lines,
    work: &Lines,
    gas: Gas,
    i: usize,
) -> [R; conserved::COUNT] {
    let state = Primitive::<R>::load(cells, i);
    let mut q = state.perturbation::<PERTURBED>(gas, cells.at(primitive::LORENTZ, i));
    if !PERTURBED {
        return in_slot_order(state.force_free(), q);
    }
    // A transfer is seen by each conversion, but is not carried from stage to stage.
    let field = ForceFree::load_kept(cells, i);
    if let Some(transfer) = Transfer::find(&field, state.e0, work.at(work::KEPT_RULE, i)) {
        (q.energy, q.momentum) = (q.energy - transfer.energy, q.momentum - transfer.momentum);
    }
    in_slot_order(field, q)
}

/// `sum += weight × (q(cells) − start)`. Working with differences leaves a steady state exact.
#[inline(always)]
pub fn add_stage<R: Real>(
    (cells, weight): (&Lines, f64),
    start: &Lines,
    work: &Lines,
    gas: Gas,
    sum: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let q = conserved_variables::<R, true>(cells, work, gas, i);
        for (slot, &q) in q.iter().enumerate() {
            let total = (q - start.at::<R>(slot, i)).mul_add(R::splat(weight), sum.at(slot, i));
            sum.set(slot, i, total);
        }
    }
}

/// Writes the conserved variables of `cells`.
#[inline(always)]
pub fn to_conserved<R: Real, const PERTURBED: bool>(
    cells: &Lines,
    work: &Lines,
    gas: Gas,
    out: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let q = conserved_variables::<R, PERTURBED>(cells, work, gas, i);
        for (slot, &q) in q.iter().enumerate() {
            out.set(slot, i, q);
        }
    }
}

/// Adds the GLM source −κΦ to `change`. `damping` is κΔt times the stage's weight.
#[inline(always)]
pub fn damp_phi<R: Real>(
    cells: &Lines,
    (phi, slot): (usize, usize),
    damping: f64,
    change: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let total = cells
            .at::<R>(phi, i)
            .mul_add(R::splat(-damping), change.at(slot, i));
        change.set(slot, i, total);
    }
}

/// Forms the new conserved variables `start + change`. The fields go to `out`, and the
/// conversion for the plasma is set up in `work`, starting from the W of the cells `before`.
#[inline(always)]
pub fn advance_fields<R: Real>(
    [start, before]: [&Lines; 2],
    gas: Gas,
    [change, work, out]: [&mut Lines; 3],
    len: usize,
) {
    for i in vectors::<R>(len) {
        let field = ForceFree::<R>::load(start, i).plus(ForceFree::load(change, i));
        let e0 = electric_field(&field);
        field.keep(out, i);
        out.set_vector(primitive::E0, i, e0);
        work.set(work::TRANSFER, i, R::splat(0.0));
        work.set(work::LOST, i, field.unaccounted_energy(e0));
        if let Some(transfer) = Transfer::find(&field, e0, work.at(work::RULE, i)) {
            let q = Perturbation::<R>::load(change, i);
            change.set(conserved::ENERGY1, i, q.energy + transfer.energy);
            change.set_vector(conserved::MOMENTUM1, i, q.momentum + transfer.momentum);
            work.set(work::TRANSFER, i, transfer.energy);
            work.set(work::LOST, i, work.at::<R>(work::LOST, i) - transfer.energy);
        }
    }
    for i in vectors::<R>(len) {
        let q = Perturbation::<R>::load(start, i).plus(Perturbation::load(change, i));
        out.set_vector(primitive::B1, i, q.b);
        out.set(primitive::PHI1, i, q.phi);
        let new = Primitive::load(out, i);
        Conversion::new(new.b0, new.e0, &q).store(work, i);

        let (old, lorentz) = (
            Primitive::<R>::load(before, i),
            before.at::<R>(primitive::LORENTZ, i),
        );
        work.set(
            work::ROOT,
            i,
            gas.enthalpy(old.rho, old.p) * (lorentz * lorentz),
        );
        work.set(work::PENDING, i, R::splat(1.0));
    }
}

/// Newton's method on a whole row. Each pass takes one step on every vector that still needs
/// one, so the slow divisions of different vectors overlap. A converged lane stops changing.
#[inline(always)]
pub fn find_roots<R: Real>(gas: Gas, work: &mut Lines, len: usize) {
    let mut unfinished = [0u8; WIDTH];
    let mut count = 0;
    for i in vectors::<R>(len) {
        unfinished[count] = i as u8;
        count += 1;
    }
    // The spare lanes of the last vector must not keep it busy.
    work.line_mut(work::PENDING)[len..len.next_multiple_of(R::LANES)].fill(0.0);
    for _ in 0..NEWTON_STEPS {
        for n in 0..std::mem::take(&mut count) {
            let i = usize::from(unfinished[n]);
            let w: R = work.at(work::ROOT, i);
            let pending = work.at::<R>(work::PENDING, i).exceeds(R::splat(0.0));
            let (next, unconverged) = EnergyEquation::load(work, i).newton_step(w, gas);
            let still_pending = R::both(pending, unconverged);
            work.set(work::ROOT, i, R::select(pending, next, w));
            work.set(work::PENDING, i, R::splat(1.0).only_where(still_pending));
            unfinished[count] = i as u8;
            count += usize::from(R::bits(still_pending) != 0);
        }
    }
}

/// Writes the plasma at the roots to `out`. Returns a bit for each cell that Newton's method
/// left without a physical state.
#[inline(always)]
pub fn evaluate_roots<R: Real>(work: &Lines, gas: Gas, out: &mut Lines, len: usize) -> u128 {
    let mut solved = 0;
    for i in vectors::<R>(len) {
        let plasma = Conversion::<R>::load(work, i).plasma(work.at(work::ROOT, i), gas);
        store_plasma(&plasma, out, i);
        let converged = R::splat(0.5).exceeds(work.at(work::PENDING, i));
        solved |= u128::from(R::bits(R::both(converged, plasma.is_physical()))) << i;
    }
    other_cells(solved, len)
}

/// A bit for each of a row's `len` cells that has none in `cells`.
#[inline(always)]
fn other_cells(cells: u128, len: usize) -> u128 {
    const {
        assert!(
            WIDTH <= u128::BITS as usize,
            "a row's cells must fit one bit mask"
        )
    };
    !cells & (u128::MAX >> (u128::BITS as usize - len))
}

/// Writes ρ, p, u and E1 = −v × B − E0 to cells that already hold their fields.
#[inline(always)]
pub fn store_plasma<R: Real>(plasma: &Plasma<R>, out: &mut Lines, i: usize) {
    let state = Primitive::<R>::load(out, i);
    out.set(primitive::RHO, i, plasma.rho);
    out.set(primitive::P, i, plasma.p);
    out.set_vector(primitive::U, i, plasma.u);
    out.set_vector(
        primitive::E1,
        i,
        (state.b0 + state.b1).cross_add(plasma.v, -state.e0),
    );
}

/// Force-free mode's stand-in for the conversion: u is the drift velocity, and ρ and p stay as
/// they were `before`. Returns a bit for each cell that is not finite.
#[inline(always)]
pub fn drift<R: Real>(before: &Lines, out: &mut Lines, len: usize) -> u128 {
    let mut finite = 0;
    for i in vectors::<R>(len) {
        let (old, new) = (
            Primitive::<R>::load(before, i),
            Primitive::<R>::load(out, i),
        );
        let v = new.e0.cross(new.b0)
            * new
                .b0
                .norm_squared()
                .at_least(R::splat(f64::MIN_POSITIVE))
                .recip();
        let u = v * (R::splat(1.0) - v.norm_squared()).sqrt().recip();
        store_plasma(
            &Plasma {
                rho: old.rho,
                p: old.p,
                u,
                v,
            },
            out,
            i,
        );
        finite |= u128::from(R::bits(R::splat(f64::INFINITY).exceeds(u.norm_squared()))) << i;
    }
    other_cells(finite, len)
}

/// Ends a step: B0 and Φ0 become the whole B and Φ. The two kinds of heating are noted in `cells`.
#[inline(always)]
pub fn recombine<R: Real>(cells: &mut Lines, work: &Lines, len: usize) {
    #[inline(always)]
    fn flushed<R: Real>(value: R, least_square: R) -> R {
        R::select(least_square.exceeds(value * value), R::splat(0.0), value)
    }
    #[inline(always)]
    fn flushed_vector<R: Real>(value: Vec3<R>, least_square: R) -> Vec3<R> {
        Vec3::new(
            flushed(value.x, least_square),
            flushed(value.y, least_square),
            flushed(value.z, least_square),
        )
    }
    let least_speed = R::splat(NEGLIGIBLE * NEGLIGIBLE);
    for i in vectors::<R>(len) {
        let state = Primitive::<R>::load(cells, i);
        let b = state.b0 + state.b1;
        let least_field = (b.norm_squared() + state.p) * least_speed;
        cells.set(primitive::INTERACTION, i, -state.interaction_energy());
        cells.set(primitive::TRANSFER, i, work.at::<R>(work::TRANSFER, i));
        cells.set_vector(primitive::U, i, flushed_vector(state.u, least_speed));
        cells.set_vector(primitive::B0, i, flushed_vector(b, least_field));
        cells.set(
            primitive::PHI0,
            i,
            flushed(state.phi0 + state.phi1, least_field),
        );
    }
}
