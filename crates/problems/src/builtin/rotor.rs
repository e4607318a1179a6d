//! The relativistic rotor.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, slower_than_light};
use crate::solution::Solution;

/// A dense disc spins rigidly about the z axis, in gas at rest and a uniform field along x.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rotor {
    b0: f64,
    radius: f64,
    rim_speed: f64,
    rho_inside: f64,
    rho_outside: f64,
    p: f64,
}

impl Default for Rotor {
    fn default() -> Self {
        Self {
            b0: 1.0,
            radius: 0.1,
            rim_speed: 0.995,
            rho_inside: 10.0,
            rho_outside: 1.0,
            p: 1.0,
        }
    }
}

impl Rotor {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        context.require_dims(2)?;
        finite(&[("b0", self.b0)])?;
        positive(&[
            ("radius", self.radius),
            ("rho_inside", self.rho_inside),
            ("rho_outside", self.rho_outside),
            ("p", self.p),
        ])?;
        slower_than_light(&[("rim_speed", self.rim_speed)])?;

        let b = Vec3::new(self.b0, 0.0, 0.0);
        Ok(Solution::initial(move |position| {
            let around = Vec3::new(-position.y, position.x, 0.0) / self.radius;
            if around.norm_squared() < 1.0 {
                State::with_velocity(self.rho_inside, self.p, around * self.rim_speed, b)
            } else {
                State::new(self.rho_outside, self.p, Vec3::ZERO, b)
            }
        }))
    }
}
