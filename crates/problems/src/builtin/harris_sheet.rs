//! A current sheet held open by gas pressure.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive};
use crate::solution::Solution;

/// By = b0 tanh(x / width), at uniform total pressure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HarrisSheet {
    b0: f64,
    width: f64,
    rho: f64,
    /// Pressure far from the sheet.
    p: f64,
}

impl Default for HarrisSheet {
    fn default() -> Self {
        Self {
            b0: 500.0,
            width: 0.02,
            rho: 1.0,
            p: 1.0,
        }
    }
}

impl HarrisSheet {
    pub(crate) fn solution(self, _: &Context) -> Result<Solution, ProblemError> {
        finite(&[("b0", self.b0)])?;
        positive(&[("width", self.width), ("rho", self.rho), ("p", self.p)])?;

        Ok(Solution::equilibrium(move |position| {
            let (field, pressure) = profile(self.b0, position.x / self.width);
            State::new(
                self.rho,
                self.p + pressure,
                Vec3::ZERO,
                Vec3::new(0.0, field, 0.0),
            )
        }))
    }
}

/// The reversing field and the extra gas pressure, `depth` widths from the middle of a sheet.
pub(super) fn profile(b0: f64, depth: f64) -> (f64, f64) {
    (b0 * depth.tanh(), 0.5 * (b0 / depth.cosh()).powi(2))
}
