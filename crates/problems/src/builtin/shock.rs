//! A fast or slow shock that satisfies the jump conditions.

use serde::{Deserialize, Serialize};
use splitmhd_core::{EquationOfState, State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, require, slower_than_light};
use crate::frame::Frame;
use crate::jump::{Jump, Upstream};
use crate::magnetosonic::Family;
use crate::solution::Solution;

/// The upstream plasma is on the left, and is described in its own frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Shock {
    family: Family,
    /// The magnetisation b²/w.
    sigma: f64,
    /// The shock's four-speed over that of a weak wave of its family.
    mach: f64,
    /// Degrees between the field and the normal.
    angle: f64,
    rho: f64,
    p: f64,
    /// The shock's velocity across the grid. Without it the upstream plasma is at rest.
    speed: Option<f64>,
    /// Distance of the front from the origin, along `direction`.
    position: f64,
    /// The normal, from left to right.
    direction: [f64; 3],
}

impl Default for Shock {
    fn default() -> Self {
        Self {
            family: Family::Fast,
            sigma: 1e3,
            mach: 2.0,
            angle: 45.0,
            rho: 1.0,
            p: 1.0,
            speed: None,
            position: 0.0,
            direction: [1.0, 0.0, 0.0],
        }
    }
}

impl Shock {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        finite(&[("position", self.position)])?;
        context.check_direction("direction", self.direction)?;
        let jump = self.jump(context.eos)?;

        let frame = Frame::along(self.direction.into());
        let (left, right) = (frame.to_grid(jump.upstream), frame.to_grid(jump.downstream));
        let start = self.position + context.tie_break();
        Ok(Solution::evolving(move |position, time| {
            if frame.normal.dot(position) < start + jump.speed * time {
                left
            } else {
                right
            }
        }))
    }

    /// Solves the jump conditions for this gas.
    pub fn jump(self, eos: EquationOfState) -> Result<Jump, ProblemError> {
        let Self { mach, angle, .. } = self;
        positive(&[("sigma", self.sigma), ("rho", self.rho), ("p", self.p)])?;
        require(
            mach > 1.0 && mach.is_finite(),
            "mach",
            mach,
            "finite and above 1",
        )?;
        require(
            angle > 0.0 && angle <= 90.0,
            "angle",
            angle,
            "above 0 and at most 90 degrees",
        )?;
        slower_than_light(&[("speed", self.speed.unwrap_or(0.0))])?;

        let (sine, cosine) = angle.to_radians().sin_cos();
        let b = Vec3::new(cosine, sine, 0.0)
            * (self.sigma * eos.plain_enthalpy(self.rho, self.p)).sqrt();
        let state = State::new(self.rho, self.p, Vec3::ZERO, b);
        let upstream = Upstream { state, eos };
        let wave = upstream.wave_four_speed(self.family);
        if self.family == Family::Slow {
            require(
                angle < 90.0,
                "angle",
                angle,
                "below 90 degrees for a slow shock",
            )?;
            let limit = upstream.alfven_four_speed() / wave;
            let rule = format!("below {limit:.6}, where this slow shock reaches the Alfvén speed");
            require(mach < limit, "mach", mach, &rule)?;
        }
        let jump = upstream.jump(mach * wave, self.speed);
        let is_resolved = jump.upstream.is_physical() && jump.downstream.is_physical();
        require(
            is_resolved,
            "mach",
            mach,
            "small enough for double precision at this sigma",
        )?;
        Ok(jump)
    }
}
