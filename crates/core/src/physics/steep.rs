//! What a flux that keeps jumps of the pressure sharp needs besides itself.
//!
//! At the edge of hot plasma, WENO would hand half of each cell's pressure on to its colder
//! neighbour, and DER would drain the next. HLL's leak hides this, and a false force too.

use splitmhd_simd::Real;

use super::reconstruction::{Faces, limiter_bound};
use crate::vec3::Vec3;

/// A cell is steep where the pressure changes by this factor among its neighbours,
const PRESSURE_RATIO: f64 = 4.0;
/// B0² is this many times p + ργ²,
const FIELD_RATIO: f64 = 50.0;
/// and B0 changes by under one part in this many. A rougher field needs the heat to spread.
const FIELD_CHANGE: f64 = 6.0;
/// There a face's value goes at most this share of the way to a neighbour's.
const MOST_OF_THE_WAY: f64 = 0.9;

/// The least and the greatest pressure in some cells.
#[derive(Clone, Copy)]
pub struct PressureRange<R> {
    least: R,
    most: R,
}

impl<R: Real> PressureRange<R> {
    #[inline(always)]
    pub fn of([below, centre, above]: [R; 3]) -> Self {
        Self {
            least: centre,
            most: centre,
        }
        .with([below, above])
    }

    #[inline(always)]
    pub fn with(self, [below, above]: [R; 2]) -> Self {
        Self {
            least: below.min(above).min(self.least),
            most: below.max(above).max(self.most),
        }
    }

    #[inline(always)]
    pub fn is_steep(self) -> R::Mask {
        self.most.exceeds(self.least * PRESSURE_RATIO)
    }

    /// Where the B0 of three cells holds this pressure, and plasma with this ργ², on its lines.
    #[inline(always)]
    pub fn is_confined(self, [below, b0, above]: [Vec3<R>; 3], rest_inertia: R) -> R::Mask {
        let change = (above - b0).norm_squared().max((below - b0).norm_squared());
        let least =
            ((self.most + rest_inertia) * FIELD_RATIO).max(change * (FIELD_CHANGE * FIELD_CHANGE));
        b0.norm_squared().exceeds(least)
    }
}

/// The values on the faces, from the parabola through three cells.
#[inline(always)]
pub fn parabola<R: Real>([below, centre, above]: [R; 3]) -> Faces<R> {
    let (down, up, three) = (centre - below, above - centre, R::splat(3.0));
    Faces {
        lower: centre - down.mul_add(three, up) * 0.125,
        upper: centre + up.mul_add(three, down) * 0.125,
    }
}

/// A steep cell's `face` value, cut back to well between those of the `cells`.
#[inline(always)]
pub fn clipped<R: Real>(face: R, cells: [R; 3]) -> R {
    let bound = limiter_bound(cells) * MOST_OF_THE_WAY;
    face.max(cells[1] - bound).min(cells[1] + bound)
}

/// The momentum that cancels the force B0 div B1, which the stress holds along the field. It is as
/// large as a hot neighbour's pressure, and would fling cold plasma. Φ1 is −∫ div B1 dt.
#[inline(always)]
pub fn monopole_correction<R: Real>(b0: Vec3<R>, phi1: R) -> Vec3<R> {
    b0 * phi1
}
