//! The choice of a built-in problem, as it appears under `problem` in a configuration.

use serde::{Deserialize, Serialize};

use crate::builtin;
use crate::context::Context;
use crate::error::ProblemError;
use crate::problem::Problem;
use crate::solution::Solution;

/// A built-in problem and its parameters. Each has a default, the paper's value where it has one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Setup {
    /// The ABC grid of magnetic ropes.
    Abc(builtin::Abc),
    /// A large-amplitude Alfvén wave.
    AlfvenWave(builtin::AlfvenWave),
    /// An explosion in a uniform field.
    Blast(builtin::Blast),
    /// A static field that rotates across the grid.
    DegenerateAlfven(builtin::DegenerateAlfven),
    /// Exact waves of force-free electrodynamics.
    ForceFreeWave(builtin::ForceFreeWave),
    /// A current sheet held open by gas pressure.
    HarrisSheet(builtin::HarrisSheet),
    /// A magnetised shear layer.
    KelvinHelmholtz(builtin::KelvinHelmholtz),
    /// Lundquist's force-free rope, at rest or moving along x.
    MagneticRope(builtin::MagneticRope),
    /// The relativistic Orszag-Tang vortex.
    OrszagTang(builtin::OrszagTang),
    /// A fast or slow rarefaction fan.
    Rarefaction(builtin::Rarefaction),
    /// Two uniform states that meet at a plane.
    Riemann(builtin::Riemann),
    /// The relativistic rotor.
    Rotor(builtin::Rotor),
    /// A fast or slow shock that satisfies the jump conditions.
    Shock(builtin::Shock),
    /// The tearing instability of a Harris sheet.
    Tearing(builtin::Tearing),
}

impl Setup {
    /// The values that `type` can take.
    pub const TYPES: &[&str] = &[
        "abc",
        "alfven_wave",
        "blast",
        "degenerate_alfven",
        "force_free_wave",
        "harris_sheet",
        "kelvin_helmholtz",
        "magnetic_rope",
        "orszag_tang",
        "rarefaction",
        "riemann",
        "rotor",
        "shock",
        "tearing",
    ];

    /// Checks the parameters and prepares the problem for the solver.
    pub fn build(&self, context: &Context) -> Result<Box<dyn Problem>, ProblemError> {
        Ok(Box::new(self.solution(context)?))
    }

    /// Like [`Setup::build`], but with access to the exact solution.
    pub fn solution(&self, context: &Context) -> Result<Solution, ProblemError> {
        match self {
            Self::Blast(problem) => problem.solution(context),
            _ if context.grid.geometry.is_curved() => Err(ProblemError::NotCartesian),
            Self::Abc(problem) => problem.solution(context),
            Self::AlfvenWave(problem) => problem.solution(context),
            Self::DegenerateAlfven(problem) => problem.solution(context),
            Self::ForceFreeWave(problem) => problem.solution(context),
            Self::HarrisSheet(problem) => problem.solution(context),
            Self::KelvinHelmholtz(problem) => problem.solution(context),
            Self::MagneticRope(problem) => problem.solution(context),
            Self::OrszagTang(problem) => problem.solution(context),
            Self::Rarefaction(problem) => problem.solution(context),
            Self::Riemann(problem) => problem.solution(context),
            Self::Rotor(problem) => problem.solution(context),
            Self::Shock(problem) => problem.solution(context),
            Self::Tearing(problem) => problem.solution(context),
        }
    }
}
