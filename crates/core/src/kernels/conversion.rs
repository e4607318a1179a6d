//! From conserved variables to density, pressure and velocity.
//!
//! With B = B0 + B1 and S = E0 × B0 + S1, the one unknown W = wγ² solves
//!
//! ```text
//! v²(W) = (S² + (S·B)² (2W + B²)/W²) / (W + B²)²
//! p(W)  = (W (1 − v²) − D sqrt(1 − v²)) / κ
//! f(W)  = W − p + |S × B|² / (2 (W + B²)²) − (energy1 − B0·B1 − B1²/2 + E0²/2) = 0
//! ```
//!
//! This is equivalent to the paper's F(X, W) = 0 but needs no cubic. No term holds B0²/2.

use super::{
    equations::{ForceFree, Gas, Perturbation},
    row::{Lines, Slots},
};
use crate::{real::Real, vec3::Vec3};

/// The cap on E0²/B0². The paper's 0.9999 for E0/B0 would brake flows with γ above 70.
const MAX_DRIFT_SQUARED: f64 = 1.0 - 2e-10;
/// Newton's error is about the square of its last relative step, so this leaves only rounding.
const NEWTON_TOLERANCE: f64 = 3e-8;
/// Newton steps before a cell goes to the bracketing solver.
pub const NEWTON_STEPS: usize = 10;

/// The force-free electric field E0 = B0 × S0 / B0², kept below B0.
#[inline(always)]
pub fn electric_field<R: Real>(field: &ForceFree<R>) -> Vec3<R> {
    let b_squared = field.b.norm_squared().at_least(R::splat(f64::MIN_POSITIVE));
    let e = field.b.cross(field.momentum) * b_squared.recip();
    let e_squared = e.norm_squared();
    let limit = b_squared * MAX_DRIFT_SQUARED;
    let too_strong = e_squared.exceeds(limit);
    if R::bits(too_strong) == 0 {
        return e;
    }
    e * R::select(too_strong, (limit / e_squared).sqrt(), R::splat(1.0))
}

/// The constants of f(W).
#[derive(Clone, Copy, Debug)]
pub struct EnergyEquation<R> {
    mass: R,
    /// The bracket in f(W).
    energy: R,
    b_squared: R,
    s_squared: R,
    s_dot_b: R,
    s_cross_b_squared: R,
}

/// A cell's conserved variables, recombined for the conversion.
#[derive(Clone, Copy, Debug)]
pub struct Conversion<R> {
    pub equation: EnergyEquation<R>,
    b: Vec3<R>,
    momentum: Vec3<R>,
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
    const SLOTS: usize = 6;

    #[inline(always)]
    pub fn load(row: &Lines, i: usize) -> Self {
        Self {
            mass: row.at(0, i),
            energy: row.at(1, i),
            b_squared: row.at(2, i),
            s_squared: row.at(3, i),
            s_dot_b: row.at(4, i),
            s_cross_b_squared: row.at(5, i),
        }
    }

    #[inline(always)]
    fn store(self, row: &mut Lines, i: usize) {
        row.set(0, i, self.mass);
        row.set(1, i, self.energy);
        row.set(2, i, self.b_squared);
        row.set(3, i, self.s_squared);
        row.set(4, i, self.s_dot_b);
        row.set(5, i, self.s_cross_b_squared);
    }

    /// One Newton step from `w`: the next W, and where a further step is needed.
    #[inline(always)]
    pub fn newton_step(&self, w: R, gas: Gas) -> (R, R::Mask) {
        let (zero, one, per_kappa) = (R::splat(0.0), R::splat(1.0), R::splat(1.0 / gas.kappa));
        let z = w + self.b_squared;
        let per_wz = (w * z).recip();
        let per_z = per_wz * w;
        let per_z_squared = per_z * per_z;
        let along = self.s_dot_b * per_wz;
        let (free, along) = (self.s_squared * per_z_squared, along * along);
        let slowness = along.mul_add(-(w + z), one - free);
        // −(dv²/dW)/2.
        let braking = free.mul_add(
            per_z,
            along * (self.b_squared * self.b_squared).mul_add(per_wz, R::splat(3.0)),
        );

        // Beyond light speed the rest-mass term is dropped, which continues f smoothly enough.
        let subluminal = slowness.exceeds(zero);
        let per_lorentz = R::select(subluminal, slowness, one).sqrt();
        let mass = self.mass.only_where(subluminal);

        let electric = self.s_cross_b_squared * per_z_squared;
        let kappa_p = mass.mul_add(-per_lorentz, w * slowness);
        let residual =
            kappa_p.mul_add(-per_kappa, electric.mul_add(R::splat(0.5), w - self.energy));
        // The slope is multiplied by 1/γ, which saves a division.
        let hot_slope = (braking + braking)
            .mul_add(w, slowness)
            .mul_add(-per_kappa, electric.mul_add(-per_z, one));
        let slope = hot_slope.mul_add(per_lorentz, mass * braking * per_kappa);
        let step = residual * per_lorentz / slope;

        let large_step = step.abs().exceeds(w * per_lorentz * NEWTON_TOLERANCE);
        let above_rounding = residual.abs().exceeds(self.energy * (4.0 * f64::EPSILON));
        (
            (w - step).at_least(w * 0.25),
            R::both(large_step, above_rounding),
        )
    }
}

impl EnergyEquation<f64> {
    /// The root by bisection, or `None` if no state with positive pressure has these constants.
    ///
    /// Such states have W above the value where p(W) = 0, and there f rises with W. They also
    /// have D < W, and W/Γ < W − p < `energy`.
    pub fn bracketed_root(&self, gas: Gas) -> Option<f64> {
        let residual = |w: f64| {
            let z = w + self.b_squared;
            let slowness = 1.0 - (self.s_squared + (self.s_dot_b / w).powi(2) * (w + z)) / (z * z);
            let p = (w * slowness - self.mass * slowness.sqrt()) / gas.kappa;
            (p > 0.0).then(|| w - self.energy - p + 0.5 * self.s_cross_b_squared / (z * z))
        };
        let (mut low, mut high) = (self.mass, gas.gamma * self.energy);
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

impl<R: Real> Conversion<R> {
    /// The slots of a row that [`Conversion::store`] uses.
    pub const SLOTS: usize = EnergyEquation::<R>::SLOTS + 6;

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

    #[inline(always)]
    pub fn load(row: &Lines, i: usize) -> Self {
        let first = EnergyEquation::<R>::SLOTS;
        Self {
            equation: EnergyEquation::load(row, i),
            b: row.vector(first, i),
            momentum: row.vector(first + 3, i),
        }
    }

    #[inline(always)]
    pub fn store(self, row: &mut Lines, i: usize) {
        let first = EnergyEquation::<R>::SLOTS;
        self.equation.store(row, i);
        row.set_vector(first, i, self.b);
        row.set_vector(first + 3, i, self.momentum);
    }

    /// The plasma at the root `w`, with v = (S + (S·B) B/W) / (W + B²).
    #[inline(always)]
    pub fn plasma(&self, w: R, gas: Gas) -> Plasma<R> {
        let EnergyEquation {
            mass,
            b_squared,
            s_dot_b,
            ..
        } = self.equation;
        let v = self.b.mul_add(s_dot_b, self.momentum * w) * (w * (w + b_squared)).recip();
        let slowness = R::splat(1.0) - v.norm_squared();
        let per_lorentz = slowness.sqrt();
        let rho = mass * per_lorentz;
        Plasma {
            rho,
            p: w.mul_add(slowness, -rho) * (1.0 / gas.kappa),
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

impl Conversion<f64> {
    /// The last resort for a cell with no physical state: it keeps its mass, and takes the
    /// velocity and entropy that it had `before` the stage. If no mass is left, it keeps its
    /// earlier density too.
    pub fn repaired(&self, before: (f64, f64, Vec3), gas: Gas) -> Plasma<f64> {
        let (rho_before, p_before, u) = before;
        let lorentz = (1.0 + u.norm_squared()).sqrt();
        let rho = if self.equation.mass > 0.0 {
            self.equation.mass / lorentz
        } else {
            rho_before
        };
        Plasma {
            rho,
            p: p_before * (rho / rho_before).powf(gas.gamma),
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
