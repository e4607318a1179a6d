//! What heating and a force do to the plasma.

use crate::{
    real::Real,
    record::{Scalar, record},
    vec3::Vec3,
};

record! {
    /// What acts on a cell's plasma from outside.
    pub struct Forcing {
        /// Energy per unit volume and time, in the plasma's frame. A negative value cools.
        heating: Scalar,
        /// Force per unit volume in the grid's frame. It does work, and adds no heat.
        force: Vec3,
    }
}

impl<R: Real> Forcing<R> {
    /// The rates of change of energy and momentum: the four-force Q u^μ + (f·v, f).
    #[inline(always)]
    pub(crate) fn four_force(self, u: Vec3<R>, lorentz: R) -> (R, Vec3<R>) {
        let work = self.force.dot(u) / lorentz;
        (
            self.heating.mul_add(lorentz, work),
            u.mul_add(self.heating, self.force),
        )
    }
}
