//! From a row's conserved variables to its plasma.

use splitmhd_simd::Real;

use super::row::{At, Lines, Slots, WIDTH, assert_fits, vectors};
use crate::{
    physics::{
        conserved_to_primitive::{ConservedToPrimitive, Plasma},
        equation_of_state::EquationOfState,
        force_free::drift_velocity,
    },
    record::{Scalar, record},
    variables::Primitive,
};

/// Newton steps before a cell goes to the bracketing solver.
const NEWTON_STEPS: usize = 10;

record! {
    /// A conversion under way.
    pub struct NewtonState {
        conversion: ConservedToPrimitive,
        /// The unknown W = wγ².
        root: Scalar,
        /// 1 while Newton's method has not converged, then 0.
        pending: Scalar,
    }
}
const _: () = assert_fits(NewtonState::COUNT);
const _: () = assert!(
    WIDTH <= u128::BITS as usize,
    "a row's cells must fit one bit mask"
);

/// Newton's method on a whole row. Each pass takes one step on every vector that still needs
/// one, so the slow divisions of different vectors overlap. A converged lane stops changing.
#[inline(always)]
pub fn find_roots<R: Real>(eos: EquationOfState, newton_states: &mut Lines, len: usize) {
    const SLOT: NewtonState<usize> = NewtonState::SLOT;
    let mut unfinished = [0u8; WIDTH];
    let mut count = 0;
    for i in vectors::<R>(len) {
        newton_states.set(SLOT.pending, i, R::splat(1.0));
        unfinished[count] = i.cell as u8;
        count += 1;
    }
    // The spare lanes of the last vector must not keep it busy.
    newton_states.line_mut(SLOT.pending)[len..len.next_multiple_of(R::LANES)].fill(0.0);
    for _ in 0..NEWTON_STEPS {
        for n in 0..std::mem::take(&mut count) {
            let i = At::<R>::new(unfinished[n].into());
            let NewtonState {
                conversion,
                root,
                pending,
            } = newton_states.get(SLOT, i);
            let pending = pending.exceeds(R::splat(0.0));
            let (next, unconverged) = conversion.equation.newton_step(root, eos);
            let still_pending = R::both(pending, unconverged);
            newton_states.set(SLOT.root, i, R::select(pending, next, root));
            newton_states.set(SLOT.pending, i, R::splat(1.0).only_where(still_pending));
            unfinished[count] = i.cell as u8;
            count += usize::from(R::bits(still_pending) != 0);
        }
    }
}

/// Writes the plasma at the roots to `out`. Returns a bit for each cell that Newton's method
/// left without a physical state.
#[inline(always)]
pub fn evaluate_roots<R: Real>(
    newton_states: &Lines,
    eos: EquationOfState,
    out: &mut Lines,
    len: usize,
) -> u128 {
    let mut solved = 0;
    for i in vectors::<R>(len) {
        let newton = newton_states.get(NewtonState::SLOT, i);
        let plasma = newton.conversion.plasma(newton.root, eos);
        store_plasma(&plasma, out, i);
        let converged = R::splat(0.5).exceeds(newton.pending);
        solved |= u128::from(R::bits(R::both(converged, plasma.is_physical()))) << i.cell;
    }
    other_cells(solved, len)
}

/// Force-free mode's stand-in for the conversion: u is the drift velocity, and ρ and p stay as
/// they were `before`. Returns a bit for each cell that is not finite.
#[inline(always)]
pub fn drift<R: Real>(before: &Lines, out: &mut Lines, len: usize) -> u128 {
    let mut finite = 0;
    for i in vectors::<R>(len) {
        let (Primitive { rho, p, .. }, new) =
            (before.get(Primitive::SLOT, i), out.get(Primitive::SLOT, i));
        let v = drift_velocity(new.e0, new.b0);
        let u = v * (R::splat(1.0) - v.norm_squared()).sqrt().recip();
        store_plasma(&Plasma { rho, p, u, v }, out, i);
        finite |= u128::from(R::bits(R::splat(f64::INFINITY).exceeds(u.norm_squared()))) << i.cell;
    }
    other_cells(finite, len)
}

/// A bit for each of a row's `len` cells that has none in `cells`.
#[inline(always)]
fn other_cells(cells: u128, len: usize) -> u128 {
    !cells & (u128::MAX >> (u128::BITS as usize - len))
}

/// Writes ρ, p, u and E1 = −v × B − E0 to cells that already hold their fields.
#[inline(always)]
pub fn store_plasma<R: Real>(plasma: &Plasma<R>, out: &mut Lines, i: At<R>) {
    const SLOT: Primitive<usize> = Primitive::SLOT;
    let state = out.get(SLOT, i);
    out.set(SLOT.rho, i, plasma.rho);
    out.set(SLOT.p, i, plasma.p);
    out.set(SLOT.u, i, plasma.u);
    out.set(
        SLOT.e1,
        i,
        (state.b0 + state.b1).cross_add(plasma.v, -state.e0),
    );
}
