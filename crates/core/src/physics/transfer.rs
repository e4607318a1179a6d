//! What the force-free field loses in a step, and how much of it the plasma is given (48–51).

use splitmhd_real::Real;

use super::force_free::ForceFree;
use crate::{
    record::{Scalar, record},
    vec3::Vec3,
};

/// The least threshold. A smaller relative loss is rounding error, which at high magnetisation
/// would swamp the plasma.
const ROUNDING_LOSS: f64 = 16.0 * f64::EPSILON;

record! {
    /// When a cell's plasma is heated.
    pub struct Rule {
        /// The share of the field's energy that the loss must exceed: the paper's α_e (50).
        threshold: Scalar,
        /// The share of the lost momentum that goes with the energy.
        momentum_share: Scalar,
    }
}

impl Rule {
    pub const NEVER: Self = Self::above(f64::MAX);
    pub const WITH_MOMENTUM: Self = Self {
        momentum_share: 1.0,
        ..Self::above(0.0)
    };

    #[inline(always)]
    pub fn splat<R: Real>(self) -> Rule<R> {
        Rule {
            threshold: R::splat(self.threshold),
            momentum_share: R::splat(self.momentum_share),
        }
    }

    pub const fn above(threshold: f64) -> Self {
        Self {
            threshold: threshold.max(ROUNDING_LOSS),
            momentum_share: 0.0,
        }
    }
}

impl<R: Real> Rule<R> {
    /// The rule for a large cell, which takes `1/pace` steps to lose what the smallest loses in one.
    #[inline(always)]
    pub fn at_pace(self, pace: R) -> Self {
        Self {
            threshold: (self.threshold * pace).at_least(R::splat(ROUNDING_LOSS)),
            ..self
        }
    }
}

/// Energy and momentum densities that pass to the plasma.
#[derive(Clone, Copy, Debug)]
pub struct Transfer<R> {
    pub energy: R,
    pub momentum: Vec3<R>,
}

impl<R: Real> Transfer<R> {
    /// The energy of `field` that B0 and `e0` do not account for, where the rule lets it pass.
    /// `None` if no lane has any, which is usual.
    ///
    /// The unaccounted momentum is cut to the size of the energy, so the transfer is never
    /// space-like and cannot make a physical state unphysical.
    #[inline(always)]
    pub fn find(field: &ForceFree<R>, e0: Vec3<R>, rule: Rule<R>) -> Option<Self> {
        let lost = field.unaccounted_energy(e0);
        let significant = lost.exceeds((rule.threshold * field.energy).abs());
        if R::bits(significant) == 0 {
            return None;
        }
        let momentum = field.momentum - e0.cross(field.b);
        let share = (lost / momentum.norm()).at_most(rule.momentum_share);
        Some(Self {
            energy: lost.only_where(significant),
            momentum: momentum * share.only_where(significant),
        })
    }
}
