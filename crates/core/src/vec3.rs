//! Three-vectors, so that physics reads like its equations.

use std::ops::{Add, Div, Mul, Neg, Sub};

use splitmhd_simd::Real;

/// A Cartesian three-vector.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vec3<R = f64> {
    /// The x component.
    pub x: R,
    /// The y component.
    pub y: R,
    /// The z component.
    pub z: R,
}

impl Vec3 {
    /// The zero vector.
    pub const ZERO: Self = Self::new(0.0, 0.0, 0.0);
}

impl<R> Vec3<R> {
    /// The vector with these components.
    #[inline(always)]
    pub const fn new(x: R, y: R, z: R) -> Self {
        Self { x, y, z }
    }

    /// The components as `[x, y, z]`.
    #[inline(always)]
    pub fn to_array(self) -> [R; 3] {
        [self.x, self.y, self.z]
    }
}

impl<R: Real> Vec3<R> {
    /// The scalar product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        self.z
            .mul_add(other.z, self.y.mul_add(other.y, self.x * other.x))
    }

    /// The vector product.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y.mul_add(other.z, -(self.z * other.y)),
            self.z.mul_add(other.x, -(self.x * other.z)),
            self.x.mul_add(other.y, -(self.y * other.x)),
        )
    }

    /// `self × other + term`.
    #[inline(always)]
    pub(crate) fn cross_add(self, other: Self, term: Self) -> Self {
        Self::new(
            self.y.mul_add(other.z, self.z.mul_add(-other.y, term.x)),
            self.z.mul_add(other.x, self.x.mul_add(-other.z, term.y)),
            self.x.mul_add(other.y, self.y.mul_add(-other.x, term.z)),
        )
    }

    /// The squared length.
    #[inline(always)]
    pub fn norm_squared(self) -> R {
        self.dot(self)
    }

    /// The length.
    #[inline(always)]
    pub fn norm(self) -> R {
        self.norm_squared().sqrt()
    }

    /// `self * factor + term`, each component rounded once.
    #[inline(always)]
    pub fn mul_add(self, factor: R, term: Self) -> Self {
        Self::new(
            self.x.mul_add(factor, term.x),
            self.y.mul_add(factor, term.y),
            self.z.mul_add(factor, term.z),
        )
    }

    /// The zero vector, in every lane.
    #[inline(always)]
    pub fn zero() -> Self {
        let zero = R::splat(0.0);
        Self::new(zero, zero, zero)
    }
}

/// The `vector` with one component replaced.
pub(crate) fn with_part(vector: Vec3, part: usize, value: f64) -> Vec3 {
    let mut parts = vector.to_array();
    parts[part] = value;
    parts.into()
}

impl<R> From<[R; 3]> for Vec3<R> {
    #[inline(always)]
    fn from([x, y, z]: [R; 3]) -> Self {
        Self { x, y, z }
    }
}

impl<R: Real> Add for Vec3<R> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl<R: Real> Sub for Vec3<R> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl<R: Real> Neg for Vec3<R> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}

impl<R: Real> Mul<R> for Vec3<R> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: R) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

impl<R: Real> Div<R> for Vec3<R> {
    type Output = Self;
    #[inline(always)]
    fn div(self, divisor: R) -> Self {
        Self::new(self.x / divisor, self.y / divisor, self.z / divisor)
    }
}
