//! The Runge-Kutta methods, as tables of stages.

use std::ops::Range;

use crate::{
    scheme::{Integrator, Subsystems},
    variables::{Primitive, in_stage},
};

/// One stage: q = q_base + Σ weight (q_kept − q_base) + `step` Δt L(q_input).
pub struct Stage {
    /// The kept state that gives the fluxes, or `None` for the state at the start of the step.
    pub input: Option<usize>,
    /// The state that the change is added to, named in the same way.
    pub base: Option<usize>,
    /// Kept states and their weights.
    pub blend: &'static [(usize, f64)],
    pub step: f64,
    /// The times of the input and of the result, as fractions of the step.
    pub input_time: f64,
    pub time: f64,
    /// The share of a change to the result that lasts to the end of the step.
    pub weight: f64,
    /// Where the result is kept, or `None` in the last stage.
    pub keep_as: Option<usize>,
}

const SSP_RK3: &[Stage] = &[
    Stage {
        input: None,
        base: None,
        blend: &[],
        step: 1.0,
        input_time: 0.0,
        time: 1.0,
        weight: 1.0 / 6.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        base: None,
        blend: &[(0, 0.25)],
        step: 0.25,
        input_time: 1.0,
        time: 0.5,
        weight: 2.0 / 3.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        base: None,
        blend: &[(0, 2.0 / 3.0)],
        step: 2.0 / 3.0,
        input_time: 0.5,
        time: 1.0,
        weight: 1.0,
        keep_as: None,
    },
];

/// Four Euler steps of Δt/2 (Kraaijevanger 1991), so Δt can be twice that of [`SSP_RK3`].
const SSP_RK43: &[Stage] = &[
    Stage {
        input: None,
        base: None,
        blend: &[],
        step: 0.5,
        input_time: 0.0,
        time: 0.5,
        weight: 1.0 / 3.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        base: Some(0),
        blend: &[],
        step: 0.5,
        input_time: 0.5,
        time: 1.0,
        weight: 1.0 / 3.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        base: None,
        blend: &[(0, 1.0 / 3.0)],
        step: 1.0 / 6.0,
        input_time: 1.0,
        time: 0.5,
        weight: 1.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        base: Some(0),
        blend: &[],
        step: 0.5,
        input_time: 0.5,
        time: 1.0,
        weight: 1.0,
        keep_as: None,
    },
];

const RK4: &[Stage] = &[
    Stage {
        input: None,
        base: None,
        blend: &[],
        step: 0.5,
        input_time: 0.0,
        time: 0.5,
        weight: 1.0 / 3.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        base: None,
        blend: &[],
        step: 0.5,
        input_time: 0.5,
        time: 0.5,
        weight: 2.0 / 3.0,
        keep_as: Some(1),
    },
    Stage {
        input: Some(1),
        base: None,
        blend: &[],
        step: 1.0,
        input_time: 0.5,
        time: 1.0,
        weight: 1.0 / 3.0,
        keep_as: Some(2),
    },
    Stage {
        input: Some(2),
        base: None,
        blend: &[(0, 1.0 / 3.0), (1, 2.0 / 3.0), (2, 1.0 / 3.0)],
        step: 1.0 / 6.0,
        input_time: 1.0,
        time: 1.0,
        weight: 1.0,
        keep_as: None,
    },
];

impl Stage {
    /// The part of this stage's [`STAGE`](crate::variables::STAGE) that other ranks do not need.
    /// With a force-free field, no face reads Φ1, and B1 is still zero after the first stage.
    pub fn unsent_variables(&self, subsystems: Subsystems) -> Range<usize> {
        const B1: usize = in_stage(Primitive::SLOT.b1.x);
        const PHI1: usize = in_stage(Primitive::SLOT.phi1);
        const { assert!(PHI1 == B1 + 3) };
        match self.input {
            _ if !subsystems.field => 0..0,
            Some(_) if subsystems.plasma => PHI1..PHI1 + 1,
            _ => B1..PHI1 + 1,
        }
    }

    pub fn all(integrator: Integrator) -> &'static [Self] {
        match integrator {
            Integrator::Rk3 => SSP_RK3,
            Integrator::Rk43 => SSP_RK43,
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
}
