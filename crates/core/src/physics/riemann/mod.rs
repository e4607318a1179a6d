//! Riemann solvers: the flux through a face, from the states on its two sides.
//!
//! The force-free subsystem always uses [`hll::force_free_flux`]. A solver for the perturbation
//! subsystem is a file that implements [`RiemannSolver`], and a line in [`with_solver`].

pub mod aligned;
pub mod hll;
mod solver;
mod speeds;

pub use self::solver::{RiemannProblem, RiemannSolver};
pub use self::speeds::Speeds;
#[cfg(test)]
pub use self::speeds::fast_speeds;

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
