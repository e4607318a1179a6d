//! What comes between setting a state and the first step.

use super::Solver;
use crate::{
    cell_box::CellBox,
    context::StepContext,
    ghosts::{
        copies::{Missing, fill_own_field_sides},
        initial_field::InitialField,
    },
    halo::Halo,
    report::Fault,
    variables::STATE,
};

impl Solver {
    /// Applies the regions that hold the state to a new one, and tries the other terms on it.
    /// Call this before [`Solver::start`].
    pub fn begin_terms(&mut self, time: f64) -> Result<(), Fault> {
        let (settings, terms) = (&self.settings, &self.terms);
        let context = StepContext::new(settings, &self.coordinates, terms, time);
        self.boundary_conditions.try_wall_velocity(context)?;
        if let Some(regions) = terms.regions.as_deref() {
            self.boundary_conditions.hold(
                context,
                regions,
                CellBox::interior(&settings.block),
                &mut self.state,
            );
        } else if terms.sources.is_none() {
            return Ok(());
        }
        self.boundary_conditions.fault.take().map_or(Ok(()), Err)?;
        self.boundary_conditions.try_terms(context, &self.state)
    }

    /// Lets the sides remember the present field as that of time zero, and returns whether any has
    /// a use for it. All ranks call this together.
    pub fn remember_initial_field(&mut self, halo: &mut dyn Halo) -> bool {
        self.exchange.exchange(&mut [&mut self.state], halo, None);
        fill_own_field_sides(&self.settings, &mut self.state, &STATE, Missing::All);
        self.boundary_conditions.initial_field =
            InitialField::new(&self.settings, &self.coordinates, &self.state);
        !self.boundary_conditions.initial_field.is_empty()
    }

    /// Tries the resistivity, if there is one, on a state that has been [started](Solver::start).
    pub fn try_resistivity(&mut self, time: f64) -> Result<(), Fault> {
        let context = StepContext::new(&self.settings, &self.coordinates, &self.terms, time);
        let both = self
            .resistive_pass
            .as_mut()
            .zip(self.terms.resistivity.as_deref());
        let fault = both
            .and_then(|(pass, law)| pass.try_law(context, (law, &self.state), &mut self.kept[0]));
        fault.map_or(Ok(()), Err)
    }

    /// Fills the ghost cells after the state was set. All ranks call this together.
    pub fn start(&mut self, time: f64, halo: &mut dyn Halo) {
        self.exchange.exchange(&mut [&mut self.state], halo, None);
        self.fill_state_boundaries(time, Missing::All);
    }
}
