//! The heating rule: how much of what the force-free field loses in a step goes to the plasma (48–51).
//!
//! [`HeatingRule::of`] chooses a cell's rule from its [flags](super::flags), and
//! [`EnergyTransfer::find`] applies it.

use splitmhd_simd::Real;

use super::{
    flags::{FRONT, Flags, HOT, NEAR_HEAT, SHEET, SHOCK, STIFF, TENUOUS, WARM, WEAK_SHOCK},
    force_free::ForceFree,
};
use crate::{
    record::{Scalar, record},
    scheme::{Heating, Integrator, Scheme},
    vec3::Vec3,
};

/// The least threshold. A smaller relative loss is rounding error, which at high magnetisation
/// would swamp the plasma.
const ROUNDING_LOSS: f64 = 16.0 * f64::EPSILON;
/// The threshold in a current sheet in tenuous plasma. It is low, since a guide field or a short
/// step makes the loss a small share of the field's energy.
const SHEET_THRESHOLD: f64 = 1e-6;
/// Hot plasma gives back at most this share of its pressure in a step, which leaves it physical.
const MOST_RETURNED: f64 = 0.25;

record! {
    /// When a cell's plasma is heated, and how.
    pub struct HeatingRule {
        /// The share of the field's energy that the loss must exceed: the paper's α_e (50).
        threshold: Scalar,
        /// The share of the lost momentum that goes with the energy.
        momentum_share: Scalar,
        /// The most energy that the plasma pays where the field has gained some, in units of p
        /// until [`HeatingRule::at_pressure`].
        most_returned: Scalar,
    }
}

impl HeatingRule {
    pub const NEVER: Self = Self::above(f64::MAX);
    /// Every loss is passed on, with its momentum. Gains are not.
    pub const WITH_MOMENTUM: Self = Self {
        momentum_share: 1.0,
        ..Self::above(0.0)
    };
    /// Gains are passed on too, so that energy and momentum are conserved.
    pub const CONSERVATIVE: Self = Self {
        most_returned: MOST_RETURNED,
        ..Self::WITH_MOMENTUM
    };

    /// Energy alone is passed on, where the loss exceeds this share of the field's energy.
    pub const fn above(threshold: f64) -> Self {
        Self {
            threshold: threshold.max(ROUNDING_LOSS),
            momentum_share: 0.0,
            most_returned: 0.0,
        }
    }

    /// The rule of a cell with these flags. The first branch that applies decides.
    pub fn of(scheme: &Scheme, flags: Flags, is_last_stage: bool) -> Self {
        let has = |any: Flags| flags & any != 0;
        // The inner stages of a step show a false loss wherever the field moves.
        let finally_above = |threshold| {
            if is_last_stage {
                Self::above(threshold)
            } else {
                Self::NEVER
            }
        };

        if scheme.heating == Heating::Threshold {
            Self::above(scheme.heating_threshold)
        } else if has(FRONT) && (has(TENUOUS) || !has(SHOCK)) {
            Self::NEVER
        } else if !has(TENUOUS) && has(HOT) {
            // Within a step the force-free subsystem squeezes a sheet that the pressure holds up.
            // That shows as a loss beside a gain, and passing on only the loss would make energy.
            Self::CONSERVATIVE
        } else if !has(TENUOUS) && has(SHOCK | WEAK_SHOCK | SHEET) {
            // Shocks need the momentum too, to meet their jump conditions.
            Self::WITH_MOMENTUM
        } else if has(SHOCK) && !has(STIFF) {
            // Here the lost momentum is mostly truncation error, and would fling the plasma.
            Self::above(0.0)
        } else if has(NEAR_HEAT) && has(WARM) && is_last_stage {
            // The field gains a little on a sheet's flanks, and warm plasma can pay for that.
            Self {
                most_returned: MOST_RETURNED,
                ..Self::above(0.0)
            }
        } else if has(SHEET) {
            finally_above(SHEET_THRESHOLD)
        } else if has(TENUOUS) {
            // What is left is truncation error, or comes from divergence cleaning at an open side.
            Self::NEVER
        } else {
            // The truncation error of a step grows with its length, and must stay below this.
            let length = if scheme.integrator == Integrator::Rk43 {
                2.0
            } else {
                1.0
            };
            finally_above(scheme.heating_threshold * length)
        }
    }

    #[inline(always)]
    pub fn splat<R: Real>(self) -> HeatingRule<R> {
        HeatingRule {
            threshold: R::splat(self.threshold),
            momentum_share: R::splat(self.momentum_share),
            most_returned: R::splat(self.most_returned),
        }
    }
}

impl<R: Real> HeatingRule<R> {
    /// The rule for a cell that had the pressure `p` at the start of the step.
    #[inline(always)]
    pub fn at_pressure(self, p: R) -> Self {
        Self {
            most_returned: self.most_returned * p,
            ..self
        }
    }

    /// The rule for a large cell, which takes `1/size_ratio` steps to lose what the smallest loses in one.
    #[inline(always)]
    pub fn for_size_ratio(self, size_ratio: R) -> Self {
        Self {
            threshold: (self.threshold * size_ratio).max(R::splat(ROUNDING_LOSS)),
            ..self
        }
    }
}

/// Energy and momentum densities that pass to the plasma.
#[derive(Clone, Copy, Debug)]
pub struct EnergyTransfer<R> {
    pub energy: R,
    pub momentum: Vec3<R>,
}

impl<R: Real> EnergyTransfer<R> {
    /// The energy and momentum of `field` that B0 and `e0` do not account for, as far as the rule
    /// lets them pass. `None` if no lane has any.
    ///
    /// The momentum is cut to the size of the energy plus what the plasma may return. So the
    /// transfer is time-like but for that sum, and cannot make a physical state unphysical.
    #[inline(always)]
    pub fn find(field: &ForceFree<R>, e0: Vec3<R>, rule: HeatingRule<R>) -> Option<Self> {
        let lost = field.unaccounted_energy(e0);
        let energy = lost.max(-rule.most_returned);
        let significant = energy.abs().exceeds((rule.threshold * field.energy).abs());
        if R::bits(significant) == 0 {
            return None;
        }
        let momentum = field.momentum - e0.cross(field.b);
        let (most, squared) = (energy + rule.most_returned, momentum.norm_squared());
        let too_large = R::both(significant, squared.exceeds(most * most));
        let mut share = rule.momentum_share;
        if R::bits(too_large) != 0 {
            share = R::select(too_large, share * (most / squared.sqrt()), share);
        }
        Some(Self {
            energy: energy.only_where(significant),
            momentum: momentum * share.only_where(significant),
        })
    }
}
