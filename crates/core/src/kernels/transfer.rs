//! What the force-free field loses in a step, and how much of it the plasma is given.

use super::equations::ForceFree;
use crate::{real::Real, vec3::Vec3};

/// The least threshold. A smaller relative loss is rounding error, which at high magnetisation
/// would swamp the plasma.
pub const ROUNDING_LOSS: f64 = 16.0 * f64::EPSILON;

/// Energy and momentum densities that pass to the plasma.
#[derive(Clone, Copy, Debug)]
pub struct Transfer<R> {
    pub energy: R,
    pub momentum: Vec3<R>,
}

impl<R: Real> Transfer<R> {
    /// The energy of `field` that B0 and `e0` do not account for, where it exceeds `threshold`
    /// times the whole. `None` if no lane has any, which is usual.
    ///
    /// `with_momentum` adds the unaccounted momentum in cells with the least threshold; strong
    /// shocks need it to meet their jump conditions. It is cut to the size of the energy, so the
    /// transfer is never space-like and cannot make a physical state unphysical.
    #[inline(always)]
    pub fn find(
        field: &ForceFree<R>,
        e0: Vec3<R>,
        threshold: R,
        with_momentum: bool,
    ) -> Option<Self> {
        let lost = field.energy - (e0.norm_squared() + field.b.norm_squared()) * 0.5;
        let significant = lost.exceeds(threshold * field.energy.abs());
        if R::bits(significant) == 0 {
            return None;
        }
        let energy = lost.only_where(significant);
        if !with_momentum {
            return Some(Self {
                energy,
                momentum: Vec3::zero(),
            });
        }
        let momentum = field.momentum - e0.cross(field.b);
        let share = (energy / momentum.norm()).at_most(R::splat(1.0));
        let wanted = R::both(
            significant,
            R::splat(2.0 * ROUNDING_LOSS).exceeds(threshold),
        );
        Some(Self {
            energy,
            momentum: momentum * share.only_where(wanted),
        })
    }
}
