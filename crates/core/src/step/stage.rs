//! Runge-Kutta stages, and what is stored between them.

use std::ops::Range;

use super::Setup;
use crate::{
    grid::{Grid, Layout},
    kernels::row::{conserved, primitive::*},
    scheme::{Integrator, Mode},
    state::State,
    vec3::Vec3,
};

/// One stage: q = qⁿ + Σ weight (q_kept − qⁿ) + `step` Δt L(q_input).
pub struct Stage {
    /// The kept state that gives the fluxes, or `None` for the state at the start of the step.
    pub input: Option<usize>,
    /// Kept states and their weights.
    pub sources: &'static [(usize, f64)],
    pub step: f64,
    /// The time of the result, as a fraction of the step.
    pub time: f64,
    /// Where the result is kept, or `None` in the last stage.
    pub keep_as: Option<usize>,
}

const SSP_RK3: &[Stage] = &[
    Stage {
        input: None,
        sources: &[],
        step: 1.0,
        time: 1.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        sources: &[(0, 0.25)],
        step: 0.25,
        time: 0.5,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        sources: &[(0, 2.0 / 3.0)],
        step: 2.0 / 3.0,
        time: 1.0,
        keep_as: None,
    },
];

const RK4: &[Stage] = &[
    Stage {
        input: None,
        sources: &[],
        step: 0.5,
        time: 0.5,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        sources: &[],
        step: 0.5,
        time: 0.5,
        keep_as: Some(1),
    },
    Stage {
        input: Some(1),
        sources: &[],
        step: 1.0,
        time: 1.0,
        keep_as: Some(2),
    },
    Stage {
        input: Some(2),
        sources: &[(0, 1.0 / 3.0), (1, 2.0 / 3.0), (2, 1.0 / 3.0)],
        step: 1.0 / 6.0,
        time: 1.0,
        keep_as: None,
    },
];

impl Stage {
    pub fn all(integrator: Integrator) -> &'static [Self] {
        match integrator {
            Integrator::Rk3 => SSP_RK3,
            Integrator::Rk4 => RK4,
        }
    }

    /// How many states the method keeps between its stages.
    pub fn kept_states(integrator: Integrator) -> usize {
        Self::all(integrator)
            .iter()
            .filter_map(|stage| stage.keep_as)
            .max()
            .map_or(0, |last| last + 1)
    }

    pub fn is_last(&self) -> bool {
        self.keep_as.is_none()
    }

    /// Whether the input has a B1 and an E1.
    pub fn is_perturbed(&self, mode: Mode) -> bool {
        mode == Mode::Standard || (mode == Mode::Split && self.input.is_some())
    }

    /// The primitive variables that matter at faces, and the conserved ones that have a flux.
    pub fn active_variables(&self, mode: Mode) -> (Range<usize>, Range<usize>) {
        match mode {
            Mode::ForceFree => (0..RHO, 0..conserved::MOMENTUM1),
            Mode::Standard => (RHO..INTERPOLATED, conserved::MOMENTUM1..conserved::COUNT),
            Mode::Split if self.is_perturbed(mode) => (0..INTERPOLATED, 0..conserved::COUNT),
            Mode::Split => (0..B1, 0..conserved::B1),
        }
    }
}

/// The state of a block after a stage.
pub struct StageState {
    /// A [`State`], with B0 and Φ0 for B and Φ until the last stage recombines them.
    pub base: Grid<f64>,
    /// B1, Φ1, S0 and the force-free energy. The last stage leaves the step's [`detail`] here.
    pub extra: Grid<f64>,
}

/// The variables of [`StageState::base`], and of the state between steps.
pub mod base {
    use super::*;

    pub const RHO_AT: usize = 0;
    pub const P_AT: usize = 1;
    pub const U_AT: usize = 2;
    pub const B_AT: usize = 5;
    pub const VECTORS: [usize; 2] = [U_AT, B_AT];
    /// The slot of each variable in a row of cells.
    pub const SLOTS: [usize; 9] = [RHO, P, U, U + 1, U + 2, B0, B0 + 1, B0 + 2, PHI0];
    /// The same at the start of a step in standard mode, where the whole field is B1.
    pub const UNSPLIT_SLOTS: [usize; 9] = [RHO, P, U, U + 1, U + 2, B1, B1 + 1, B1 + 2, PHI1];
}

/// The variables of [`StageState::extra`] between stages.
pub mod extra {
    use super::*;

    pub const VECTORS: [usize; 2] = [0, 4];
    /// The slot of each variable in a row of cells.
    pub const SLOTS: [usize; 8] = [
        B1,
        B1 + 1,
        B1 + 2,
        PHI1,
        MOMENTUM0,
        MOMENTUM0 + 1,
        MOMENTUM0 + 2,
        ENERGY0,
    ];
}

/// The variables of [`StageState::extra`] after the last stage.
pub mod detail {
    use super::*;

    /// The slot of each variable in a row of cells.
    pub const SLOTS: [usize; 8] = [
        B1,
        B1 + 1,
        B1 + 2,
        E1,
        E1 + 1,
        E1 + 2,
        TRANSFER,
        INTERACTION,
    ];
    pub const TRANSFER_AT: usize = 6;
    pub const INTERACTION_AT: usize = 7;
}

impl StageState {
    pub fn new(setup: &Setup) -> Self {
        let grid = |variables| Grid::new(Layout::new(&setup.block, setup.ghosts(), variables));
        Self {
            base: grid(base::SLOTS.len()),
            extra: grid(extra::SLOTS.len()),
        }
    }

    /// The state of one cell, with its fields recombined.
    pub fn get(&self, cell: [isize; 3]) -> State {
        let (state, [x, y, z, phi]) =
            (State::from_array(self.base.get(cell)), self.extra.get(cell));
        State {
            b: state.b + Vec3::new(x, y, z),
            phi: state.phi + phi,
            ..state
        }
    }

    /// Gives one cell a prescribed state, split as at the start of a step.
    pub fn set(&mut self, cell: [isize; 3], state: State, mode: Mode) {
        let State { b, phi, .. } = state;
        if mode == Mode::Standard {
            self.base.set(
                cell,
                State {
                    b: Vec3::ZERO,
                    phi: 0.0,
                    ..state
                }
                .to_array(),
            );
            self.extra
                .set(cell, [b.x, b.y, b.z, phi, 0.0, 0.0, 0.0, 0.0]);
        } else {
            let s = state.electric_field().cross(b);
            self.base.set(cell, state.to_array());
            self.extra.set(
                cell,
                [0.0, 0.0, 0.0, 0.0, s.x, s.y, s.z, state.field_energy()],
            );
        }
    }
}
