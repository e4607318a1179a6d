//! The shape of one rank's part of the grid, and what lies beyond its sides.

use thiserror::Error;

use crate::state::State;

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

/// One rank's part of the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    /// The number of dimensions, 1 to 3.
    pub dims: usize,
    /// Cells along each axis; 1 along the axes that the grid lacks.
    pub cells: [usize; 3],
    /// The cell size along each axis.
    pub spacing: [f64; 3],
    /// The lower and the upper side of each axis.
    pub sides: [[Side; 2]; 3],
}

/// The states in the ghost cells of [`Side::Fixed`].
pub trait BoundaryValues: Send + Sync {
    /// The state of a ghost cell, given by its index relative to the block.
    fn state(&self, cell: [isize; 3], time: f64) -> State;
    /// Whether the states are the same at all times, so that they can be kept.
    fn is_steady(&self) -> bool;
}

/// A block that the solver cannot advance.
#[derive(Debug, Error, PartialEq, Eq)]
pub enum SetupError {
    /// The counts do not describe a grid.
    #[error("{cells:?} cells do not form a {dims}-dimensional block")]
    Shape {
        /// The number of dimensions.
        dims: usize,
        /// Cells along each axis.
        cells: [usize; 3],
    },
    /// The block cannot fill its neighbour's or its mirror image's ghost cells.
    #[error("a block has {cells} cells along {}, but the scheme needs {needed}", ["x", "y", "z"][*axis])]
    TooThin {
        /// The thin axis.
        axis: usize,
        /// Cells along it.
        cells: usize,
        /// The least number that works.
        needed: usize,
    },
    /// A side is fixed, but no values were given.
    #[error("a fixed boundary has no values")]
    NoBoundaryValues,
}

impl Block {
    /// The axis and side (0 lower, 1 upper) of each side of this kind.
    pub(crate) fn sides_of_kind(&self, kind: Side) -> impl Iterator<Item = (usize, usize)> {
        let sides = self.sides;
        (0..self.dims)
            .flat_map(|axis| [(axis, 0), (axis, 1)])
            .filter(move |&(axis, side)| sides[axis][side] == kind)
    }

    pub(crate) fn check(&self, ghosts: usize) -> Result<(), SetupError> {
        let Self { dims, cells, .. } = *self;
        if !(1..=3).contains(&dims) || cells.contains(&0) || cells[dims..].iter().any(|&n| n > 1) {
            return Err(SetupError::Shape { dims, cells });
        }
        let mut copied = self
            .sides_of_kind(Side::Neighbour)
            .chain(self.sides_of_kind(Side::Reflect));
        match copied.find(|&(axis, _)| cells[axis] < ghosts) {
            Some((axis, _)) => Err(SetupError::TooThin {
                axis,
                cells: cells[axis],
                needed: ghosts,
            }),
            None => Ok(()),
        }
    }
}
