//! The subsystem of the plasma and the field's perturbation (27–32): RMHD less the force-free part.
//!
//! Functions with `PERTURBED = false` serve the start of a step, when B1, E1 and Φ1 are zero.

use splitmhd_simd::Real;

use super::{equation_of_state::EquationOfState, force_free::faraday_flux};
use crate::{
    record::{Scalar, record},
    variables::Primitive,
    vec3::Vec3,
};

record! {
    /// The conserved variables of the plasma and the field's perturbation, or their fluxes.
    pub struct Perturbation {
        momentum: Vec3,
        energy: Scalar,
        mass: Scalar,
        b: Vec3,
        phi: Scalar,
    }
}

/// (E0 + E1/2, B0 + B1/2). With these, a product of the whole fields less the same product of the
/// force-free ones needs no subtraction: B² − B0² = 2 (B0 + B1/2)·B1.
#[inline(always)]
pub fn midway_fields<R: Real>(state: &Primitive<R>) -> (Vec3<R>, Vec3<R>) {
    let half = R::splat(0.5);
    (
        state.e1.mul_add(half, state.e0),
        state.b1.mul_add(half, state.b0),
    )
}

/// E0·E1 + B0·B1 + (E1² + B1²)/2.
#[inline(always)]
pub fn interaction_energy<R: Real>(state: &Primitive<R>) -> R {
    let (e, b) = midway_fields(state);
    e.dot(state.e1) + b.dot(state.b1)
}

/// Adds −M1, the tension of the interaction terms, to the `flux` of momentum along x.
#[inline(always)]
pub fn add_interaction_tension<R: Real>(state: &Primitive<R>, flux: Vec3<R>) -> Vec3<R> {
    let ((e, b), e1, b1) = (midway_fields(state), state.e1, state.b1);
    let flux = e.mul_add(-e1.x, e1.mul_add(-e.x, flux));
    b.mul_add(-b1.x, b1.mul_add(-b.x, flux))
}

impl<R: Real> Perturbation<R> {
    /// The conserved variables (41–43).
    #[inline(always)]
    pub fn of<const PERTURBED: bool>(
        state: &Primitive<R>,
        eos: EquationOfState,
        lorentz: R,
    ) -> Self {
        Self::with_enthalpy::<PERTURBED>(state, eos.enthalpy(state.rho, state.p), lorentz)
    }

    /// The same, where the enthalpy is known.
    #[inline(always)]
    pub fn with_enthalpy<const PERTURBED: bool>(
        state: &Primitive<R>,
        enthalpy: R,
        lorentz: R,
    ) -> Self {
        let inertia = enthalpy * lorentz;
        let mut q = Self {
            momentum: state.u * inertia,
            energy: inertia.mul_add(lorentz, -state.p),
            mass: state.rho * lorentz,
            b: Vec3::zero(),
            phi: R::splat(0.0),
        };
        if PERTURBED {
            let (e, b) = midway_fields(state);
            q.momentum = e.cross_add(state.b1, state.e1.cross_add(b, q.momentum));
            q.energy = q.energy + interaction_energy(state);
            (q.b, q.phi) = (state.b1, state.phi1);
        }
        q
    }

    /// The fluxes (27–30), given the conserved variables `q`.
    #[inline(always)]
    pub fn flux<const PERTURBED: bool>(state: &Primitive<R>, enthalpy: R, q: &Self) -> Self {
        let mut flux = Self {
            momentum: state.u * (enthalpy * state.u.x),
            energy: q.momentum.x,
            mass: state.rho * state.u.x,
            b: Vec3::zero(),
            phi: R::splat(0.0),
        };
        flux.momentum.x = flux.momentum.x + state.p;
        if PERTURBED {
            flux.momentum.x = flux.momentum.x + interaction_energy(state);
            flux.momentum = add_interaction_tension(state, flux.momentum);
            (flux.b, flux.phi) = (faraday_flux(state.e1, state.phi1), state.b1.x);
        }
        flux
    }
}
