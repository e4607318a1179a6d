//! Two vectors as one [`Real`].
//!
//! Their operations alternate, so the processor has work while each waits for its last result.

use std::ops::Neg;

use crate::real::Real;

/// The lower lanes and the upper ones.
#[derive(Clone, Copy)]
pub struct Pair<R>(R, R);

operators!([R: Real] Pair<R>, |a, b|
    Add add: Self(a.0 + b.0, a.1 + b.1),
    Sub sub: Self(a.0 - b.0, a.1 - b.1),
    Mul mul: Self(a.0 * b.0, a.1 * b.1),
    Div div: Self(a.0 / b.0, a.1 / b.1),
);

impl<R: Real> Neg for Pair<R> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

macro_rules! on_both {
    ($($method:ident($($argument:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $argument: Self)*) -> Self {
            Self(self.0.$method($($argument.0),*), self.1.$method($($argument.1),*))
        }
    )*};
}

impl<R: Real> Real for Pair<R> {
    type Mask = [R::Mask; 2];
    type Wide = Self;
    const LANES: usize = 2 * R::LANES;

    on_both!(
        mul_add(factor, term),
        sqrt(),
        abs(),
        flipped_by(sign),
        max(other),
        min(other),
        max_abs(second, third)
    );

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(R::splat(value), R::splat(value))
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(R::load(values), R::load(&values[R::LANES..]))
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0.store(values);
        self.1.store(&mut values[R::LANES..]);
    }
    #[inline(always)]
    fn exceeds(self, other: Self) -> Self::Mask {
        [self.0.exceeds(other.0), self.1.exceeds(other.1)]
    }
    #[inline(always)]
    fn select([lower, upper]: Self::Mask, yes: Self, no: Self) -> Self {
        Self(R::select(lower, yes.0, no.0), R::select(upper, yes.1, no.1))
    }
    #[inline(always)]
    fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        [R::both(a[0], b[0]), R::both(a[1], b[1])]
    }
    #[inline(always)]
    fn bits([lower, upper]: Self::Mask) -> u32 {
        R::bits(lower) | R::bits(upper) << R::LANES
    }
}
