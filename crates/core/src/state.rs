//! The state of one cell between steps.

use crate::{variables, vec3::Vec3};

/// The nine numbers that describe a cell, in units where c = 1 and 4π is absorbed into the field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// Rest-mass density in the plasma's frame.
    pub rho: f64,
    /// Gas pressure.
    pub p: f64,
    /// Spatial part of the four-velocity, γv.
    pub u: Vec3,
    /// Magnetic field in the grid's frame.
    pub b: Vec3,
    /// The divergence-cleaning potential Φ, which starts at zero.
    pub phi: f64,
}

impl State {
    /// The names of the numbers in [`State::to_array`].
    #[doc(hidden)]
    pub const NAMES: [&str; 9] = variables::NAMES;

    /// A state with the four-velocity `u`.
    pub fn new(rho: f64, p: f64, u: Vec3, b: Vec3) -> Self {
        Self {
            rho,
            p,
            u,
            b,
            phi: 0.0,
        }
    }

    /// A state with the three-velocity `v`, which must be slower than light.
    pub fn with_velocity(rho: f64, p: f64, v: Vec3, b: Vec3) -> Self {
        Self::new(rho, p, v / (1.0 - v.norm_squared()).sqrt(), b)
    }

    /// The numbers in the order of [`State::NAMES`].
    #[doc(hidden)]
    #[inline]
    pub fn to_array(&self) -> [f64; 9] {
        let Self { rho, p, u, b, phi } = *self;
        [rho, p, u.x, u.y, u.z, b.x, b.y, b.z, phi]
    }

    /// The inverse of [`State::to_array`].
    #[doc(hidden)]
    #[inline]
    pub fn from_array([rho, p, ux, uy, uz, bx, by, bz, phi]: [f64; 9]) -> Self {
        Self {
            rho,
            p,
            u: Vec3::new(ux, uy, uz),
            b: Vec3::new(bx, by, bz),
            phi,
        }
    }

    /// Whether every number is finite, and density and pressure are positive.
    pub fn is_physical(&self) -> bool {
        self.rho > 0.0 && self.p > 0.0 && self.to_array().iter().all(|value| value.is_finite())
    }

    /// The Lorentz factor γ.
    pub fn lorentz(&self) -> f64 {
        (1.0 + self.u.norm_squared()).sqrt()
    }

    /// The three-velocity v.
    pub fn velocity(&self) -> Vec3 {
        self.u / self.lorentz()
    }

    /// The electric field E = −v × B.
    pub fn electric_field(&self) -> Vec3 {
        self.b.cross(self.velocity())
    }

    /// The enthalpy density w = ρ + Γp/(Γ − 1), for the ratio of specific heats `gamma`.
    pub fn enthalpy(&self, gamma: f64) -> f64 {
        self.rho + gamma / (gamma - 1.0) * self.p
    }

    /// The magnetisation σ = b²/w, where b is the field in the plasma's frame.
    pub fn sigma(&self, gamma: f64) -> f64 {
        self.comoving_field_squared() / self.enthalpy(gamma)
    }

    /// b² = B² − E².
    #[doc(hidden)]
    #[inline]
    pub fn comoving_field_squared(&self) -> f64 {
        let along = self.u.dot(self.b);
        (self.b.norm_squared() + along * along) / (1.0 + self.u.norm_squared())
    }

    /// The plasma's energy density wγ² − p, rest mass included.
    pub fn plasma_energy(&self, gamma: f64) -> f64 {
        self.enthalpy(gamma) * (1.0 + self.u.norm_squared()) - self.p
    }

    /// The field's energy density (E² + B²)/2.
    pub fn field_energy(&self) -> f64 {
        0.5 * (self.electric_field().norm_squared() + self.b.norm_squared())
    }
}
