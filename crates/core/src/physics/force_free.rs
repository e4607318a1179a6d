//! The force-free subsystem (21–26), with GLM cleaning (52, 53).

use splitmhd_simd::Real;

use crate::{
    record::{Scalar, record},
    variables::Primitive,
    vec3::Vec3,
};

record! {
    /// The conserved variables of the force-free field, or their fluxes.
    pub struct ForceFree {
        b: Vec3,
        phi: Scalar,
        momentum: Vec3,
        energy: Scalar,
    }
}

impl<R: Real> ForceFree<R> {
    /// The conserved variables (39).
    #[inline(always)]
    pub fn of(state: &Primitive<R>) -> Self {
        Self {
            b: state.b0,
            phi: state.phi0,
            momentum: state.e0.cross(state.b0),
            energy: (state.e0.norm_squared() + state.b0.norm_squared()) * 0.5,
        }
    }

    /// Faraday's law (21), the Poynting flux (22) and the Maxwell stress (23).
    #[inline(always)]
    pub fn flux(state: &Primitive<R>) -> Self {
        let (b, e, q) = (state.b0, state.e0, Self::of(state));
        let pressure = Vec3::new(q.energy, R::splat(0.0), R::splat(0.0));
        Self {
            b: faraday_flux(e, state.phi0),
            phi: b.x,
            momentum: b.mul_add(-b.x, e.mul_add(-e.x, pressure)),
            energy: q.momentum.x,
        }
    }

    /// The energy that B0 and `e0` do not account for (48).
    #[inline(always)]
    pub fn unaccounted_energy(&self, e0: Vec3<R>) -> R {
        self.energy - (e0.norm_squared() + self.b.norm_squared()) * 0.5
    }
}

/// The drift velocity E × B / B².
#[inline(always)]
pub fn drift_velocity<R: Real>(e: Vec3<R>, b: Vec3<R>) -> Vec3<R> {
    e.cross(b) * nonzero_square(b).recip()
}

/// B², or the least positive number at a null.
#[inline(always)]
pub fn nonzero_square<R: Real>(b: Vec3<R>) -> R {
    b.norm_squared().max(R::splat(f64::MIN_POSITIVE))
}

/// The flux of B in ∂B/∂t + curl E + grad Φ = 0 (52).
#[inline(always)]
pub fn faraday_flux<R: Real>(e: Vec3<R>, phi: R) -> Vec3<R> {
    Vec3::new(phi, -e.z, e.y)
}
