//! The seam for terms that a problem adds to the equations. They are asked for a row at a time.

use crate::{
    boundary::{BoundaryValues, WallVelocity},
    cell_box::shifted,
    coordinates::Coordinates,
    kernels::row::{Lines, Slots, TRACERS, WIDTH},
    physics::sources::SourceTerms,
    report::Fault,
    state::State,
    variables::STATE,
    vec3::Vec3,
};

/// What a problem adds to the solver. Whatever is `None` costs nothing.
#[derive(Default)]
pub struct ProblemTerms {
    /// Needed if a side is fixed.
    pub boundary: Option<Box<dyn BoundaryValues>>,
    /// Without one, conductors are at rest.
    pub wall_velocity: Option<Box<dyn WallVelocity>>,
    /// Heating and forces.
    pub sources: Option<Box<dyn Sources>>,
    /// Places where the state is held, or relaxed to a target.
    pub regions: Option<Box<dyn Regions>>,
    /// Without one, the plasma is a perfect conductor.
    pub resistivity: Option<Box<dyn Resistivity>>,
}

impl ProblemTerms {
    /// The regions, if any of them holds the state.
    pub(crate) fn holding_regions(&self) -> Option<&dyn Regions> {
        (self.regions.as_deref()).filter(|regions| regions.any_holds())
    }
}

/// Heating and forces, which enter every stage.
///
/// Rows are cut differently on different layouts, and a retry asks again. So a cell's sources must
/// depend on that cell and the time alone.
pub trait Sources: Send + Sync {
    /// Writes every line of `out`.
    fn evaluate(&self, cells: &CellRow<'_>, out: &mut SourceRow<'_>) -> Result<(), Fault>;
    /// Whether the force can differ from zero.
    fn has_force(&self) -> bool;
}

/// A law for the resistivity η. Like [`Sources`], it acts cell by cell.
pub trait Resistivity: Send + Sync {
    /// Writes η for each cell, given the size of the current density in the plasma's frame. A value
    /// that is negative or not finite is a fault: see [`CellRow::check_resistivity`].
    fn evaluate(&self, cells: &CellRow<'_>, currents: &[f64], out: &mut [f64])
    -> Result<(), Fault>;
}

/// Changes to the state itself, made after each step. Like [`Sources`], they act cell by cell.
pub trait Regions: Send + Sync {
    /// Holds some cells, and relaxes others for the time `dt`. Without that, as in ghost cells, it
    /// only holds. Returns whether any cell has changed.
    fn apply(&self, cells: &mut CellRow<'_>, dt: Option<f64>) -> Result<bool, Fault>;
    /// Whether any region holds the state.
    fn any_holds(&self) -> bool;
}

/// The states of some cells along x, at one time.
pub struct CellRow<'a> {
    /// The first coordinate of each cell.
    pub x: &'a [f64],
    /// The other two, which the cells share.
    pub across: [f64; 2],
    /// The time.
    pub time: f64,
    first: [isize; 3],
    lines: &'a mut Lines,
}

impl<'a> CellRow<'a> {
    pub(crate) fn new(
        coordinates: &'a Coordinates,
        first: [isize; 3],
        len: usize,
        time: f64,
        lines: &'a mut Lines,
    ) -> Self {
        let Vec3 { y, z, .. } = coordinates.position(first);
        Self {
            x: &coordinates.centres(0, first[0])[..len],
            across: [y, z],
            time,
            first,
            lines,
        }
    }

    fn slot(variable: usize) -> usize {
        STATE.get(variable).map_or_else(
            || TRACERS + variable - STATE.len(),
            |component| component.slot,
        )
    }

    /// The variable with this index in [`State::NAMES`], or a tracer after those.
    pub fn line(&self, variable: usize) -> &[f64] {
        &self.lines.line(Self::slot(variable))[..self.x.len()]
    }

    /// [`CellRow::line`], for changing.
    pub fn line_mut(&mut self, variable: usize) -> &mut [f64] {
        &mut self.lines.line_mut(Self::slot(variable))[..self.x.len()]
    }

    /// Gives one cell a new state.
    pub fn set_state(&mut self, i: usize, state: State) {
        for (variable, value) in state.to_array().into_iter().enumerate() {
            self.line_mut(variable)[i] = value;
        }
    }

    /// A fault in one cell.
    pub fn fault(&self, i: usize, cause: String) -> Fault {
        Fault {
            cell: shifted(self.first, 0, i as isize),
            time: self.time,
            cause,
        }
    }

    /// Refuses the first of the `values` that is no resistivity. `origin` names the law.
    pub fn check_resistivity(&self, values: &[f64], origin: &str) -> Result<(), Fault> {
        let is_sound = |value: &f64| (0.0..f64::INFINITY).contains(value);
        // Unlike a search, this is vectorised.
        if values.iter().fold(true, |all, value| all & is_sound(value)) {
            return Ok(());
        }
        let i = values.iter().take_while(|value| is_sound(value)).count();
        Err(self.fault(
            i,
            format!(
                "{origin} is {}, but must be finite and not negative",
                values[i]
            ),
        ))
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

/// Room for the [`SourceTerms`] of a row of cells.
pub struct SourceRow<'a> {
    pub(crate) lines: &'a mut Lines,
    pub(crate) len: usize,
}

impl SourceRow<'_> {
    /// The heating of each cell.
    pub fn heating(&mut self) -> &mut [f64] {
        &mut self.lines.line_mut(SourceTerms::SLOT.heating)[..self.len]
    }

    /// One component of the force on each cell.
    pub fn force(&mut self, axis: usize) -> &mut [f64] {
        &mut self
            .lines
            .line_mut(SourceTerms::SLOT.force.to_array()[axis])[..self.len]
    }
}

/// Two sets of sources, added.
impl Sources for [Box<dyn Sources>; 2] {
    fn evaluate(&self, cells: &CellRow<'_>, out: &mut SourceRow<'_>) -> Result<(), Fault> {
        self[0].evaluate(cells, out)?;
        let first: [_; SourceTerms::COUNT] = std::array::from_fn(|slot| *out.lines.line(slot));
        self[1].evaluate(cells, out)?;
        for (slot, first) in first.iter().enumerate() {
            out.lines
                .line_mut(slot)
                .iter_mut()
                .zip(first)
                .for_each(|(sum, first)| *sum += first);
        }
        Ok(())
    }

    fn has_force(&self) -> bool {
        self.iter().any(|sources| sources.has_force())
    }
}

/// Two resistivities, added.
impl Resistivity for [Box<dyn Resistivity>; 2] {
    fn evaluate(
        &self,
        cells: &CellRow<'_>,
        currents: &[f64],
        out: &mut [f64],
    ) -> Result<(), Fault> {
        let second = &mut [0.0; WIDTH][..out.len()];
        self[0].evaluate(cells, currents, out)?;
        self[1].evaluate(cells, currents, second)?;
        out.iter_mut()
            .zip(second)
            .for_each(|(sum, term)| *sum += *term);
        Ok(())
    }
}

/// Several regions, applied in order.
impl Regions for Vec<Box<dyn Regions>> {
    fn apply(&self, cells: &mut CellRow<'_>, dt: Option<f64>) -> Result<bool, Fault> {
        self.iter().try_fold(false, |changed, region| {
            Ok(region.apply(cells, dt)? | changed)
        })
    }

    fn any_holds(&self) -> bool {
        self.iter().any(|region| region.any_holds())
    }
}
