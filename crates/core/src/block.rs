//! The shape of one rank's part of the grid, and what lies beyond its sides.

use splitmhd_grid::Geometry;
use thiserror::Error;

use crate::boundary::BoundaryKind;

/// One rank's part of the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    /// The number of dimensions, 1 to 3.
    pub dims: usize,
    /// Cells along each axis; 1 along the axes that the grid lacks.
    pub cells: [usize; 3],
    /// The lower and the upper side of each axis.
    pub sides: [[BoundaryKind; 2]; 3],
    /// The coordinate system.
    pub geometry: Geometry,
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
    pub(crate) fn sides_of_kind(&self, kind: BoundaryKind) -> impl Iterator<Item = (usize, usize)> {
        self.sides_where(move |side| side == kind)
    }

    pub(crate) fn sides_where(
        &self,
        is_chosen: impl Fn(BoundaryKind) -> bool,
    ) -> impl Iterator<Item = (usize, usize)> {
        let sides = self.sides;
        (0..self.dims)
            .flat_map(|axis| [(axis, 0), (axis, 1)])
            .filter(move |&(axis, side)| is_chosen(sides[axis][side]))
    }

    pub(crate) fn check(&self, ghosts: usize) -> Result<(), SetupError> {
        let Self { dims, cells, .. } = *self;
        if !(1..=3).contains(&dims) || cells.contains(&0) || cells[dims..].iter().any(|&n| n > 1) {
            return Err(SetupError::Shape { dims, cells });
        }
        let is_copied = |side: &BoundaryKind| side.needs_thickness();
        match (0..dims).find(|&axis| cells[axis] < ghosts && self.sides[axis].iter().any(is_copied))
        {
            Some(axis) => Err(SetupError::TooThin {
                axis,
                cells: cells[axis],
                needed: ghosts,
            }),
            None => Ok(()),
        }
    }
}
