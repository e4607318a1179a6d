//! What a problem needs to know about the run.

use std::f64::consts::TAU;

use splitmhd_core::{EquationOfState, Vec3};
use splitmhd_grid::Grid;

use crate::error::{ProblemError, finite, require};

/// The gas and the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Context {
    /// The equation of state.
    pub eos: EquationOfState,
    /// The whole grid.
    pub grid: Grid,
}

impl Context {
    pub(crate) fn length(&self, axis: usize) -> f64 {
        self.grid.upper[axis] - self.grid.lower[axis]
    }

    /// A tiny length to add to a front's position. Cell centres that lie on an oblique front then
    /// all fall on one side of it, rather than on either as rounding decides.
    pub(crate) fn tie_break(&self) -> f64 {
        1e-9 * self.length(0) / self.grid.cells[0] as f64
    }

    pub(crate) fn require_dims(&self, needed: usize) -> Result<(), ProblemError> {
        if self.grid.dims >= needed {
            return Ok(());
        }
        let dims = self.grid.dims;
        Err(ProblemError::TooFewAxes { needed, dims })
    }

    /// The wave vector that fits `waves` wavelengths into the domain along each axis.
    pub(crate) fn wave_vector(&self, waves: [f64; 3]) -> Vec3 {
        let component = |axis| {
            if axis < self.grid.dims {
                TAU * waves[axis] / self.length(axis)
            } else {
                0.0
            }
        };
        Vec3::new(component(0), component(1), component(2))
    }

    /// Checks that a solution can vary along `direction` on this grid.
    pub(crate) fn check_direction(
        &self,
        key: &str,
        direction: [f64; 3],
    ) -> Result<(), ProblemError> {
        nonzero_vector(key, direction)?;
        let on_grid = direction[self.grid.dims..].iter().all(|&part| part == 0.0);
        let rule = format!("zero along the axes that a {}D grid lacks", self.grid.dims);
        require(on_grid, key, direction, &rule)
    }
}

pub(crate) fn nonzero_vector(key: &str, vector: [f64; 3]) -> Result<(), ProblemError> {
    finite(&vector.map(|part| (key, part)))?;
    let length = Vec3::from(vector).norm();
    require(length.is_normal(), key, vector, "a vector that is not zero")
}
