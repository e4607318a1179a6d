//! A fast or slow rarefaction fan.

use serde::{Deserialize, Serialize};
use splitmhd_core::{EquationOfState, State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, positive, require};
use crate::magnetosonic::Family;
use crate::simple_wave::Fan;
use crate::solution::Solution;

/// The fan spreads from x = 0 into plasma at rest on the left. It ends at `end_pressure`, or where
/// By vanishes if that comes first.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rarefaction {
    family: Family,
    rho: f64,
    p: f64,
    bx: f64,
    by: f64,
    end_pressure: f64,
    /// How long the fan has been spreading when the run starts.
    age: f64,
}

impl Default for Rarefaction {
    fn default() -> Self {
        Self {
            family: Family::Fast,
            rho: 0.01,
            p: 1.0,
            bx: 10.0,
            by: 5.0,
            end_pressure: 1e-3,
            age: 1.0,
        }
    }
}

impl Rarefaction {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        positive(&[("age", self.age)])?;
        let fan = self.fan(context.eos)?;
        Ok(Solution::evolving(move |position, time| {
            fan.state(position.x / (self.age + time))
        }))
    }

    /// Integrates the exact solution for this gas.
    pub fn fan(self, eos: EquationOfState) -> Result<Fan, ProblemError> {
        let end = self.end_pressure;
        positive(&[
            ("rho", self.rho),
            ("p", self.p),
            ("bx", self.bx),
            ("by", self.by),
            ("end_pressure", end),
        ])?;
        require(end < self.p, "end_pressure", end, "below problem.p")?;
        let head = State::new(
            self.rho,
            self.p,
            Vec3::ZERO,
            Vec3::new(self.bx, self.by, 0.0),
        );
        Fan::new(head, self.family, eos, end).ok_or_else(|| ProblemError::OutOfRange {
            key: "end_pressure".to_owned(),
            value: format!("{end:?}"),
            rule: "higher: the fan stops spreading before it gets there".to_owned(),
        })
    }
}
