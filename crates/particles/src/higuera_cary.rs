//! The change of a charge's four-velocity in one sub-step, after Higuera and Cary (2017).
//!
//! It is Boris's kick, turn and kick, with the Lorentz factor of the turn chosen so that a charge
//! which drifts with E × B/B² feels no force, however fast that is.

use splitmhd_core::Vec3;
use splitmhd_simd::Real;

/// The new four-velocity. `e` and `b` are the fields times q/m and half of the sub-step.
#[inline(always)]
pub fn kick<R: Real>(u: Vec3<R>, e: Vec3<R>, b: Vec3<R>) -> Vec3<R> {
    let kicked = u + e;
    let (b_squared, along) = (b.norm_squared(), kicked.dot(b));
    let half = (kicked.norm_squared() + 1.0 - b_squared) * 0.5;
    let lorentz_squared = half + half.mul_add(half, along.mul_add(along, b_squared)).sqrt();
    let turn = b * lorentz_squared.sqrt().recip();
    let halfway = kicked + kicked.cross(turn);
    kicked + halfway.cross(turn) * (R::splat(2.0) / (turn.norm_squared() + 1.0)) + e
}

/// The parts of a kick's change of the Lorentz factor that come from `e` along and across `b`.
/// `mean_v` is the sum of the old and the new u, over that of their Lorentz factors.
#[inline(always)]
pub fn gains<R: Real>(mean_v: Vec3<R>, e: Vec3<R>, b: Vec3<R>) -> [R; 2] {
    let parallel = e.dot(b) * mean_v.dot(b) / b.norm_squared().max(R::splat(f64::MIN_POSITIVE));
    [parallel * 2.0, (e.dot(mean_v) - parallel) * 2.0]
}
