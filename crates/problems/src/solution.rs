//! A built-in problem, ready to be evaluated.

use splitmhd_core::{State, Vec3};

use crate::problem::Problem;

/// The initial state of a built-in problem, and its later states where they are known.
pub struct Solution {
    state: Box<dyn Fn(Vec3, f64) -> State + Send + Sync>,
    knowledge: Knowledge,
}

#[derive(Clone, Copy, PartialEq)]
enum Knowledge {
    InitialState,
    Equilibrium,
    Evolution,
}

impl Solution {
    pub(crate) fn initial(state: impl Fn(Vec3) -> State + Send + Sync + 'static) -> Self {
        Self {
            state: Box::new(move |position, _| state(position)),
            knowledge: Knowledge::InitialState,
        }
    }

    pub(crate) fn equilibrium(state: impl Fn(Vec3) -> State + Send + Sync + 'static) -> Self {
        Self {
            knowledge: Knowledge::Equilibrium,
            ..Self::initial(state)
        }
    }

    pub(crate) fn evolving(state: impl Fn(Vec3, f64) -> State + Send + Sync + 'static) -> Self {
        Self {
            state: Box::new(state),
            knowledge: Knowledge::Evolution,
        }
    }

    /// The exact solution of the ideal equations, if the problem has a known one.
    pub fn exact_state(&self, position: Vec3, time: f64) -> Option<State> {
        (self.knowledge != Knowledge::InitialState).then(|| (self.state)(position, time))
    }
}

impl Problem for Solution {
    fn initial_state(&self, position: Vec3) -> State {
        (self.state)(position, 0.0)
    }

    fn boundary_state(&self, position: Vec3, time: f64) -> State {
        (self.state)(position, time)
    }

    fn has_steady_boundaries(&self) -> bool {
        self.knowledge != Knowledge::Evolution
    }
}
