//! What the force-free field loses in a step, and how much of it the plasma is given.

use super::equations::ForceFree;
use crate::{real::Real, vec3::Vec3};

/// The least threshold. A smaller relative loss is rounding error, which at high magnetisation
/// would swamp the plasma.
const ROUNDING_LOSS: f64 = 16.0 * f64::EPSILON;

/// A cell's rule for [`Transfer::find`], as one number that fits a vector's lane: the threshold,
/// negated if momentum goes with the energy.
pub fn rule(threshold: f64, with_momentum: bool) -> f64 {
    let threshold = threshold.max(ROUNDING_LOSS);
    if with_momentum { -threshold } else { threshold }
}

/// Energy and momentum densities that pass to the plasma.
#[derive(Clone, Copy, Debug)]
pub struct Transfer<R> {
    pub energy: R,
    pub momentum: Vec3<R>,
}

impl<R: Real> Transfer<R> {
    /// The energy of `field` that B0 and `e0` do not account for, where it exceeds the [`rule`]'s
    /// threshold times the whole. `None` if no lane has any, which is usual.
    ///
    /// The unaccounted momentum is cut to the size of the energy, so the transfer is never
    /// space-like and cannot make a physical state unphysical.
    #[inline(always)]
    pub fn find(field: &ForceFree<R>, e0: Vec3<R>, rule: R) -> Option<Self> {
        let lost = field.unaccounted_energy(e0);
        let significant = lost.exceeds((rule * field.energy).abs());
        if R::bits(significant) == 0 {
            return None;
        }
        let momentum = field.momentum - e0.cross(field.b);
        let share = (lost / momentum.norm()).at_most(R::splat(1.0));
        let with_momentum = R::both(significant, R::splat(0.0).exceeds(rule));
        Some(Self {
            energy: lost.only_where(significant),
            momentum: momentum * share.only_where(with_momentum),
        })
    }
}
