//! The equations in cylindrical and spherical coordinates.
//!
//! Each subsystem has its own sources, so the plasma's hold no B0².
//!
//! The force-free stress is huge, so it is differenced as on a Cartesian grid, at full order, and
//! its sources hold only its anisotropic part. What must be conserved is differenced between
//! weighted faces, at second order. So is all of the plasma's momentum: in a cold, fast wind, any
//! difference between the errors of mass, momentum and energy would outweigh the pressure.
//!
//! The force-free energy is differenced like B0 and S0, since the [drift](super::drift) takes any
//! mismatch between them for dissipation. On a sphere, S0's φ component still keeps its moment.

use splitmhd_grid::Geometry;
use splitmhd_simd::Real;

use super::{
    equation_of_state::EquationOfState,
    perturbation::{interaction_energy, midway_fields},
    split::Conserved,
};
use crate::{variables::Primitive, vec3::Vec3};

/// How the flux of a variable is differenced along a curved axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// As on a straight one, with [sources](Curvature).
    Pointwise,
    /// So that only sources change its integral over the volume.
    Volume,
    /// So that its moment about the axis is conserved.
    Torque,
}

impl Law {
    /// The law of the conserved variable in `slot`. Tracers follow the mass.
    #[inline(always)]
    pub fn of(geometry: Geometry, slot: usize) -> Self {
        let Conserved { field, plasma } = Conserved::SLOT;
        let around = [field.momentum.x, plasma.momentum.x].map(|first| first + geometry.azimuth());
        let axial = [field.b.z, plasma.b.z];
        if slot == around[1] || (slot == around[0] && geometry == Geometry::Spherical) {
            Self::Torque
        } else if plasma.momentum.to_array().contains(&slot)
            || [plasma.energy, plasma.mass].contains(&slot)
            || (geometry == Geometry::Cylindrical && axial.contains(&slot))
        {
            Self::Volume
        } else {
            Self::Pointwise
        }
    }
}

/// The rates of change of one subsystem.
pub struct Gain<R> {
    pub momentum: Vec3<R>,
    pub b: Vec3<R>,
    pub phi: R,
}

/// The diagonal of a symmetric stress, and its entry between the first two components.
pub struct Stress<R> {
    diagonal: Vec3<R>,
    shear: R,
}

impl<R: Real> Stress<R> {
    /// (ab + ba)/2.
    #[inline(always)]
    pub fn product(a: Vec3<R>, b: Vec3<R>) -> Self {
        Self {
            diagonal: Vec3::new(a.x * b.x, a.y * b.y, a.z * b.z),
            shear: a.x.mul_add(b.y, a.y * b.x) * 0.5,
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            diagonal: self.diagonal + other.diagonal,
            shear: self.shear + other.shear,
        }
    }
}

/// The geometric sources at one place.
pub struct Curvature<R> {
    pub geometry: Geometry,
    pub per_radius: R,
    /// cot θ.
    pub cot: f64,
    /// How much more open the upper face is than the lower, along the two axes: nearly 2/r and
    /// cot θ/r, or 1/r and 0. With these a uniform pressure exerts no force.
    pub area_growth: [R; 2],
}

impl<R: Real> Curvature<R> {
    /// For the force-free field, whose stress is −(E0 E0 + B0 B0).
    #[inline(always)]
    pub fn of_field(&self, state: &Primitive<R>) -> Gain<R> {
        let (e, b) = (state.e0, state.b0);
        let Stress {
            diagonal:
                Vec3 {
                    x: radial,
                    y: second,
                    z: third,
                },
            shear,
        } = Stress::product(e, -e).plus(Stress::product(b, -b));
        let zero = R::splat(0.0);
        let force = if self.geometry == Geometry::Cylindrical {
            Vec3::new(second - radial, shear * -2.0, e.x * e.z + b.x * b.z)
        } else {
            let outwards = (second - radial) + (third - radial) - shear * self.cot;
            Vec3::new(outwards, (third - second) * self.cot - shear * 3.0, zero)
        };
        self.gain(force * self.per_radius, e, b)
    }

    /// For the force-free field's energy, whose flux is E0 × B0.
    #[inline(always)]
    pub fn of_field_energy(&self, state: &Primitive<R>) -> R {
        let flux = state.e0.cross(state.b0);
        if self.geometry == Geometry::Cylindrical {
            -flux.x * self.per_radius
        } else {
            -(flux.x * 2.0 + flux.y * self.cot) * self.per_radius
        }
    }

    /// For the plasma and the field's perturbation.
    #[inline(always)]
    pub fn of_plasma<const PERTURBED: bool>(
        &self,
        state: &Primitive<R>,
        eos: EquationOfState,
    ) -> Gain<R> {
        let mut stress = Stress::product(state.u, state.u * eos.enthalpy(state.rho, state.p));
        let mut pressure = state.p;
        if PERTURBED {
            let ((e, b), twice) = (midway_fields(state), R::splat(-2.0));
            stress = stress
                .plus(Stress::product(e, state.e1 * twice))
                .plus(Stress::product(b, state.b1 * twice));
            pressure = pressure + interaction_energy(state);
        }
        self.gain(self.force(stress, pressure), state.e1, state.b1)
    }

    /// The force of a `stress` and a `pressure` whose fluxes are weighted with the faces' areas.
    #[inline(always)]
    pub fn force(&self, stress: Stress<R>, pressure: R) -> Vec3<R> {
        let zero = R::splat(0.0);
        let (second, third) = (stress.diagonal.y + pressure, stress.diagonal.z + pressure);
        if self.geometry == Geometry::Cylindrical {
            Vec3::new(second * self.area_growth[0], zero, zero)
        } else {
            let per_radius = self.area_growth[0] * 0.5;
            Vec3::new(
                (second + third) * per_radius,
                third * self.area_growth[1] - stress.shear * per_radius,
                zero,
            )
        }
    }

    /// Adds the sources of Faraday's law and of Φ.
    #[inline(always)]
    fn gain(&self, momentum: Vec3<R>, e: Vec3<R>, b: Vec3<R>) -> Gain<R> {
        let (k, cot) = (self.per_radius, self.cot);
        if self.geometry == Geometry::Cylindrical {
            return Gain {
                momentum,
                b: Vec3::zero(),
                phi: -b.x * k,
            };
        }
        Gain {
            momentum,
            b: Vec3::new(e.z * -cot, e.z, -e.y) * k,
            phi: -(b.x * 2.0 + b.y * cot) * k,
        }
    }
}
