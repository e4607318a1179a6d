//! The HLL flux (56) through a face, and its signal speeds (57–59).

use splitmhd_simd::Real;

use super::{
    equation_of_state::EquationOfState, force_free::ForceFree, perturbation::Perturbation,
};
use crate::{
    record::{Scalar, record},
    variables::Primitive,
};

record! {
    /// What the slow square roots and divisions of a face give.
    pub struct Speeds {
        lorentz_left: Scalar,
        lorentz_right: Scalar,
        enthalpy_left: Scalar,
        enthalpy_right: Scalar,
        /// The fastest signal along +x, a₊ ≥ 0.
        forward: Scalar,
        /// The same along −x.
        backward: Scalar,
    }
}

impl<R: Real> Speeds<R> {
    #[inline(always)]
    pub fn between<const PERTURBED: bool>(
        [left, right]: [&Primitive<R>; 2],
        eos: EquationOfState,
    ) -> Self {
        let (lorentz_left, of_left) = fast_speeds::<R, PERTURBED>(left, eos);
        let (lorentz_right, of_right) = fast_speeds::<R, PERTURBED>(right, eos);
        let zero = R::splat(0.0);
        Self {
            lorentz_left,
            lorentz_right,
            enthalpy_left: eos.enthalpy(left.rho, left.p),
            enthalpy_right: eos.enthalpy(right.rho, right.p),
            forward: of_right[0].max(of_left[0].max(zero)),
            backward: of_right[1].max(of_left[1].max(zero)),
        }
    }
}

/// γ, and the fastest speeds along +x and −x for a wave that moves at
/// a² = c_s² + c_A² − c_s² c_A² in every direction in the plasma's frame.
///
/// With H = (w + b²)γ², m = a² H and n = H − m, the paper's estimate becomes
/// λ± = (n γ u_x ± sqrt(m (H + n u_⊥²))) / (H + n u²), which has no cancellation as a → 1.
#[inline(always)]
pub fn fast_speeds<R: Real, const PERTURBED: bool>(
    state: &Primitive<R>,
    eos: EquationOfState,
) -> (R, [R; 2]) {
    let u = state.u;
    let b = if PERTURBED {
        state.b0 + state.b1
    } else {
        state.b0
    };
    let across = u.y.mul_add(u.y, u.z * u.z);
    let u_squared = u.x.mul_add(u.x, across);
    let lorentz_squared = u_squared + 1.0;
    let lorentz = lorentz_squared.sqrt();
    let along_field = u.dot(b);
    let (stiffness, inertia) = eos.stiffness(state.rho, state.p);
    let m = stiffness.mul_add(
        lorentz_squared,
        along_field.mul_add(along_field, b.norm_squared()),
    );
    let n = inertia * lorentz_squared;
    let spread = (m * n.mul_add(across, m + n)).sqrt();
    let drift = n * u.x * lorentz;
    let scale = n.mul_add(lorentz_squared, m).recip();
    (
        lorentz,
        [(spread + drift) * scale, (spread - drift) * scale],
    )
}

/// The force-free flux, for which a± = 1.
#[inline(always)]
pub fn force_free_flux<R: Real>(left: &Primitive<R>, right: &Primitive<R>) -> ForceFree<R> {
    let from_left = ForceFree::flux(left) + ForceFree::of(left);
    let from_right = ForceFree::flux(right) - ForceFree::of(right);
    (from_left + from_right) * R::splat(0.5)
}

/// (a₊ f_L + a₋ f_R − a₊ a₋ (q_R − q_L)) / (a₊ + a₋), as the sum of a part from each side. That
/// gives mirror images exactly opposite fluxes, so a wall passes no mass.
#[inline(always)]
pub fn perturbation_flux<R: Real, const PERTURBED: bool>(
    [left, right]: [&Primitive<R>; 2],
    speeds: Speeds<R>,
) -> Perturbation<R> {
    let Speeds {
        forward, backward, ..
    } = speeds;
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
