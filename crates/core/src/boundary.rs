//! The kinds of boundary: which cell each ghost cell copies, and which signs it changes.

use splitmhd_grid::Geometry;

use crate::{
    state::State,
    variables::{Component, Kind},
    vec3::Vec3,
};

/// What lies beyond one side of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundaryKind {
    /// Another rank's block, perhaps across a periodic boundary.
    Neighbour,
    /// The opposite side of this same block.
    Periodic,
    /// Copies of the last cell.
    Outflow,
    /// The same, but where the last cell moves inwards, a mirror image that stops the flow.
    OutflowOnly,
    /// A wall that no field crosses: the mirror image, with the normal velocity and field reversed.
    Reflect,
    /// A wall that anchors the field lines: the mirror image, with the whole velocity reversed and
    /// the field continued.
    Conductor,
    /// An equatorial plane: the mirror image, with the normal velocity and tangential field reversed.
    Mirror,
    /// The symmetry axis, or the centre of a sphere: the cells on the other side of it.
    Axis,
    /// States given by [`BoundaryValues`].
    Fixed,
}

/// The states in the ghost cells of [`BoundaryKind::Fixed`].
pub trait BoundaryValues: Send + Sync {
    /// The state of a ghost cell, given by its index relative to the block.
    fn state(&self, cell: [isize; 3], time: f64) -> State;
    /// Whether the states are the same at all times, so that they can be kept.
    fn is_steady(&self) -> bool;
    /// Writes the tracers of a ghost cell.
    fn tracers(&self, _cell: [isize; 3], _time: f64, _values: &mut [f64]) {}
    /// What is wrong with values that are not physical.
    fn explain(&self, _state: &State, _tracers: &[f64]) -> String {
        "the fixed boundary's state is not physical".into()
    }
}

/// The velocity of the [`BoundaryKind::Conductor`]s.
pub trait WallVelocity: Send + Sync {
    /// The three-velocity at a point of a wall.
    fn at(&self, position: Vec3, time: f64) -> Vec3;
    /// Which of its components can differ from zero.
    fn components(&self) -> [bool; 3];
}

impl BoundaryKind {
    /// Whether the ghost cells are the mirror image of as many cells inside.
    pub fn is_wall(self) -> bool {
        matches!(
            self,
            Self::Reflect | Self::Conductor | Self::Mirror | Self::Axis
        )
    }

    /// Whether the block must have as many cells inside this side as there are ghost cells.
    pub fn needs_thickness(self) -> bool {
        self.is_wall() || matches!(self, Self::Neighbour | Self::OutflowOnly)
    }

    /// Whether plasma and waves leave freely here.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Outflow | Self::OutflowOnly)
    }

    /// Whether the grid ends here.
    pub(crate) fn ends_the_grid(self) -> bool {
        !matches!(self, Self::Neighbour | Self::Periodic | Self::Axis)
    }

    /// The layer that the ghost layer at `distance` copies, counted inwards from this side of a
    /// block that is `cells` thick. `None` if another rank has it.
    pub(crate) fn copied_layer(self, distance: usize, cells: usize) -> Option<usize> {
        match self {
            Self::Neighbour => None,
            Self::Periodic => Some(cells - 1 - distance % cells),
            _ if self.is_wall() => Some(distance),
            _ => Some(0),
        }
    }

    /// Whether a component changes its sign beyond this side, which is normal to `axis`.
    pub(crate) fn reverses(self, component: Component, axis: usize, geometry: Geometry) -> bool {
        let is_normal = component.axis == geometry.direction(axis);
        match (self, component.kind) {
            (Self::Axis, Kind::Flow | Kind::Magnetic | Kind::Electric) => {
                is_normal || component.axis == geometry.azimuth()
            }
            (Self::Reflect, Kind::Flow | Kind::Magnetic) => is_normal,
            (Self::Reflect | Self::Conductor, Kind::Electric) => !is_normal,
            (Self::Mirror, Kind::Flow | Kind::Electric) => is_normal,
            (Self::Mirror, Kind::Magnetic) => !is_normal,
            (Self::Conductor, Kind::Flow) => true,
            (Self::Conductor | Self::Mirror, Kind::Potential) => true,
            _ => false,
        }
    }
}
