//! Exact waves of force-free electrodynamics.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, positive, require, slower_than_light};
use crate::frame::Frame;
use crate::lorentz::boost;
use crate::solution::Solution;

/// With f = amplitude × sin kx and in units of `b0`, the fast wave has B = (1, 1 + f, 0) and
/// E = (0, 0, −f). The Alfvén wave has B = (1, 1, f) and E = (−f, 0, 1) in its own frame.
/// The plasma moves at the drift velocity. Both are exact only in force-free mode.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ForceFreeWave {
    family: ForceFreeFamily,
    b0: f64,
    rho: f64,
    p: f64,
    /// A fraction of `b0`.
    amplitude: f64,
    /// Velocity of the Alfvén wave. The fast wave moves at the speed of light.
    speed: f64,
    /// Wavelengths across the domain along each axis, which also set the direction.
    waves: [f64; 3],
}

impl Default for ForceFreeWave {
    fn default() -> Self {
        Self {
            family: ForceFreeFamily::Fast,
            b0: 1.0,
            rho: 1.0,
            p: 1.0,
            amplitude: 0.3,
            speed: -0.5,
            waves: [1.0, 0.0, 0.0],
        }
    }
}

impl ForceFreeWave {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        positive(&[("b0", self.b0), ("rho", self.rho), ("p", self.p)])?;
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
        Ok(Solution::evolving(move |position, time| {
            let profile =
                |speed: f64| self.amplitude * (k.dot(position) - k.norm() * speed * time).sin();
            frame.to_grid(match self.family {
                ForceFreeFamily::Fast => {
                    let f = profile(1.0);
                    self.drifting(Vec3::new(0.0, 0.0, -f), Vec3::new(1.0, 1.0 + f, 0.0))
                }
                ForceFreeFamily::Alfven => {
                    let f = profile(self.speed);
                    let steady = self.drifting(Vec3::new(-f, 0.0, 1.0), Vec3::new(1.0, 1.0, f));
                    let moving = boost(steady, self.speed);
                    self.drifting(moving.electric_field() / self.b0, moving.b / self.b0)
                }
            })
        }))
    }

    /// Plasma that drifts in the fields `e` and `b`, given in units of `b0`.
    fn drifting(self, e: Vec3, b: Vec3) -> State {
        State::with_velocity(self.rho, self.p, e.cross(b) / b.norm_squared(), b * self.b0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ForceFreeFamily {
    Fast,
    Alfven,
}
