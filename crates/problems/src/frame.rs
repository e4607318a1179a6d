//! Axes that follow a plane wave or front.

use splitmhd_core::{State, Vec3};

/// Right-handed unit vectors. Planar problems are written along x and turned onto these.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// The direction along which the solution varies.
    pub normal: Vec3,
    /// The tangent that plays the part of y. It lies in the x-y plane.
    pub tangent: Vec3,
    /// The tangent that plays the part of z.
    pub binormal: Vec3,
}

impl Frame {
    /// The frame whose normal points along `direction`, which must not be zero.
    pub fn along(direction: Vec3) -> Self {
        let normal = direction / direction.norm();
        let across = Vec3::new(-normal.y, normal.x, 0.0);
        let tangent = if across.norm() > 0.0 {
            across / across.norm()
        } else {
            Vec3::new(1.0, 0.0, 0.0)
        };
        Self {
            normal,
            tangent,
            binormal: normal.cross(tangent),
        }
    }

    /// Expresses on the grid's axes a state that is given on this frame's.
    pub(crate) fn to_grid(self, state: State) -> State {
        let turn = |v: Vec3| self.normal * v.x + self.tangent * v.y + self.binormal * v.z;
        State::new(state.rho, state.p, turn(state.u), turn(state.b))
    }
}
