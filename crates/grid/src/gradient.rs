//! The curl and the divergence of a vector field, in any of the coordinate systems.

use std::ops::{Add, Mul, Neg, Sub};

use crate::geometry::Geometry;

/// The derivatives of a vector field at one place, as `[direction][component]`. The numbers are
/// `f64`s, or SIMD vectors of them.
#[derive(Clone, Copy, Debug)]
pub struct Gradient<T = f64> {
    /// The part that comes from the change of the components,
    changing: [[T; 3]; 3],
    /// and that which comes from the turning of the unit vectors.
    turning: [[T; 3]; 3],
}

impl Gradient {
    /// `partials` are the derivatives of the components by the coordinate of each axis.
    #[inline]
    pub fn new(
        geometry: Geometry,
        position: [f64; 3],
        vector: [f64; 3],
        mut partials: [[f64; 3]; 3],
    ) -> Self {
        let mut curvature = [0.0; 2];
        if geometry.is_curved() {
            curvature[0] = 1.0 / position[0];
        }
        if geometry == Geometry::Spherical {
            curvature[1] = 1.0 / position[1].tan();
            partials[1] = partials[1].map(|part| part * curvature[0]);
        }
        Self::from_slopes(geometry, curvature, vector, partials, 0.0)
    }

    /// What the divergence would be if none of its terms cancelled.
    pub fn uncancelled_divergence(&self) -> f64 {
        self.divergence_terms().iter().map(|term| term.abs()).sum()
    }
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Neg<Output = T>> Gradient<T> {
    /// `slopes` are the derivatives of the components by the length along each axis. A curved grid
    /// also needs 1/r, and a sphere cot θ.
    #[inline(always)]
    pub fn from_slopes(
        geometry: Geometry,
        [per_radius, cot]: [T; 2],
        vector: [T; 3],
        slopes: [[T; 3]; 3],
        zero: T,
    ) -> Self {
        let ([first, second, _], none) = (slopes, [zero; 3]);
        let parts = [
            vector[0] * per_radius,
            vector[1] * per_radius,
            vector[2] * per_radius,
        ];
        let (changing, turning) = match geometry {
            Geometry::Cartesian => (slopes, [none; 3]),
            Geometry::Cylindrical => {
                let [r, phi, _] = parts;
                ([first, none, second], [none, [-phi, r, zero], none])
            }
            Geometry::Spherical => {
                let [r, theta, phi] = parts;
                (
                    [first, second, none],
                    [none, [-theta, r, zero], [-phi, -cot * phi, r + cot * theta]],
                )
            }
        };
        Self { changing, turning }
    }

    #[inline(always)]
    fn of(&self, direction: usize, part: usize) -> T {
        self.changing[direction][part] + self.turning[direction][part]
    }

    /// The curl.
    #[inline(always)]
    pub fn curl(&self) -> [T; 3] {
        [
            self.of(1, 2) - self.of(2, 1),
            self.of(2, 0) - self.of(0, 2),
            self.of(0, 1) - self.of(1, 0),
        ]
    }

    /// The derivative along a vector a, (a·∇) of the field.
    #[inline(always)]
    pub fn along(&self, a: [T; 3]) -> [T; 3] {
        let mut result = a;
        for (part, sum) in result.iter_mut().enumerate() {
            *sum = a[0] * self.of(0, part) + a[1] * self.of(1, part) + a[2] * self.of(2, part);
        }
        result
    }

    #[inline(always)]
    fn divergence_terms(&self) -> [T; 4] {
        let (changing, turning) = (&self.changing, &self.turning);
        [
            changing[0][0],
            changing[1][1],
            changing[2][2],
            turning[1][1] + turning[2][2],
        ]
    }

    /// The divergence.
    #[inline(always)]
    pub fn divergence(&self) -> T {
        let [x, y, z, turning] = self.divergence_terms();
        x + y + z + turning
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rigid_rotation_and_expansion_have_their_curl_and_divergence() {
        // v = ẑ × x + 5x has the curl 2ẑ and the divergence 15.
        let (r, second) = (1.7, 0.6_f64);
        let (sin, cos) = second.sin_cos();
        for (geometry, vector, partials) in [
            (
                Geometry::Cylindrical,
                [5.0 * r, r, 5.0 * second],
                [[5.0, 1.0, 0.0], [0.0, 0.0, 5.0], [0.0; 3]],
            ),
            (
                Geometry::Spherical,
                [5.0 * r, 0.0, r * sin],
                [[5.0, 0.0, sin], [0.0, 0.0, r * cos], [0.0; 3]],
            ),
        ] {
            let position = [r, second, 0.0];
            let gradient = Gradient::new(geometry, position, vector, partials);
            assert!((gradient.divergence() - 15.0).abs() < 1e-14);
            let mut pairs = gradient.curl().into_iter().zip(geometry.along_z(position));
            assert!(pairs.all(|(curl, z)| (curl - 2.0 * z).abs() < 1e-14));
        }
    }
}
