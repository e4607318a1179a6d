//! Fast and slow magnetosonic speeds.

use serde::{Deserialize, Serialize};
use splitmhd_core::EquationOfState;

/// The branch of a magnetosonic wave or shock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Family {
    /// Gas and magnetic pressure rise together.
    Fast,
    /// Magnetic pressure falls where gas pressure rises.
    Slow,
}

/// Plasma in its rest frame, as a plane wave meets it.
#[derive(Clone, Copy)]
pub(crate) struct Medium {
    pub(crate) eos: EquationOfState,
    pub(crate) rho: f64,
    pub(crate) p: f64,
    /// The square of the field along the wave's normal.
    pub(crate) normal_squared: f64,
    /// The square of the field across it.
    pub(crate) tangent_squared: f64,
}

impl Medium {
    /// The wave's four-speed γc.
    ///
    /// The dispersion relation is solved for (γc)² rather than c², which keeps every digit when
    /// c is close to the speed of light.
    pub(crate) fn four_speed(self, family: Family) -> f64 {
        let Self { eos, rho, p, .. } = self;
        let stiffness = eos.stiffness(rho, p).0;
        let quartic = eos.plain_enthalpy(rho, p) - stiffness;
        let constant = stiffness / eos.plain_enthalpy(rho, p) * self.normal_squared;
        let quadratic = stiffness + self.normal_squared + self.tangent_squared - constant;
        let discriminant = (quadratic * quadratic - 4.0 * quartic * constant).max(0.0);
        let half_sum = 0.5 * (quadratic + discriminant.sqrt());
        match family {
            Family::Fast => (half_sum / quartic).sqrt(),
            Family::Slow => (constant / half_sum).sqrt(),
        }
    }
}

/// The point between `low` and `high`, to the last bit, from which `is_past` holds.
pub(crate) fn bisect(mut low: f64, mut high: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = 0.5 * (low + high);
        if !(low < middle && middle < high) {
            return middle;
        }
        if is_past(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
}
