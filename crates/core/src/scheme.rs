//! The settings of the numerical scheme.

use serde::{Deserialize, Serialize};

use crate::physics::{equation_of_state::EquationOfState, tracer::Tracers};

/// Which equations are integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// A force-free field, and the plasma with its perturbation of that field.
    #[default]
    Split,
    /// Conservative RMHD: the force-free part is zero.
    Standard,
    /// The force-free part alone. `u` holds the drift velocity; `rho` and `p` do not change.
    ForceFree,
}

/// The subsystems that a [`Mode`] advances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subsystems {
    /// The force-free field.
    pub field: bool,
    /// The plasma, with its perturbation of that field.
    pub plasma: bool,
}

impl Subsystems {
    /// Whether there are both, and so energy can pass between them.
    pub fn are_split(self) -> bool {
        self.field && self.plasma
    }
}

impl Mode {
    /// What this mode means. The solver asks nothing else of it.
    pub fn subsystems(self) -> Subsystems {
        Subsystems {
            field: self != Self::Standard,
            plasma: self != Self::ForceFree,
        }
    }
}

/// How values are reconstructed to faces outside the shock safety zone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reconstruction {
    /// Second-order limited slopes, without DER.
    Tvd2,
    /// The paper's third-order WENO.
    #[default]
    Weno3,
    /// Fifth-order WENO-Z.
    Weno5,
}

impl Reconstruction {
    /// Layers of ghost cells that a block needs. A block with a neighbouring rank or a
    /// reflecting wall must be at least this thick.
    pub fn ghost_cells(self) -> usize {
        match self {
            Self::Tvd2 | Self::Weno3 => 3,
            Self::Weno5 => 5,
        }
    }
}

/// The Riemann solver of the plasma and the field's perturbation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Riemann {
    /// Damps the plasma's jumps only as fast as it can cross the field.
    #[default]
    Aligned,
    /// The paper's flux, which damps them at the fast speed.
    Hll,
}

/// The Runge-Kutta method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Integrator {
    /// Third order, strong-stability preserving, three stages.
    #[default]
    Rk3,
    /// The same with four stages, for steps up to twice as long.
    Rk43,
    /// The classical fourth-order method, four stages.
    Rk4,
}

impl Integrator {
    /// The default Courant number for a grid with this many dimensions.
    pub fn default_cfl(self, dims: usize) -> f64 {
        match (self, dims) {
            (Self::Rk43, ..3) => 0.8,
            (Self::Rk43, _) => 0.7,
            (_, ..3) => 0.5,
            _ => 0.35,
        }
    }

    /// The largest safe Courant number: a linear estimate, or for `Rk43` one found by trial.
    pub fn stable_cfl(self, dims: usize) -> f64 {
        match (self, dims) {
            (_, ..2) => 1.0,
            (Self::Rk43, 2) => 0.9,
            (Self::Rk43, _) => 0.75,
            (_, 2) => 0.63,
            _ => 0.42,
        }
    }
}

/// When energy lost by the force-free field heats the plasma.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Heating {
    /// Where the loss is real, as at shocks and current sheets, and not truncation error.
    #[default]
    Adaptive,
    /// The paper's rule: wherever the loss exceeds the threshold.
    Threshold,
}

/// Everything that decides the result of a step, apart from the state and the time step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scheme {
    /// The equation of state.
    pub eos: EquationOfState,
    /// The passive tracers.
    pub tracers: Tracers,
    /// Which equations are integrated.
    pub mode: Mode,
    /// Reconstruction to faces.
    pub reconstruction: Reconstruction,
    /// The flux through faces.
    pub riemann: Riemann,
    /// Time stepping.
    pub integrator: Integrator,
    /// The energy-transfer rule.
    pub heating: Heating,
    /// The paper's α_e, at least 0.
    pub heating_threshold: f64,
    /// The paper's α_u: a shock compresses by more than this times |u| across two cells.
    pub shock_velocity_jump: f64,
    /// The paper's α_p: a shock's total pressure jumps by more than this times p.
    pub shock_pressure_jump: f64,
    /// A shock compresses by more than this times the sound speed; 0 gives the paper's finder.
    pub shock_sound_fraction: f64,
    /// The paper's n_sm: variation over this many cells or more counts as smooth.
    pub smooth_cells: f64,
    /// The GLM damping rate times the time step, in [0, 1].
    pub glm_damping: f64,
    /// Whether the high-order flux correction (DER) is applied outside the safety zone.
    pub der: bool,
}

impl Default for Scheme {
    fn default() -> Self {
        Self {
            eos: EquationOfState::default(),
            tracers: Tracers::default(),
            mode: Mode::default(),
            reconstruction: Reconstruction::default(),
            riemann: Riemann::default(),
            integrator: Integrator::default(),
            heating: Heating::default(),
            heating_threshold: 1e-3,
            shock_velocity_jump: 0.5,
            shock_pressure_jump: 0.5,
            shock_sound_fraction: 0.3,
            smooth_cells: 10.0,
            glm_damping: 0.2,
            der: true,
        }
    }
}
