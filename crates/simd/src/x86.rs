//! x86 vectors as a [`Real`].

use std::ops::Neg;

pub use pulp::x86::{V3, V3_512b, V4};

use crate::{pair::Pair, real::Real};

/// An instruction set whose proof of presence can be made on demand, so that constants in
/// kernels need no extra argument. Only `vectorised!` may name a [`Lanes`] type: it holds a real
/// proof, which is what makes [`Token::assume`] sound.
pub trait Token: pulp::Simd {
    fn assume() -> Self;
    fn bits(mask: Self::m64s) -> u32;
    /// The larger magnitude, where one instruction does it.
    #[inline(always)]
    fn max_abs(_: Self::f64s, _: Self::f64s) -> Option<Self::f64s> {
        None
    }
}

impl Token for V3 {
    #[inline(always)]
    fn assume() -> Self {
        // SAFETY: only reached inside `vectorised!`, after AVX2 was detected.
        unsafe { Self::new_unchecked() }
    }
    #[inline(always)]
    fn bits(mask: Self::m64s) -> u32 {
        Self::assume().avx._mm256_movemask_pd(bytemuck::cast(mask)) as u32
    }
}

impl Token for V4 {
    #[inline(always)]
    fn assume() -> Self {
        // SAFETY: only reached inside `vectorised!`, after AVX-512 was detected.
        unsafe { Self::new_unchecked() }
    }
    #[inline(always)]
    fn bits(mask: Self::m64s) -> u32 {
        mask.0.into()
    }
    #[inline(always)]
    fn max_abs(a: Self::f64s, b: Self::f64s) -> Option<Self::f64s> {
        const LARGER_WITHOUT_SIGN: i32 = 0b1011;
        let range = Self::assume()
            .avx512dq
            ._mm512_range_pd::<LARGER_WITHOUT_SIGN>(bytemuck::cast(a), bytemuck::cast(b));
        Some(bytemuck::cast(range))
    }
}

impl Token for V3_512b {
    #[inline(always)]
    fn assume() -> Self {
        Self(V3::assume())
    }
    #[inline(always)]
    fn bits(mask: Self::m64s) -> u32 {
        let [low, high] = bytemuck::cast(mask);
        V3::bits(low) | V3::bits(high) << 4
    }
}

/// Makes a closure `FnOnce` alone. Any other is called through a shim that is not inlined, and so
/// is compiled without the instruction set.
#[inline(always)]
pub fn called_once<T, F: FnOnce() -> T>(closure: F) -> F {
    closure
}

/// One vector of `f64`.
#[derive(Clone, Copy)]
pub struct Lanes<S: Token>(S::f64s);

operators!([S: Token] Lanes<S>, |a, b|
    Add add: Self(S::assume().add_f64s(a.0, b.0)),
    Sub sub: Self(S::assume().sub_f64s(a.0, b.0)),
    Mul mul: Self(S::assume().mul_f64s(a.0, b.0)),
    Div div: Self(S::assume().div_f64s(a.0, b.0)),
);

impl<S: Token> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(S::assume().neg_f64s(self.0))
    }
}

impl<S: Token> Real for Lanes<S> {
    type Mask = S::m64s;
    type Wide = Pair<Self>;
    const LANES: usize = S::F64_LANES;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(S::assume().splat_f64s(value))
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        Self(bytemuck::pod_read_unaligned(bytemuck::cast_slice(
            &values[..Self::LANES],
        )))
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[..Self::LANES].copy_from_slice(bytemuck::cast_slice(&[self.0]));
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(S::assume().mul_add_f64s(self.0, factor.0, term.0))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(S::assume().sqrt_f64s(self.0))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(S::assume().abs_f64s(self.0))
    }
    #[inline(always)]
    fn flipped_by(self, sign: Self) -> Self {
        let sign = S::assume().and_f64s(sign.0, Self::splat(-0.0).0);
        Self(S::assume().xor_f64s(self.0, sign))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(S::assume().max_f64s(self.0, other.0))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(S::assume().min_f64s(self.0, other.0))
    }
    #[inline(always)]
    fn max_abs(self, second: Self, third: Self) -> Self {
        if let Some(size) = S::max_abs(self.0, second.0)
            && let Some(size) = S::max_abs(size, third.0)
        {
            return Self(size);
        }
        self.abs().max(second.abs()).max(third.abs())
    }
    #[inline(always)]
    fn exceeds(self, other: Self) -> Self::Mask {
        S::assume().greater_than_f64s(self.0, other.0)
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(S::assume().select_f64s(mask, yes.0, no.0))
    }
    #[inline(always)]
    fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask {
        S::assume().and_m64s(a, b)
    }
    #[inline(always)]
    fn bits(mask: Self::Mask) -> u32 {
        S::bits(mask)
    }
}
