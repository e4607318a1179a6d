//! A small array as a [`Real`], for the compiler to vectorise on any processor.

use std::ops::Neg;

use crate::real::Real;

const LANES: usize = 4;
const SIGN: u64 = 1 << 63;

/// Several `f64`.
#[derive(Clone, Copy)]
pub struct Portable([f64; LANES]);

/// `each!(|n| ..)` is the array of an expression in every lane. It has no loop and no closure, so
/// the compiler sees the lanes side by side from the start.
macro_rules! each {
    (|$lane:ident| $value:expr) => {
        each!(@ $lane, $value, 0 1 2 3)
    };
    (@ $lane:ident, $value:expr, $($number:literal)*) => {
        [$({
            let $lane: usize = $number;
            $value
        }),*]
    };
}

operators!([] Portable, |a, b|
    Add add: Self(each!(|n| a.0[n] + b.0[n])),
    Sub sub: Self(each!(|n| a.0[n] - b.0[n])),
    Mul mul: Self(each!(|n| a.0[n] * b.0[n])),
    Div div: Self(each!(|n| a.0[n] / b.0[n])),
);

impl Neg for Portable {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(each!(|n| -self.0[n]))
    }
}

impl Real for Portable {
    type Mask = [bool; LANES];
    type Wide = Self;
    const LANES: usize = LANES;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; LANES])
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        let values = &values[..LANES];
        Self(each!(|n| values[n]))
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        let values = &mut values[..LANES];
        each!(|n| values[n] = self.0[n]);
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(each!(|n| self.0[n].mul_add(factor.0[n], term.0[n])))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(each!(|n| self.0[n].sqrt()))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(each!(|n| self.0[n].abs()))
    }
    #[inline(always)]
    fn flipped_by(self, sign: Self) -> Self {
        Self(each!(|n| f64::from_bits(
            self.0[n].to_bits() ^ (sign.0[n].to_bits() & SIGN)
        )))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(each!(|n| self.0[n].max(other.0[n])))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(each!(|n| self.0[n].min(other.0[n])))
    }
    #[inline(always)]
    fn exceeds(self, other: Self) -> Self::Mask {
        each!(|n| self.0[n] > other.0[n])
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(each!(|n| f64::select(mask[n], yes.0[n], no.0[n])))
    }
    #[inline(always)]
    fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        each!(|n| a[n] & b[n])
    }
    #[inline(always)]
    fn bits(mask: Self::Mask) -> u32 {
        let [a, b, c, d] = each!(|n| u32::from(mask[n]) << n);
        a | b | c | d
    }
}
