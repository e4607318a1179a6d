//! The tearing instability of a Harris sheet.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::builtin::harris_sheet;
use crate::context::Context;
use crate::error::{ProblemError, finite, positive, require};
use crate::ripples::Ripples;
use crate::solution::Solution;

/// Every cell sums every mode, so an absurd count would look like a hang.
const MAX_MODE: usize = 1000;

/// Bx = b0 tanh(y / width), perturbed by sine waves in By. They do not depend on y, so div B = 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tearing {
    b0: f64,
    width: f64,
    rho: f64,
    /// Pressure far from the sheet.
    p: f64,
    /// Uniform Bz, as a fraction of `b0`.
    guide_field: f64,
    /// Amplitude of each mode along x, as a fraction of `b0`.
    amplitude: f64,
    /// The fewest and the most wavelengths across the domain along x.
    modes: [usize; 2],
    /// In 3D, the most wavelengths along z.
    z_modes: usize,
    /// Sets the phases. A lone mode has none.
    seed: u64,
}

impl Default for Tearing {
    fn default() -> Self {
        Self {
            b0: 500.0,
            width: 0.01,
            rho: 1.0,
            p: 1.0,
            guide_field: 0.0,
            amplitude: 1e-5,
            modes: [1, 20],
            z_modes: 4,
            seed: 1,
        }
    }
}

impl Tearing {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        context.require_dims(2)?;
        finite(&[
            ("b0", self.b0),
            ("guide_field", self.guide_field),
            ("amplitude", self.amplitude),
        ])?;
        positive(&[("width", self.width), ("rho", self.rho), ("p", self.p)])?;
        let [first, last] = self.modes;
        let in_order = 1 <= first && first <= last && last <= MAX_MODE;
        let rule = format!("[first, last] with 1 <= first <= last <= {MAX_MODE}");
        require(in_order, "modes", self.modes, &rule)?;
        let rule = format!("at most {MAX_MODE}");
        require(self.z_modes <= MAX_MODE, "z_modes", self.z_modes, &rule)?;

        let tilts = if context.grid.dims == 3 {
            self.z_modes as i64
        } else {
            0
        };
        let waves =
            (first..=last).flat_map(|x| (-tilts..=tilts).map(move |z| [x as f64, 0.0, z as f64]));
        let seed = (first < last || tilts > 0).then_some(self.seed);
        let ripples = Ripples::new(waves.map(|waves| context.wave_vector(waves)), seed);
        // The tilted copies of a mode share its power, so that 2D and 3D runs start alike.
        let amplitude = self.amplitude * self.b0 / ((2 * tilts + 1) as f64).sqrt();
        Ok(Solution::initial(move |position| {
            let (field, pressure) = harris_sheet::profile(self.b0, position.y / self.width);
            let b = Vec3::new(
                field,
                amplitude * ripples.at(position),
                self.guide_field * self.b0,
            );
            State::new(self.rho, self.p + pressure, Vec3::ZERO, b)
        }))
    }
}
