//! The interface between a physical problem and the solver.

use splitmhd_core::{State, Vec3};

use crate::custom_sources_and_regions::Terms;

/// Initial and boundary values as functions of position.
///
/// Ranks and threads ask for cells in no fixed order, so a value must depend on the arguments
/// alone. Coordinates along axes that the grid lacks are zero.
///
/// On a curved grid a position is (r, z, 0) or (r, θ, 0), with θ = π/2 in 1D. Vectors have the
/// components (r, φ, z) or (r, θ, φ).
pub trait Problem: Send + Sync {
    /// The state at time zero. It is also asked for in the ghost cells of `fixed` boundaries.
    fn initial_state(&self, position: Vec3) -> State;

    /// The state in a ghost cell of a `fixed` boundary; by default, the initial one.
    fn boundary_state(&self, position: Vec3, _time: f64) -> State {
        self.initial_state(position)
    }

    /// Return `true` if [`Problem::boundary_state`] never depends on time, and it is evaluated
    /// once rather than in every stage.
    fn has_steady_boundaries(&self) -> bool {
        false
    }

    /// The problem's sources, regions and tracers; by default, none. Those of the configuration
    /// are added to them.
    fn terms(&self) -> Terms {
        Terms::default()
    }
}
