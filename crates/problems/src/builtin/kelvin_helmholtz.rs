//! A magnetised shear layer.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, slower_than_light};
use crate::solution::Solution;

/// vx = speed × tanh(y / width), perturbed by one wavelength of uy that fades over four widths.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct KelvinHelmholtz {
    /// The field along the flow.
    b0: f64,
    /// Bz in the plasma's frame, as a multiple of `b0`.
    guide_field: f64,
    rho: f64,
    p: f64,
    /// Speed of each stream.
    speed: f64,
    width: f64,
    /// The peak of uy.
    amplitude: f64,
}

impl Default for KelvinHelmholtz {
    fn default() -> Self {
        Self {
            b0: 0.2,
            guide_field: 10.0,
            rho: 1.0,
            p: 1.0,
            speed: 0.25,
            width: 0.05,
            amplitude: 0.01,
        }
    }
}

impl KelvinHelmholtz {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        context.require_dims(2)?;
        finite(&[
            ("b0", self.b0),
            ("guide_field", self.guide_field),
            ("amplitude", self.amplitude),
        ])?;
        positive(&[("rho", self.rho), ("p", self.p), ("width", self.width)])?;
        slower_than_light(&[("speed", self.speed)])?;

        let k = context.wave_vector([1.0, 0.0, 0.0]);
        let b = Vec3::new(self.b0, 0.0, self.guide_field * self.b0);
        Ok(Solution::initial(move |position| {
            let depth = position.y / self.width;
            let v = Vec3::new(self.speed * depth.tanh(), 0.0, 0.0);
            let mut state = State::with_velocity(self.rho, self.p, v, b);
            // Bz is uniform in the plasma's frame, which keeps the total pressure uniform.
            state.b.z *= state.lorentz();
            // This sign puts the vortex at x = 0.
            state.u.y = -self.amplitude * k.dot(position).sin() * (-(0.25 * depth).powi(2)).exp();
            state
        }))
    }
}
