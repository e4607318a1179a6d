//! All the settings of a run, and what the other crates take from them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use splitmhd_core::{Heating, Integrator, Scheme, Tracers};
use splitmhd_fields::{Field, FormulaOutputs, ParticleFormula};
use splitmhd_problems::formula::{
    Formula, FormulaProblem, FormulaTerms, RegionFormulas, SourceFormulas,
};
use splitmhd_problems::{Context, Problem};

use crate::emit;
use crate::error::ConfigError;
use crate::grid::GridConfig;
use crate::problem::ProblemConfig;
use crate::sections::{Checkpoint, Output, Parallel, Physics, SchemeConfig, Time};
use crate::species::SpeciesConfig;

/// Every setting of a run, with defaults filled in and ranges checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub problem: ProblemConfig,
    pub grid: GridConfig,
    pub time: Time,
    #[serde(default)]
    pub physics: Physics,
    /// Each tracer's name and formula.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tracers: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sources: SourceFormulas,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<RegionFormulas>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub particles: BTreeMap<String, SpeciesConfig>,
    #[serde(default)]
    pub scheme: SchemeConfig,
    #[serde(default)]
    pub output: Output,
    #[serde(default)]
    pub checkpoint: Checkpoint,
    #[serde(default)]
    pub parallel: Parallel,
}

fn is_default(sources: &SourceFormulas) -> bool {
    *sources == SourceFormulas::default()
}

impl Config {
    /// The resolved configuration, which reads back to the same bits.
    pub fn to_yaml(&self) -> String {
        emit::yaml(&self.resolved())
    }

    /// The same configuration, with the defaults that a restart could still have changed.
    pub(crate) fn resolved(&self) -> Self {
        let mut resolved = self.clone();
        resolved.scheme.riemann.get_or_insert_default();
        resolved.scheme.integrator = Some(self.integrator());
        resolved.scheme.cfl = Some(self.cfl());
        resolved
    }

    /// The same, but what a restart may still decide is left open.
    pub fn to_unresolved_yaml(&self) -> String {
        emit::yaml(self)
    }

    /// Takes the flux and the integrator from the configuration of a checkpoint, unless this one
    /// chooses its own.
    pub fn continue_from(&mut self, stored: &Self) {
        self.scheme.riemann = self.scheme.riemann.or(stored.scheme.riemann);
        if self.scheme.cfl.is_none_or(|cfl| cfl == stored.cfl()) {
            self.scheme.integrator = self.scheme.integrator.or(stored.scheme.integrator);
        }
    }

    /// Every field of the run, with its name.
    pub fn fields(&self) -> impl Iterator<Item = (&str, Field)> {
        let derived = self
            .output
            .derived
            .keys()
            .map(String::as_str)
            .zip((0..).map(Field::Derived));
        let is_hidden = |&(name, field): &(&str, Field)| {
            field.can_be_hidden()
                && (self.tracers.contains_key(name) || self.output.derived.contains_key(name))
        };
        let others = Field::all(self.grid.coordinates, self.tracers.keys());
        others.filter(move |field| !is_hidden(field)).chain(derived)
    }

    /// The fields with these names, each once.
    pub fn fields_named(&self, names: &[String]) -> Vec<Field> {
        let mut fields = Vec::new();
        for name in names {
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
        let default = self.integrator().default_cfl(self.grid.dims());
        self.scheme.cfl.unwrap_or(default)
    }

    /// The Runge-Kutta method. By default, a step that three stages can take gets no more.
    pub fn integrator(&self) -> Integrator {
        let (scheme, dims) = (&self.scheme, self.grid.dims());
        let takes_long_steps = match scheme.cfl {
            Some(cfl) => cfl > Integrator::Rk3.stable_cfl(dims),
            // The paper's heating rule is right only for the paper's steps, and 1D runs are cheap.
            None => dims > 1 && scheme.heating == Heating::Adaptive,
        };
        scheme.integrator.unwrap_or(match takes_long_steps {
            true => Integrator::Rk43,
            false => Integrator::Rk3,
        })
    }

    /// The settings that the solver needs.
    pub fn scheme(&self) -> Scheme {
        let scheme = &self.scheme;
        Scheme {
            eos: self.physics.eos(),
            tracers: Tracers {
                count: self.tracers.len(),
                ..Tracers::default()
            },
            mode: scheme.mode,
            reconstruction: scheme.reconstruction,
            riemann: scheme.riemann.unwrap_or_default(),
            integrator: self.integrator(),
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
            eos: self.physics.eos(),
            grid: self.grid.build(),
        }
    }

    fn constants(&self) -> BTreeMap<String, String> {
        match &self.problem {
            ProblemConfig::Formula(formula) => formula.constants.clone(),
            _ => BTreeMap::new(),
        }
    }

    /// The formulas that may read any field of a cell.
    pub fn build_outputs(&self) -> Result<FormulaOutputs, ConfigError> {
        let tracers: Vec<String> = self.tracers.keys().cloned().collect();
        let of_cells = self
            .output
            .histograms
            .iter()
            .filter(|(_, histogram)| histogram.particles.is_none());
        let of_cells = of_cells.flat_map(|(name, histogram)| histogram.formulas(name));
        let densities = (self.particles.iter())
            .map(|(name, species)| (format!("particles.{name}.where"), &species.density));
        let others = of_cells
            .chain(densities)
            .map(|(key, text)| (key, text.clone()))
            .collect();
        let formulas = [&self.output.derived, &self.output.integrals, &others];
        Ok(FormulaOutputs::new(
            &self.constants(),
            &tracers,
            formulas,
            &self.grid.build(),
            self.physics.eos(),
        )?)
    }

    /// The quantity and the weight of each histogram of particles, by its name.
    pub fn build_particle_formulas(
        &self,
    ) -> Result<BTreeMap<String, [ParticleFormula; 2]>, ConfigError> {
        let (mut all, grid) = (BTreeMap::new(), self.grid.build());
        for (name, histogram) in &self.output.histograms {
            let Some(species) = histogram
                .particles
                .as_ref()
                .and_then(|name| self.particles.get(name))
            else {
                continue;
            };
            let [of, weight] = histogram.formulas(name).map(|(key, text)| {
                let context = (&grid, self.physics.eos().cold_gamma());
                ParticleFormula::new(
                    (&key, text),
                    species.own_columns(),
                    self.fields(),
                    &self.constants(),
                    context,
                )
            });
            all.insert(name.clone(), [of?, weight?]);
        }
        Ok(all)
    }

    /// The names of the series of numbered files, besides the snapshots and the checkpoints.
    pub fn series_names(&self) -> impl Iterator<Item = &String> {
        self.output.streams.keys().chain(self.particles.keys())
    }

    /// The formulas of `tracers`, `sources`, `regions`, the walls and the resistivity.
    pub fn build_terms(&self) -> Result<FormulaTerms, ConfigError> {
        Ok(FormulaTerms::new(
            &self.constants(),
            &self.tracers,
            &self.sources,
            &self.regions,
            &self.grid.wall_velocity,
            self.physics.resistivity.as_deref(),
            &self.context(),
        )?)
    }

    pub(crate) fn build_formula(&self, formula: &Formula) -> Result<FormulaProblem, ConfigError> {
        let tracers: Vec<String> = self.tracers.keys().cloned().collect();
        Ok(FormulaProblem::with_tracers(
            formula,
            &tracers,
            &self.context(),
        )?)
    }

    /// The built-in or formula problem; `None` for the types `file` and `custom`.
    pub fn build_problem(&self) -> Result<Option<Box<dyn Problem>>, ConfigError> {
        let context = self.context();
        Ok(match &self.problem {
            ProblemConfig::BuiltIn(setup) => Some(setup.build(&context)?),
            ProblemConfig::Formula(formula) => Some(Box::new(self.build_formula(formula)?)),
            ProblemConfig::File { .. } | ProblemConfig::Custom {} => None,
        })
    }
}
