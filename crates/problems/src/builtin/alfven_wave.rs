//! A large-amplitude Alfvén wave.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, require, slower_than_light};
use crate::frame::Frame;
use crate::lorentz::boost;
use crate::solution::Solution;

/// In its own frame the wave is steady, with B = b0 (normal_field, cos φ, sin φ),
/// sin φ = amplitude × sin kx and v = B / √(w + B²).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AlfvenWave {
    /// Strength of the rotating field.
    b0: f64,
    rho: f64,
    p: f64,
    /// The field along the wave vector, as a fraction of `b0`.
    normal_field: f64,
    /// The sine of the largest turn of the field.
    amplitude: f64,
    /// Velocity of the pattern along the wave vector.
    speed: f64,
    /// Wavelengths across the domain along each axis, which also set the direction.
    waves: [f64; 3],
}

impl Default for AlfvenWave {
    fn default() -> Self {
        Self {
            b0: 50.0,
            rho: 1.0,
            p: 1.0,
            normal_field: 0.3,
            amplitude: 0.3,
            speed: -0.5,
            waves: [1.0, 0.0, 0.0],
        }
    }
}

impl AlfvenWave {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        positive(&[("rho", self.rho), ("p", self.p)])?;
        finite(&[("b0", self.b0), ("normal_field", self.normal_field)])?;
        slower_than_light(&[("speed", self.speed)])?;
        require(
            self.amplitude.abs() < 1.0,
            "amplitude",
            self.amplitude,
            "between -1 and 1",
        )?;
        context.check_direction("waves", self.waves)?;

        let k = context.wave_vector(self.waves);
        let frame = Frame::along(k);
        let enthalpy = context.eos.enthalpy(self.rho, self.p);
        Ok(Solution::evolving(move |position, time| {
            let sine = self.amplitude * (k.dot(position) - k.norm() * self.speed * time).sin();
            let b = Vec3::new(self.normal_field, (1.0 - sine * sine).sqrt(), sine) * self.b0;
            let steady = State::new(self.rho, self.p, b / enthalpy.sqrt(), b);
            frame.to_grid(boost(steady, self.speed))
        }))
    }
}
