//! An explosion in a uniform field.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};
use splitmhd_grid::Geometry;

use crate::context::{Context, nonzero_vector};
use crate::error::{ProblemError, finite, positive, require};
use crate::frame::Frame;
use crate::solution::Solution;

/// A hot slab, cylinder or sphere, in one, two or three dimensions, centred on the origin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Blast {
    b0: f64,
    /// Its length does not matter.
    field_direction: [f64; 3],
    radius: f64,
    /// Scale of the tanh profile at the edge.
    width: f64,
    rho_inside: f64,
    p_inside: f64,
    rho_outside: f64,
    p_outside: f64,
}

impl Default for Blast {
    fn default() -> Self {
        Self {
            b0: 0.1,
            field_direction: [1.0, 0.0, 0.0],
            radius: 0.9,
            width: 0.03,
            rho_inside: 1e-2,
            p_inside: 1.0,
            rho_outside: 1e-4,
            p_outside: 3e-5,
        }
    }
}

impl Blast {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        finite(&[("b0", self.b0)])?;
        nonzero_vector("field_direction", self.field_direction)?;
        positive(&[
            ("radius", self.radius),
            ("width", self.width),
            ("rho_inside", self.rho_inside),
            ("p_inside", self.p_inside),
            ("rho_outside", self.rho_outside),
            ("p_outside", self.p_outside),
        ])?;

        let (b, geometry) = (
            Frame::along(self.field_direction.into()).normal * self.b0,
            context.grid.geometry,
        );
        if geometry.is_curved() {
            let is_axial = b.x == 0.0 && b.y == 0.0;
            require(
                is_axial,
                "field_direction",
                self.field_direction,
                "[0, 0, 1] on a curved grid, unless b0 is 0",
            )?;
            let is_radial = geometry == Geometry::Spherical && context.grid.dims == 1;
            require(
                !is_radial || self.b0 == 0.0,
                "b0",
                self.b0,
                "0 on a 1D spherical grid",
            )?;
        }
        Ok(Solution::initial(move |position| {
            let place = position.to_array();
            let b = if geometry.is_curved() {
                Vec3::from(geometry.along_z(place)) * b.z
            } else {
                b
            };
            let inside = 0.5
                * (1.0
                    - ((Vec3::from(geometry.to_cartesian(place)).norm() - self.radius)
                        / self.width)
                        .tanh());
            let blend = |hot: f64, cold: f64| inside * hot + (1.0 - inside) * cold;
            State::new(
                blend(self.rho_inside, self.rho_outside),
                blend(self.p_inside, self.p_outside),
                Vec3::ZERO,
                b,
            )
        }))
    }
}
