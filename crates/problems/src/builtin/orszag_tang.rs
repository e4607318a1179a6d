//! The relativistic Orszag-Tang vortex.

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, slower_than_light};
use crate::solution::Solution;

/// v = speed (−sin y, sin x, 0) / √2 and B = b0 (−sin y, sin 2x, 0), with the domain as one period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OrszagTang {
    b0: f64,
    rho: f64,
    p: f64,
    /// The peak speed.
    speed: f64,
}

impl Default for OrszagTang {
    fn default() -> Self {
        Self {
            b0: 1.0,
            rho: 1.0,
            p: 1.0,
            speed: 0.75,
        }
    }
}

impl OrszagTang {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        context.require_dims(2)?;
        finite(&[("b0", self.b0)])?;
        positive(&[("rho", self.rho), ("p", self.p)])?;
        slower_than_light(&[("speed", self.speed)])?;

        let k = context.wave_vector([1.0, 1.0, 0.0]);
        Ok(Solution::initial(move |position| {
            let (x, y) = (k.x * position.x, k.y * position.y);
            let v = Vec3::new(-y.sin(), x.sin(), 0.0) * (self.speed / SQRT_2);
            let b = Vec3::new(-y.sin(), (2.0 * x).sin(), 0.0) * self.b0;
            State::with_velocity(self.rho, self.p, v, b)
        }))
    }
}
