//! The number type that every kernel is generic over.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// An `f64`, or a SIMD vector of them.
///
/// Every operation rounds exactly as the scalar one does, so results do not depend on the width.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// One truth value per lane.
    type Mask: Copy;
    /// Two of these vectors side by side, where that hides the wait for each result.
    type Wide: Real;
    /// The number of lanes.
    const LANES: usize;

    /// `value` in every lane.
    fn splat(value: f64) -> Self;
    /// The first `LANES` values of the slice.
    fn load(values: &[f64]) -> Self;
    /// Overwrites the first `LANES` values of the slice.
    fn store(self, values: &mut [f64]);
    /// `self * factor + term`, rounded once.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The magnitude.
    fn abs(self) -> Self;
    /// `self`, negated where the sign bit of `sign` is set.
    fn flipped_by(self, sign: Self) -> Self;
    /// The larger value, or `other` if either is NaN.
    fn max(self, other: Self) -> Self;
    /// The smaller value, or `other` if either is NaN.
    fn min(self, other: Self) -> Self;
    /// `self > other`, which is false if either is NaN.
    fn exceeds(self, other: Self) -> Self::Mask;
    /// `yes` where the mask is set and `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// Lane-wise "and".
    fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// The mask as an integer, with lane 0 in the lowest bit.
    fn bits(mask: Self::Mask) -> u32;

    /// The largest of three magnitudes. If one is NaN, it may be any of them.
    #[inline(always)]
    fn max_abs(self, second: Self, third: Self) -> Self {
        self.abs().max(second.abs()).max(third.abs())
    }

    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    /// `self` where the mask is set and zero elsewhere.
    #[inline(always)]
    fn only_where(self, mask: Self::Mask) -> Self {
        Self::select(mask, self, Self::splat(0.0))
    }
}

impl Real for f64 {
    type Mask = bool;
    type Wide = Self;
    const LANES: usize = 1;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        values[0]
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[0] = self;
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        f64::mul_add(self, factor, term)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn flipped_by(self, sign: Self) -> Self {
        if sign.is_sign_negative() { -self } else { self }
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
    #[inline(always)]
    fn exceeds(self, other: Self) -> bool {
        self > other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn both(a: bool, b: bool) -> bool {
        a & b
    }
    #[inline(always)]
    fn bits(mask: bool) -> u32 {
        u32::from(mask)
    }
}
