//! The HLL flux (56), which damps every jump at the fastest signal speed.

use splitmhd_simd::Real;

use super::{
    solver::{RiemannProblem, RiemannSolver},
    speeds::Speeds,
};
use crate::{
    physics::{force_free::ForceFree, perturbation::Perturbation},
    variables::Primitive,
};

/// The force-free flux, for which a± = 1.
#[inline(always)]
pub fn force_free_flux<R: Real>(left: &Primitive<R>, right: &Primitive<R>) -> ForceFree<R> {
    let from_left = ForceFree::flux(left) + ForceFree::of(left);
    let from_right = ForceFree::flux(right) - ForceFree::of(right);
    (from_left + from_right) * R::splat(0.5)
}

pub struct Hll;

impl RiemannSolver for Hll {
    /// (a₊ f_L + a₋ f_R − a₊ a₋ (q_R − q_L)) / (a₊ + a₋), as the sum of a part from each side. That
    /// gives mirror images exactly opposite fluxes, so a wall passes no mass.
    #[inline(always)]
    fn flux<R: Real, const PERTURBED: bool>(face: &RiemannProblem<R>) -> Perturbation<R> {
        let RiemannProblem {
            left,
            right,
            speeds,
            ..
        } = face;
        let Speeds {
            forward, backward, ..
        } = *speeds;
        let scale = (forward + backward).recip();
        let jump = forward * backward * scale;
        one_side::<R, PERTURBED>(
            left,
            [speeds.enthalpy_left, speeds.lorentz_left],
            [forward * scale, jump],
            0.5,
        ) + one_side::<R, PERTURBED>(
            right,
            [speeds.enthalpy_right, speeds.lorentz_right],
            [backward * scale, -jump],
            -0.5,
        )
    }
}

/// One side's flux and state with their weights. `light_share` is the state's weight for a± = 1.
#[inline(always)]
fn one_side<R: Real, const PERTURBED: bool>(
    state: &Primitive<R>,
    [enthalpy, lorentz]: [R; 2],
    [of_flux, of_state]: [R; 2],
    light_share: f64,
) -> Perturbation<R> {
    let q = Perturbation::with_enthalpy::<PERTURBED>(state, enthalpy, lorentz);
    let f = Perturbation::flux::<PERTURBED>(state, enthalpy, &q);
    let mut part = f.mul_add(of_flux, q * of_state);
    // The normal field and Φ form a wave of their own, at the speed of light.
    part.b.x = f.b.x.mul_add(R::splat(0.5), q.b.x * light_share);
    part.phi = f.phi.mul_add(R::splat(0.5), q.phi * light_share);
    part
}
