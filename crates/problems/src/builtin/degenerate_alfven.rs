//! A static field that rotates across the grid.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive};
use crate::frame::Frame;
use crate::solution::Solution;

/// B = b0 (0, cos kx, sin kx). Only numerical resistivity makes it decay, so it measures that.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DegenerateAlfven {
    b0: f64,
    rho: f64,
    p: f64,
    /// Wavelengths across the domain along each axis, which also set the direction.
    waves: [f64; 3],
}

impl Default for DegenerateAlfven {
    fn default() -> Self {
        Self {
            b0: 50.0,
            rho: 1.0,
            p: 1.0,
            waves: [1.0, 0.0, 0.0],
        }
    }
}

impl DegenerateAlfven {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        positive(&[("rho", self.rho), ("p", self.p)])?;
        finite(&[("b0", self.b0)])?;
        context.check_direction("waves", self.waves)?;

        let k = context.wave_vector(self.waves);
        let frame = Frame::along(k);
        Ok(Solution::equilibrium(move |position| {
            let (sine, cosine) = k.dot(position).sin_cos();
            let b = Vec3::new(0.0, cosine, sine) * self.b0;
            frame.to_grid(State::new(self.rho, self.p, Vec3::ZERO, b))
        }))
    }
}
