//! What a Riemann solver is given, and what it must provide.

use splitmhd_simd::Real;

use super::speeds::Speeds;
use crate::{
    physics::{equation_of_state::EquationOfState, perturbation::Perturbation},
    variables::Primitive,
    vec3::Vec3,
};

/// What is known of a face, whose normal is called x. What a solver leaves unused is never loaded.
pub struct RiemannProblem<R: Real> {
    pub left: Primitive<R>,
    pub right: Primitive<R>,
    pub speeds: Speeds<R>,
    /// The difference of B0 between the two cells' centres.
    pub field_change: Vec3<R>,
    /// Where a failed cell is being recomputed with first-order fluxes.
    pub is_first_order: R::Mask,
    pub eos: EquationOfState,
}

/// A flux for the plasma and the field's perturbation.
pub trait RiemannSolver {
    /// Whether the flux keeps jumps of the pressure sharp, and so needs the measures of
    /// [`steep`](crate::physics::steep).
    const KEEPS_STEEP_JUMPS: bool = false;

    /// Mirror images must get exactly opposite fluxes of mass, so that a wall passes none.
    fn flux<R: Real, const PERTURBED: bool>(face: &RiemannProblem<R>) -> Perturbation<R>;
}
