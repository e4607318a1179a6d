//! The seam for terms that a problem adds to the equations. They are asked for a row at a time.

use crate::{
    boundary::BoundaryValues,
    coordinates::Coordinates,
    kernels::row::{Lines, Slots},
    physics::sources::Forcing,
    state::State,
    variables::STATE,
    vec3::Vec3,
};

/// What a problem adds to the solver. Whatever is `None` costs nothing.
#[derive(Default)]
pub struct Hooks {
    /// Needed if a side is fixed.
    pub boundary: Option<Box<dyn BoundaryValues>>,
    /// Heating and forces.
    pub sources: Option<Box<dyn Sources>>,
}

/// Heating and forces, which enter every stage.
///
/// Rows are cut differently on different layouts, and a retry asks again. So a cell's forcing must
/// depend on that cell and the time alone.
pub trait Sources: Send + Sync {
    /// Writes every line of `out`.
    fn evaluate(&self, cells: &CellRow<'_>, out: &mut ForcingRow<'_>);
}

/// The states of some cells along x, at one time.
pub struct CellRow<'a> {
    /// The first coordinate of each cell.
    pub x: &'a [f64],
    /// The other two, which the cells share.
    pub across: [f64; 2],
    /// The time.
    pub time: f64,
    lines: &'a Lines,
}

impl<'a> CellRow<'a> {
    pub(crate) fn new(
        coordinates: &'a Coordinates,
        first: [isize; 3],
        len: usize,
        time: f64,
        lines: &'a Lines,
    ) -> Self {
        let Vec3 { y, z, .. } = coordinates.position(first);
        Self {
            x: &coordinates.centres(0, first[0])[..len],
            across: [y, z],
            time,
            lines,
        }
    }

    /// The variable with this index in [`State::NAMES`].
    pub fn line(&self, variable: usize) -> &[f64] {
        &self.lines.line(STATE[variable].slot)[..self.x.len()]
    }

    /// The centre of one cell.
    pub fn position(&self, i: usize) -> Vec3 {
        Vec3::new(self.x[i], self.across[0], self.across[1])
    }

    /// The state of one cell.
    pub fn state(&self, i: usize) -> State {
        State::from_array(std::array::from_fn(|variable| self.line(variable)[i]))
    }
}

/// Room for the [`Forcing`] of a row of cells.
pub struct ForcingRow<'a> {
    pub(crate) lines: &'a mut Lines,
    pub(crate) len: usize,
}

impl ForcingRow<'_> {
    /// The heating of each cell.
    pub fn heating(&mut self) -> &mut [f64] {
        &mut self.lines.line_mut(Forcing::SLOT.heating)[..self.len]
    }

    /// One component of the force on each cell.
    pub fn force(&mut self, axis: usize) -> &mut [f64] {
        &mut self.lines.line_mut(Forcing::SLOT.force.to_array()[axis])[..self.len]
    }
}
