//! Numbers that carry their gradient, which makes the curl of a potential exact to rounding.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::scalar::Scalar;

/// A value and its derivatives along x, y and z.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    /// The number itself.
    pub value: f64,
    /// Its derivative by each coordinate.
    pub gradient: [f64; 3],
}

impl Dual {
    /// The coordinate along `axis`.
    pub fn coordinate(value: f64, axis: usize) -> Self {
        let mut gradient = [0.0; 3];
        gradient[axis] = 1.0;
        Self { value, gradient }
    }
}

impl Scalar for Dual {
    fn value(self) -> f64 {
        self.value
    }

    fn chain(self, value: f64, slope: f64) -> Self {
        // An infinite slope must not spoil a zero derivative, as in sqrt(x² + y²) at the origin.
        let gradient = self
            .gradient
            .map(|inner| if inner == 0.0 { 0.0 } else { slope * inner });
        Self { value, gradient }
    }

    fn chain_with(self, other: Self, value: f64, slopes: [f64; 2]) -> Self {
        let first = self.chain(value, slopes[0]).gradient;
        let second = other.chain(value, slopes[1]).gradient;
        let gradient = [0, 1, 2].map(|axis| first[axis] + second[axis]);
        Self { value, gradient }
    }

    fn pow(self, exponent: Self) -> Self {
        let (base, power) = (self.value, exponent.value);
        if power == 2.0 && exponent.gradient == [0.0; 3] {
            return self * self;
        }
        let value = base.powf(power);
        let by_base = if power == 0.0 {
            0.0
        } else {
            power * base.powf(power - 1.0)
        };
        self.chain_with(exponent, value, [by_base, value * base.ln()])
    }
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self {
            value,
            gradient: [0.0; 3],
        }
    }
}

impl Add for Dual {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.chain_with(other, self.value + other.value, [1.0, 1.0])
    }
}

impl Sub for Dual {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.chain_with(other, self.value - other.value, [1.0, -1.0])
    }
}

impl Mul for Dual {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.chain_with(other, self.value * other.value, [other.value, self.value])
    }
}

impl Div for Dual {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let ratio = self.value / other.value;
        self.chain_with(other, ratio, [1.0 / other.value, -ratio / other.value])
    }
}

impl Neg for Dual {
    type Output = Self;
    fn neg(self) -> Self {
        self.chain(-self.value, -1.0)
    }
}
