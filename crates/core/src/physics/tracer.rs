//! Passive tracers: concentrations c that the mass flux carries, so that Dc is conserved.
//!
//! The flux through a face is that of the scheme, cut back if need be so that the concentration it
//! carries lies within some allowance around the upwind cell's. A uniform tracer then stays uniform.

use splitmhd_simd::Real;

use super::reconstruction::limiter_bound;

/// The most tracers that a run can have.
pub const MAX_TRACERS: usize = 8;

/// A tracer may leave its range by this share of it. With no margin, a smooth extremum would be
/// clipped on any grid, and the order lost.
const MARGIN: f64 = 0.003;

/// The tracers of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tracers {
    /// How many there are, at most [`MAX_TRACERS`].
    pub count: usize,
    /// The least and the greatest initial value of each. Beyond them, a tracer is carried more
    /// diffusively, and makes no new extremum.
    pub ranges: [[f64; 2]; MAX_TRACERS],
}

/// How far from a cell's concentration that of its outflow may lie, given it and its neighbours.
#[inline(always)]
pub fn allowance<R: Real>(values: [R; 3], [least, most]: [f64; 2]) -> R {
    let margin = MARGIN * (most - least);
    let to_the_range = (values[1] - (least - margin)).min(R::splat(most + margin) - values[1]);
    // What leaves a cell changes what stays, the more so as several faces drain it at once.
    to_the_range.max(limiter_bound(values)) * 0.6
}

/// The tracer's `flux`, cut back to that of a concentration within `allowance` of `upwind`.
#[inline(always)]
pub fn bounded_flux<R: Real>(flux: R, mass_flux: R, upwind: R, allowance: R) -> R {
    let (middle, spread) = (mass_flux * upwind, mass_flux.abs() * allowance);
    flux.max(middle - spread).min(middle + spread)
}
