//! Riemann solvers: the flux through a face, from the states on its two sides.
//!
//! The force-free subsystem always uses [`hll::force_free_flux`]. A solver for the perturbation
//! subsystem is a file that implements [`RiemannSolver`], and a line in [`with_solver`].

pub mod aligned;
pub mod hll;
mod speeds;

use splitmhd_simd::Real;

pub use self::speeds::Speeds;
#[cfg(test)]
pub use self::speeds::fast_speeds;
use super::{equation_of_state::EquationOfState, perturbation::Perturbation};
use crate::{variables::Primitive, vec3::Vec3};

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
    /// [`steep`](super::steep).
    const KEEPS_STEEP_JUMPS: bool = false;

    /// Mirror images must get exactly opposite fluxes of mass, so that a wall passes none.
    fn flux<R: Real, const PERTURBED: bool>(face: &RiemannProblem<R>) -> Perturbation<R>;
}

/// Evaluates an expression with a type alias for the chosen [`RiemannSolver`].
macro_rules! with_solver {
    ($choice:expr, |$solver:ident| $work:expr) => {
        match $choice {
            $crate::scheme::Riemann::Hll => {
                type $solver = $crate::physics::riemann::hll::Hll;
                $work
            }
            $crate::scheme::Riemann::Aligned => {
                type $solver = $crate::physics::riemann::aligned::Aligned;
                $work
            }
        }
    };
}
pub(crate) use with_solver;
