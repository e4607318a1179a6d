//! The curl and the divergence of a vector field, in any of the coordinate systems.

use crate::geometry::Geometry;

/// The derivatives of a vector field at one place, as `[direction][component]`.
#[derive(Clone, Copy, Debug)]
pub struct Gradient {
    /// The part that comes from the change of the components,
    changing: [[f64; 3]; 3],
    /// and that which comes from the turning of the unit vectors.
    turning: [[f64; 3]; 3],
}

impl Gradient {
    /// `partials` are the derivatives of the components by the coordinate of each axis.
    #[inline]
    pub fn new(
        geometry: Geometry,
        position: [f64; 3],
        vector: [f64; 3],
        partials: [[f64; 3]; 3],
    ) -> Self {
        let ([first, second, _], none) = (partials, [0.0; 3]);
        let per_radius = || 1.0 / position[0];
        let (changing, turning) = match geometry {
            Geometry::Cartesian => (partials, [none; 3]),
            Geometry::Cylindrical => {
                let [r, phi, _] = vector.map(|part| part * per_radius());
                ([first, none, second], [none, [-phi, r, 0.0], none])
            }
            Geometry::Spherical => {
                let [r, theta, phi] = vector.map(|part| part * per_radius());
                let cot = 1.0 / position[1].tan();
                (
                    [first, second.map(|part| part * per_radius()), none],
                    [none, [-theta, r, 0.0], [-phi, -cot * phi, r + cot * theta]],
                )
            }
        };
        Self { changing, turning }
    }

    /// The curl.
    #[inline]
    pub fn curl(&self) -> [f64; 3] {
        let of = |direction: usize, part: usize| {
            self.changing[direction][part] + self.turning[direction][part]
        };
        [
            of(1, 2) - of(2, 1),
            of(2, 0) - of(0, 2),
            of(0, 1) - of(1, 0),
        ]
    }

    #[inline]
    fn divergence_terms(&self) -> [f64; 4] {
        let [x, y, z] = [0, 1, 2].map(|n| self.changing[n][n]);
        [x, y, z, self.turning[1][1] + self.turning[2][2]]
    }

    /// The divergence.
    #[inline]
    pub fn divergence(&self) -> f64 {
        self.divergence_terms().iter().sum()
    }

    /// What the divergence would be if none of its terms cancelled.
    pub fn uncancelled_divergence(&self) -> f64 {
        self.divergence_terms().iter().map(|term| term.abs()).sum()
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
