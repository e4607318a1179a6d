//! Lundquist's force-free rope, at rest or moving along x.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, slower_than_light};
use crate::lorentz::{boost, lorentz_factor};
use crate::solution::Solution;

const FIRST_ROOT_OF_J1: f64 = 3.831_705_970_207_512;

/// In its own frame, Bφ = b0 J₁(αr / radius) and Bz = b0 J₀(αr / radius) inside the rope, and
/// the field is uniform outside. The exact solution takes the domain to be periodic in x.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MagneticRope {
    b0: f64,
    radius: f64,
    rho: f64,
    p: f64,
    speed: f64,
}

impl Default for MagneticRope {
    fn default() -> Self {
        Self {
            b0: 100.0,
            radius: 1.0,
            rho: 1.0,
            p: 1.0,
            speed: 0.8,
        }
    }
}

impl MagneticRope {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        context.require_dims(2)?;
        finite(&[("b0", self.b0)])?;
        positive(&[("radius", self.radius), ("rho", self.rho), ("p", self.p)])?;
        slower_than_light(&[("speed", self.speed)])?;

        let (left, period) = (context.grid.lower[0], context.length(0));
        Ok(Solution::evolving(move |position, time| {
            let start = left + (position.x - self.speed * time - left).rem_euclid(period);
            let (x, y) = (lorentz_factor(self.speed) * start, position.y);
            let r = x.hypot(y);
            let phase = FIRST_ROOT_OF_J1 * (r / self.radius).min(1.0);
            let twist = if r > 0.0 && r < self.radius {
                libm::j1(phase) / r
            } else {
                0.0
            };
            let b = Vec3::new(-y * twist, x * twist, libm::j0(phase)) * self.b0;
            boost(State::new(self.rho, self.p, Vec3::ZERO, b), self.speed)
        }))
    }
}
