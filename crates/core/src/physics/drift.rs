//! The electric field of the force-free subsystem, and so the velocity at which the plasma drifts.
//!
//! Where the drift is slow, E0 = B0 × S0/B0² (46, corrected). Numerical dissipation takes energy
//! from the field but leaves all of S0 in it, so in a fast drift that formula overshoots.
//!
//! - In light plasma the lost energy W therefore moves with the drift v, and takes its share of
//!   the momentum: |S0⊥| = (B0² + W) v and energy0 = B0² (1 + v²)/2 + W.
//! - In [heavy](super::flags::HEAVY) plasma the inertia keeps the whole E below B. If it drifts
//!   fast, E0 alone may pass B0 within a step, and capping it would drop real momentum.

use splitmhd_simd::Real;

use super::{
    flags::{Flags, HEAVY, HEAVY_AND_FAST},
    force_free::{ForceFree, nonzero_square},
};
use crate::vec3::Vec3;

/// Below this E0²/B0² the overshoot is harmless.
const FAST_SQUARED: f64 = 0.25;
/// The cap on E0²/B0². The paper's 0.9999 for E0/B0 would brake flows with γ above 70.
const CAP: f64 = 1.0 - 2e-10;
/// The same in heavy plasma that drifts fast.
const HEAVY_CAP: f64 = 1.1 * 1.1;
/// An inner stage shows a false loss of order Δt². So as to keep the scheme's order, it is
/// corrected only where v changes by more than this share of 1 − v.
const LEAST_INNER_CHANGE: f64 = 0.001;
/// A smaller W/B0² is rounding error.
const ROUNDING_LOSS: f64 = 4e-15;

/// E0 in a stage's result. `flags` begins with those of the first lane's cell.
#[inline(always)]
pub fn electric_field<R: Real>(
    field: &ForceFree<R>,
    flags: &[Flags],
    is_last_stage: bool,
) -> Vec3<R> {
    let (b_squared, one) = (nonzero_square(field.b), R::splat(1.0));
    let per_b_squared = b_squared.recip();
    let e = field.b.cross(field.momentum) * per_b_squared;
    let e_squared = e.norm_squared();
    let is_fast = e_squared.exceeds(b_squared * FAST_SQUARED);
    if R::bits(is_fast) == 0 {
        return e;
    }
    let speed = (e_squared * per_b_squared).sqrt();
    let (slower, has_loss) = speed_with_loss(speed, field.energy * per_b_squared);
    let least = if is_last_stage {
        0.0
    } else {
        LEAST_INNER_CHANGE
    };
    let matters = R::both(is_fast, (speed - slower).exceeds((one - slower) * least));
    let light = R::select(R::both(has_loss, matters), slower / speed, one);
    let factor = R::select(lanes_with::<R>(flags, HEAVY), one, light);

    let may_pass = lanes_with::<R>(flags, HEAVY_AND_FAST);
    let limit = b_squared * R::select(may_pass, R::splat(HEAVY_CAP), R::splat(CAP));
    let too_strong = (e_squared * (factor * factor)).exceeds(limit);
    if R::bits(too_strong) == 0 {
        return e * factor;
    }
    e * R::select(too_strong, (limit / e_squared).sqrt(), factor)
}

/// The drift speed v when the lost energy moves with it, and where there is such a loss. In units
/// of B0², `momentum` is |S0⊥|, and v is the root of the cubic f(v) = (1 + W(v)) v − |S0⊥|.
#[inline(always)]
fn speed_with_loss<R: Real>(momentum: R, energy: R) -> (R, R::Mask) {
    let (zero, one) = (R::splat(0.0), R::splat(1.0));
    let v = momentum.min(one);
    let lost = energy - (v * v + 1.0) * 0.5;
    let (f, slope) = (v * lost + (v - momentum), lost + (one - v * v));
    // One step to the root of the cubic's parabola is close enough.
    let step = (f + f) / (slope + (slope * slope + v * f * 6.0).max(zero).sqrt());
    let has_loss = R::both(f.exceeds(zero), lost.exceeds(R::splat(ROUNDING_LOSS)));
    (v - step, has_loss)
}

#[inline(always)]
fn lanes_with<R: Real>(flags: &[Flags], flag: Flags) -> R::Mask {
    let mut values = [0.0; crate::array::WIDEST_VECTOR];
    for (value, flags) in values.iter_mut().zip(&flags[..R::LANES]) {
        *value = f64::from(i32::from(flags & flag));
    }
    R::load(&values).exceeds(R::splat(0.0))
}
