//! What every phase of a step works from.

use crate::{coordinates::Coordinates, problem_terms::ProblemTerms, settings::Settings};

/// The parts of a solver that no step changes, and the time of the state at hand.
#[derive(Clone, Copy)]
pub struct StepContext<'a> {
    pub settings: &'a Settings,
    pub coordinates: &'a Coordinates,
    pub terms: &'a ProblemTerms,
    pub time: f64,
}

impl<'a> StepContext<'a> {
    pub fn new(
        settings: &'a Settings,
        coordinates: &'a Coordinates,
        terms: &'a ProblemTerms,
        time: f64,
    ) -> Self {
        Self {
            settings,
            coordinates,
            terms,
            time,
        }
    }
}
