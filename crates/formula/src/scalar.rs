//! The numbers that a program computes with: plain ones, or ones that carry a gradient.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// `f64` or [`Dual`](crate::Dual).
pub trait Scalar:
    Copy
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The number without its gradient.
    fn value(self) -> f64;

    /// The chain rule for a function of `self` with this `value` and `slope`.
    fn chain(self, value: f64, slope: f64) -> Self;

    /// The chain rule for a function of `self` and `other` with these two partial derivatives.
    fn chain_with(self, other: Self, value: f64, slopes: [f64; 2]) -> Self;

    /// `self` to the power `exponent`. A square is a product, unless the exponent has a gradient.
    ///
    /// This is the one place where a gradient can change a value, and only in its last bit.
    fn pow(self, exponent: Self) -> Self;
}

impl Scalar for f64 {
    fn value(self) -> f64 {
        self
    }

    fn chain(self, value: f64, _: f64) -> Self {
        value
    }

    fn chain_with(self, _: Self, value: f64, _: [f64; 2]) -> Self {
        value
    }

    fn pow(self, exponent: Self) -> Self {
        if exponent == 2.0 {
            self * self
        } else {
            self.powf(exponent)
        }
    }
}
