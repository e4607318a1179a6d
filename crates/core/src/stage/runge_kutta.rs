//! The Runge-Kutta methods, as tables of stages.

use crate::scheme::Integrator;

/// One stage: q = qⁿ + Σ weight (q_kept − qⁿ) + `step` Δt L(q_input).
pub struct Stage {
    /// The kept state that gives the fluxes, or `None` for the state at the start of the step.
    pub input: Option<usize>,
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
        blend: &[],
        step: 1.0,
        input_time: 0.0,
        time: 1.0,
        weight: 1.0 / 6.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        blend: &[(0, 0.25)],
        step: 0.25,
        input_time: 1.0,
        time: 0.5,
        weight: 2.0 / 3.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        blend: &[(0, 2.0 / 3.0)],
        step: 2.0 / 3.0,
        input_time: 0.5,
        time: 1.0,
        weight: 1.0,
        keep_as: None,
    },
];

const RK4: &[Stage] = &[
    Stage {
        input: None,
        blend: &[],
        step: 0.5,
        input_time: 0.0,
        time: 0.5,
        weight: 1.0 / 3.0,
        keep_as: Some(0),
    },
    Stage {
        input: Some(0),
        blend: &[],
        step: 0.5,
        input_time: 0.5,
        time: 0.5,
        weight: 2.0 / 3.0,
        keep_as: Some(1),
    },
    Stage {
        input: Some(1),
        blend: &[],
        step: 1.0,
        input_time: 0.5,
        time: 1.0,
        weight: 1.0 / 3.0,
        keep_as: Some(2),
    },
    Stage {
        input: Some(2),
        blend: &[(0, 1.0 / 3.0), (1, 2.0 / 3.0), (2, 1.0 / 3.0)],
        step: 1.0 / 6.0,
        input_time: 1.0,
        time: 1.0,
        weight: 1.0,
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
}
