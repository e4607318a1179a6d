//! The coordinate systems. The curved ones are symmetric about the z axis.

use serde::{Deserialize, Serialize};

/// A coordinate system. Vectors have orthonormal components.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Geometry {
    /// Axes and components (x, y, z).
    #[default]
    Cartesian,
    /// Axes (r, z), and components (r, φ, z).
    Cylindrical,
    /// Axes (r, θ), and components (r, θ, φ). A 1D grid lies in the equatorial plane.
    Spherical,
}

impl Geometry {
    /// All of them, in the order of their numbers.
    pub const ALL: [Self; 3] = [Self::Cartesian, Self::Cylindrical, Self::Spherical];

    /// The name in configurations and files.
    pub fn name(self) -> &'static str {
        ["cartesian", "cylindrical", "spherical"][self as usize]
    }

    /// Whether the unit vectors change from place to place.
    pub fn is_curved(self) -> bool {
        self != Self::Cartesian
    }

    /// The names of the grid's axes.
    pub fn axes(self) -> [&'static str; 3] {
        [0, 1, 2].map(|axis| self.components()[self.direction(axis)])
    }

    /// The names of a vector's components.
    pub fn components(self) -> [&'static str; 3] {
        [["x", "y", "z"], ["r", "phi", "z"], ["r", "theta", "phi"]][self as usize]
    }

    /// The component that points along an axis of the grid.
    #[inline]
    pub fn direction(self, axis: usize) -> usize {
        match self {
            Self::Cylindrical => [0, 2, 1][axis],
            _ => axis,
        }
    }

    /// The component that points around the symmetry axis, in curved coordinates.
    pub fn azimuth(self) -> usize {
        self.direction(2)
    }

    /// The length of a unit step along an axis, at the first coordinate `r`.
    #[inline]
    pub fn scale(self, axis: usize, r: f64) -> f64 {
        if self == Self::Spherical && axis == 1 {
            r
        } else {
            1.0
        }
    }

    /// The Cartesian form of a position. Curved grids lie in the plane y = 0.
    #[inline]
    pub fn to_cartesian(self, position @ [r, second, _]: [f64; 3]) -> [f64; 3] {
        match self {
            Self::Cartesian => position,
            Self::Cylindrical => [r, 0.0, second],
            Self::Spherical => [r * second.sin(), 0.0, r * second.cos()],
        }
    }

    /// The components of the unit vector along z.
    #[inline]
    pub fn along_z(self, position: [f64; 3]) -> [f64; 3] {
        match self {
            Self::Spherical => [position[1].cos(), -position[1].sin(), 0.0],
            _ => [0.0, 0.0, 1.0],
        }
    }
}
