//! From conserved variables to density, pressure and velocity.
//!
//! With B = B0 + B1 and S = E0 × B0 + S1, the one unknown W = wγ² solves
//!
//! ```text
//! v²(W) = (S² + (S·B)² (2W + B²)/W²) / (W + B²)²
//! p(W)  = the pressure of the gas with w = W (1 − v²) and ρ = D sqrt(1 − v²)
//! f(W)  = W − p + |S × B|² / (2 (W + B²)²) − (energy1 − B0·B1 − B1²/2 + E0²/2) = 0
//! ```
//!
//! This is equivalent to the paper's F(X, W) = 0 (section 3.6) but needs no cubic. No term holds B0²/2.

use splitmhd_simd::Real;

use super::{equation_of_state::EquationOfState, perturbation::Perturbation};
use crate::{
    record::{Scalar, record},
    vec3::Vec3,
};

/// Newton's error is about the square of its last relative step, so this leaves only rounding.
const NEWTON_TOLERANCE: f64 = 3e-8;

record! {
    /// The constants of f(W).
    pub struct EnergyEquation {
        mass: Scalar,
        /// The bracket in f(W).
        energy: Scalar,
        b_squared: Scalar,
        s_squared: Scalar,
        s_dot_b: Scalar,
        s_cross_b_squared: Scalar,
    }
}

record! {
    /// A cell's conserved variables, recombined for the conversion.
    pub struct ConservedToPrimitive {
        equation: EnergyEquation,
        b: Vec3,
        momentum: Vec3,
    }
}

/// The result of a conversion.
#[derive(Clone, Copy, Debug)]
pub struct Plasma<R> {
    pub rho: R,
    pub p: R,
    pub u: Vec3<R>,
    pub v: Vec3<R>,
}

impl<R: Real> EnergyEquation<R> {
    /// One Newton step from `inertia`: the next W, and where a further step is needed.
    #[inline(always)]
    pub fn newton_step(&self, inertia: R, eos: EquationOfState) -> (R, R::Mask) {
        let (zero, one) = (R::splat(0.0), R::splat(1.0));
        let total_inertia = inertia + self.b_squared;
        let per_product = (inertia * total_inertia).recip();
        let per_total = per_product * inertia;
        let per_total_squared = per_total * per_total;
        let along = self.s_dot_b * per_product;
        let (free, along) = (self.s_squared * per_total_squared, along * along);
        let inverse_lorentz_squared = along.mul_add(-(inertia + total_inertia), one - free);
        // −(dv²/dW)/2.
        let velocity_slope = free.mul_add(
            per_total,
            along * (self.b_squared * self.b_squared).mul_add(per_product, R::splat(3.0)),
        );

        // Beyond light speed the rest-mass term is dropped, which continues f smoothly enough.
        let subluminal = inverse_lorentz_squared.exceeds(zero);
        let per_lorentz = R::select(subluminal, inverse_lorentz_squared, one).sqrt();
        let mass = self.mass.only_where(subluminal);

        let electric = self.s_cross_b_squared * per_total_squared;
        let law = eos.pressure_law(inertia * inverse_lorentz_squared, mass * per_lorentz);
        let heat = mass.mul_add(-per_lorentz, inertia * inverse_lorentz_squared);
        let residual = heat.mul_add(
            -law.share,
            electric.mul_add(R::splat(0.5), inertia - self.energy),
        );
        // The slope is multiplied by 1/γ, which saves a division.
        let hot_slope = (velocity_slope + velocity_slope)
            .mul_add(inertia, inverse_lorentz_squared)
            .mul_add(-law.by_enthalpy, electric.mul_add(-per_total, one));
        let slope = hot_slope.mul_add(per_lorentz, mass * velocity_slope * law.by_density);
        let step = residual * per_lorentz / slope;

        // Beyond light speed no step is small enough to stop at.
        let tolerance = (inertia * per_lorentz * NEWTON_TOLERANCE).only_where(subluminal);
        let large_step = step.abs().exceeds(tolerance);
        let above_rounding = residual.abs().exceeds(self.energy * (4.0 * f64::EPSILON));
        (
            (inertia - step).max(inertia * 0.25),
            R::both(large_step, above_rounding),
        )
    }
}

impl EnergyEquation<f64> {
    /// The root by bisection, or `None` if no state with positive pressure has these constants.
    ///
    /// Such states have W above the value where p(W) = 0, and there f rises with W. They also
    /// have D < W, and W/Γ < W − p < `energy`.
    pub fn bracketed_root(&self, eos: EquationOfState) -> Option<f64> {
        let residual = |inertia: f64| {
            let total_inertia = inertia + self.b_squared;
            let inverse_lorentz_squared = 1.0
                - (self.s_squared + (self.s_dot_b / inertia).powi(2) * (inertia + total_inertia))
                    / (total_inertia * total_inertia);
            let p = eos.pressure(
                inertia * inverse_lorentz_squared,
                self.mass * inverse_lorentz_squared.sqrt(),
            );
            (p > 0.0).then(|| {
                inertia - self.energy - p
                    + 0.5 * self.s_cross_b_squared / (total_inertia * total_inertia)
            })
        };
        let (mut low, mut high) = (self.mass, eos.cold_gamma() * self.energy);
        if !(0.0 < low && low < high && high.is_finite()) {
            return None;
        }
        // Positive floats are ordered like their bits, so this takes at most 63 halvings.
        while high.to_bits() - low.to_bits() > 1 {
            let middle = f64::from_bits(low.to_bits().midpoint(high.to_bits()));
            match residual(middle) {
                Some(excess) if excess > 0.0 => high = middle,
                _ => low = middle,
            }
        }
        residual(low).map(|_| high)
    }
}

impl<R: Real> ConservedToPrimitive<R> {
    #[inline(always)]
    pub fn new(b0: Vec3<R>, e0: Vec3<R>, q: &Perturbation<R>) -> Self {
        let half = R::splat(0.5);
        let (b, momentum0) = (b0 + q.b, e0.cross(b0));
        let momentum = momentum0 + q.momentum;
        let equation = EnergyEquation {
            mass: q.mass,
            energy: e0
                .norm_squared()
                .mul_add(half, q.energy - q.b.mul_add(half, b0).dot(q.b)),
            b_squared: b.norm_squared(),
            s_squared: momentum.norm_squared(),
            // S0·B0 is zero, and its rounding error would swamp the rest.
            s_dot_b: momentum0.dot(q.b) + q.momentum.dot(b),
            s_cross_b_squared: momentum.cross(b).norm_squared(),
        };
        Self {
            equation,
            b,
            momentum,
        }
    }

    /// The plasma at the root `inertia`, with v = (S + (S·B) B/W) / (W + B²).
    #[inline(always)]
    pub fn plasma(&self, inertia: R, eos: EquationOfState) -> Plasma<R> {
        let EnergyEquation {
            mass,
            b_squared,
            s_dot_b,
            ..
        } = self.equation;
        let v = self.b.mul_add(s_dot_b, self.momentum * inertia)
            * (inertia * (inertia + b_squared)).recip();
        let inverse_lorentz_squared = R::splat(1.0) - v.norm_squared();
        let per_lorentz = inverse_lorentz_squared.sqrt();
        let rho = mass * per_lorentz;
        Plasma {
            rho,
            p: inertia.mul_add(inverse_lorentz_squared, -rho)
                * eos
                    .pressure_law(inertia * inverse_lorentz_squared, rho)
                    .share,
            u: v * per_lorentz.recip(),
            v,
        }
    }
}

impl<R: Real> Plasma<R> {
    /// Where density and pressure are positive and finite. Speeds beyond light give NaN in both.
    #[inline(always)]
    pub fn is_physical(&self) -> R::Mask {
        let zero = R::splat(0.0);
        let positive = R::both(self.rho.exceeds(zero), self.p.exceeds(zero));
        R::both(positive, R::splat(f64::INFINITY).exceeds(self.p))
    }
}

impl ConservedToPrimitive<f64> {
    /// The last resort for a cell with no physical state: it keeps its mass, and takes the
    /// velocity and entropy that it had `before` the stage. If no mass is left, it keeps its
    /// earlier density too.
    pub fn repaired(&self, before: (f64, f64, Vec3), eos: EquationOfState) -> Plasma<f64> {
        let (rho_before, p_before, u) = before;
        let lorentz = (1.0 + u.norm_squared()).sqrt();
        let rho = if self.equation.mass > 0.0 {
            self.equation.mass / lorentz
        } else {
            rho_before
        };
        Plasma {
            rho,
            p: eos.adiabatic_pressure(rho_before, p_before, rho / rho_before),
            u,
            v: u / lorentz,
        }
    }

    pub fn is_finite(&self) -> bool {
        let EnergyEquation {
            mass,
            energy,
            s_cross_b_squared,
            ..
        } = self.equation;
        (mass + energy + s_cross_b_squared).is_finite()
    }
}
