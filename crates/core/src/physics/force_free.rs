//! The force-free subsystem (21–26), with GLM cleaning (52, 53).

use splitmhd_real::Real;

use crate::{
    record::{Scalar, record},
    variables::Primitive,
    vec3::Vec3,
};

/// The cap on E0²/B0². The paper's 0.9999 for E0/B0 would brake flows with γ above 70.
const MAX_DRIFT_SQUARED: f64 = 1.0 - 2e-10;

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

    /// E0 = B0 × S0 / B0² (46, corrected), kept below B0.
    #[inline(always)]
    pub fn electric_field(&self) -> Vec3<R> {
        let b_squared = nonzero_square(self.b);
        let e = self.b.cross(self.momentum) * b_squared.recip();
        let e_squared = e.norm_squared();
        let limit = b_squared * MAX_DRIFT_SQUARED;
        let too_strong = e_squared.exceeds(limit);
        if R::bits(too_strong) == 0 {
            return e;
        }
        e * R::select(too_strong, (limit / e_squared).sqrt(), R::splat(1.0))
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

#[inline(always)]
fn nonzero_square<R: Real>(b: Vec3<R>) -> R {
    b.norm_squared().at_least(R::splat(f64::MIN_POSITIVE))
}

/// The flux of B in ∂B/∂t + curl E + grad Φ = 0 (52).
#[inline(always)]
pub fn faraday_flux<R: Real>(e: Vec3<R>, phi: R) -> Vec3<R> {
    Vec3::new(phi, -e.z, e.y)
}
