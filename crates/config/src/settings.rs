//! All the settings of a run, and what the other crates take from them.

use serde::{Deserialize, Serialize};
use splitmhd_core::Scheme;
use splitmhd_problems::formula::FormulaProblem;
use splitmhd_problems::{Context, Field, Problem};

use crate::emit;
use crate::error::ConfigError;
use crate::grid::{self, GridConfig};
use crate::problem::ProblemConfig;
use crate::sections::{Checkpoint, Output, Parallel, Physics, SchemeConfig, Time};

/// Every setting of a run, with defaults filled in and ranges checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub problem: ProblemConfig,
    pub grid: GridConfig,
    pub time: Time,
    #[serde(default)]
    pub physics: Physics,
    #[serde(default)]
    pub scheme: SchemeConfig,
    #[serde(default)]
    pub output: Output,
    #[serde(default)]
    pub checkpoint: Checkpoint,
    #[serde(default)]
    pub parallel: Parallel,
}

impl Config {
    /// The resolved configuration, which reads back to the same bits.
    pub fn to_yaml(&self) -> String {
        emit::yaml(self)
    }

    /// Every field of the run, with its name.
    pub fn fields(&self) -> impl Iterator<Item = (&str, Field)> {
        Field::all([])
    }

    /// The fields of `output.fields`, each once.
    pub fn output_fields(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        for name in &self.output.fields {
            let found = self.fields().find(|field| field.0 == name);
            fields.extend(
                found
                    .map(|field| field.1)
                    .filter(|field| !fields.contains(field)),
            );
        }
        fields
    }

    /// The Courant number.
    pub fn cfl(&self) -> f64 {
        let default = Scheme::default_cfl(self.grid.dims());
        self.scheme.cfl.unwrap_or(default)
    }

    /// The settings that the solver needs.
    pub fn scheme(&self) -> Scheme {
        let scheme = &self.scheme;
        Scheme {
            gas: self.physics.gas(),
            mode: scheme.mode,
            reconstruction: scheme.reconstruction,
            integrator: scheme.integrator,
            heating: scheme.heating,
            heating_threshold: scheme.heating_threshold,
            shock_velocity_jump: scheme.alpha_u,
            shock_pressure_jump: scheme.alpha_p,
            shock_sound_fraction: scheme.alpha_sound,
            smooth_cells: scheme.n_sm,
            glm_damping: scheme.glm_damping,
            der: scheme.der,
        }
    }

    /// What a problem needs to know about the run.
    pub fn context(&self) -> Context {
        Context {
            gas: self.physics.gas(),
            dims: self.grid.dims(),
            lower: grid::padded(&self.grid.lower, -0.5),
            upper: grid::padded(&self.grid.upper, 0.5),
            cells: grid::padded(&self.grid.cells, 1),
        }
    }

    /// The built-in or formula problem; `None` for the types `file` and `custom`.
    pub fn build_problem(&self) -> Result<Option<Box<dyn Problem>>, ConfigError> {
        let context = self.context();
        Ok(match &self.problem {
            ProblemConfig::BuiltIn(setup) => Some(setup.build(&context)?),
            ProblemConfig::Formula(formula) => {
                Some(Box::new(FormulaProblem::new(formula, &context)?))
            }
            ProblemConfig::File { .. } | ProblemConfig::Custom {} => None,
        })
    }
}
