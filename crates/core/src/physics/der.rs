//! The flux difference across a cell, with the high-order correction (DER) of Del Zanna et al.

use splitmhd_simd::Real;

/// F(i + ½) − F(i − ½) for a cell, as weights on the differences between neighbouring fluxes.
///
/// F = f − δ²f/24 + 3δ⁴f/640, up to the term that spans `REACH` faces on each side (60–62).
pub struct Der<R, const REACH: usize>(pub [R; 5]);

impl<R: Real, const REACH: usize> Der<R, REACH> {
    /// `lower` and `upper` are 1 or 0, to switch the correction of that face on or off.
    #[inline(always)]
    pub fn new(lower: R, upper: R, factor: f64) -> Self {
        let (near, far) = match REACH {
            0 => (0.0, 0.0),
            1 => (-factor / 24.0, 0.0),
            _ => (-factor * (107.0 / 1920.0), factor * (9.0 / 1920.0)),
        };
        Self([
            lower * far,
            lower * near - upper * far,
            R::splat(factor) - (lower + upper) * near,
            upper * near - lower * far,
            upper * far,
        ])
    }

    #[inline(always)]
    pub fn scaled(mut self, factor: R) -> Self {
        for weight in &mut self.0 {
            *weight = *weight * factor;
        }
        self
    }

    /// The sums are paired so that a mirror image gives the same bits.
    #[inline(always)]
    pub fn apply(&self, f: [R; 6]) -> R {
        let weights = &self.0;
        let middle = f[3] - f[2];
        if REACH == 0 {
            return middle * weights[2];
        }
        let mut below = (f[2] - f[1]) * weights[1];
        let mut above = (f[4] - f[3]) * weights[3];
        if REACH == 2 {
            below = (f[1] - f[0]).mul_add(weights[0], below);
            above = (f[5] - f[4]).mul_add(weights[4], above);
        }
        middle.mul_add(weights[2], below + above)
    }
}

/// The corrected flux F through the middle one of five faces. `switch` is 1, or 0 for no correction.
#[inline(always)]
pub fn corrected<R: Real>(f: [R; 5], switch: R, reach: usize) -> R {
    let twice = f[2] + f[2];
    let correction = match reach {
        0 => return f[2],
        1 => (f[1] + f[3] - twice) * (-1.0 / 24.0),
        _ => (f[1] + f[3] - twice) * (-116.0 / 1920.0) + (f[0] + f[4] - twice) * (9.0 / 1920.0),
    };
    correction * switch + f[2]
}
