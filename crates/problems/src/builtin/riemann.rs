//! Two uniform states that meet at a plane.

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, require};
use crate::frame::Frame;
use crate::solution::Solution;

/// Vectors are given on the grid's axes. The default is the relativistic Brio-Wu shock tube.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Riemann {
    /// Distance of the front from the origin, along `direction`.
    position: f64,
    /// The normal, from left to right.
    direction: [f64; 3],
    left: Uniform,
    right: Uniform,
}

impl Default for Riemann {
    fn default() -> Self {
        Self {
            position: 0.0,
            direction: [1.0, 0.0, 0.0],
            left: Uniform {
                rho: 1.0,
                p: 1.0,
                v: [0.0; 3],
                b: [0.5, 1.0, 0.0],
            },
            right: Uniform {
                rho: 0.125,
                p: 0.1,
                v: [0.0; 3],
                b: [0.5, -1.0, 0.0],
            },
        }
    }
}

impl Riemann {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        finite(&[("position", self.position)])?;
        context.check_direction("direction", self.direction)?;
        let (left, right) = (self.left.state("left")?, self.right.state("right")?);

        let normal = Frame::along(self.direction.into()).normal;
        let monopoles = (left.b - right.b).dot(normal).abs();
        let rule = format!(
            "such that its normal component equals that of left.b, {}, or else div B is not zero",
            left.b.dot(normal)
        );
        // Allows for the rounding of an oblique field that was typed in by hand.
        require(
            monopoles <= 1e-6 * left.b.norm(),
            "right.b",
            self.right.b,
            &rule,
        )?;
        let front = self.position + context.tie_break();
        Ok(Solution::initial(move |position| {
            if normal.dot(position) < front {
                left
            } else {
                right
            }
        }))
    }
}

/// One side of the problem.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Uniform {
    rho: f64,
    p: f64,
    /// The three-velocity.
    #[serde(default)]
    v: [f64; 3],
    /// The field in the grid's frame.
    #[serde(default)]
    b: [f64; 3],
}

impl Uniform {
    fn state(self, side: &str) -> Result<State, ProblemError> {
        let [rho, p, v, b] = ["rho", "p", "v", "b"].map(|name| format!("{side}.{name}"));
        positive(&[(&rho, self.rho), (&p, self.p)])?;
        finite(&self.b.map(|part| (b.as_str(), part)))?;
        let velocity = Vec3::from(self.v);
        require(
            velocity.norm_squared() < 1.0,
            &v,
            self.v,
            "slower than light, |v| < 1",
        )?;
        Ok(State::with_velocity(
            self.rho,
            self.p,
            velocity,
            self.b.into(),
        ))
    }
}
