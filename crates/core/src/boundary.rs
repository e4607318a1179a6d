//! The kinds of boundary: which cell each ghost cell copies, and which signs it changes.

use crate::{
    state::State,
    variables::{Component, Kind},
};

/// What lies beyond one side of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Another rank's block, perhaps across a periodic boundary.
    Neighbour,
    /// The opposite side of this same block.
    Periodic,
    /// Copies of the last cell.
    Outflow,
    /// A conducting wall: the mirror image, with the normal velocity and field reversed.
    Reflect,
    /// States given by [`BoundaryValues`].
    Fixed,
}

/// The states in the ghost cells of [`Side::Fixed`].
pub trait BoundaryValues: Send + Sync {
    /// The state of a ghost cell, given by its index relative to the block.
    fn state(&self, cell: [isize; 3], time: f64) -> State;
    /// Whether the states are the same at all times, so that they can be kept.
    fn is_steady(&self) -> bool;
}

impl Side {
    /// Whether the ghost cells are the mirror image of as many cells inside.
    pub fn is_wall(self) -> bool {
        self == Self::Reflect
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
    pub(crate) fn reverses(self, component: Component, axis: usize) -> bool {
        let is_normal = component.axis == axis;
        match (self, component.kind) {
            (Self::Reflect, Kind::Flow | Kind::Magnetic) => is_normal,
            _ => false,
        }
    }
}
