//! The range of every setting, and warnings about doubtful ones.

use splitmhd_core::{EquationOfState, Heating, Integrator};

use crate::error::{Cause, ConfigError, choices, require, shorten};
use crate::problem::ProblemConfig;
use crate::settings::Config;
use crate::{shape, stream};

/// Beyond this many steps, adding one to the time no longer changes it reliably.
const MAX_STEPS: f64 = 1e15;

impl Config {
    pub(crate) fn check(&self) -> Result<(), ConfigError> {
        self.check_ranges()?;
        self.grid.check(self.scheme.reconstruction.ghost_cells())?;

        let time_step = self.cfl() * self.grid.build().smallest_length();
        let range = format!("within {MAX_STEPS:e} time steps of {time_step:e}");
        let end = self.time.end;
        require("time.end", end, end / time_step <= MAX_STEPS, &range)?;

        if let Some(ranks) = &self.parallel.ranks {
            let (key, cells) = ("parallel.ranks", &self.grid.cells);
            let range = format!("a list of {}, one count per axis", cells.len());
            require(key, ranks, ranks.len() == cells.len(), &range)?;
            let fits = ranks
                .iter()
                .zip(cells)
                .all(|(n, cells)| (1..=*cells).contains(n));
            require(
                key,
                ranks,
                fits,
                &format!("from 1 to the cells per axis, {cells:?}"),
            )?;
        }
        self.build_problem()?;
        self.check_terms()?;
        self.build_outputs()?;
        self.check_particles()?;
        self.check_histograms()?;
        self.check_fields("output.fields", &self.output.fields)?;
        self.check_streams()
    }

    fn check_streams(&self) -> Result<(), ConfigError> {
        for (name, stream) in &self.output.streams {
            let key = |part: &str| format!("output.streams.{name}.{part}");
            stream::check_name("output.streams", name)?;
            require(&key("every"), stream.every, stream.every > 0.0, "above 0")?;
            let level = stream.compression.unwrap_or(0);
            require(&key("compression"), level, level <= 9, "from 0 to 9")?;
            stream
                .fields
                .iter()
                .try_for_each(|fields| self.check_fields(&key("fields"), fields))?;
            stream.reduction(name, &self.grid.build())?;
        }
        Ok(())
    }

    fn check_particles(&self) -> Result<(), ConfigError> {
        for (name, species) in &self.particles {
            let refuse = |part: &str, message: &str| {
                Err(Cause::Invalid(message.into()).at(format!("particles.{name}{part}")))
            };
            stream::check_name("particles", name)?;
            if self.grid.coordinates.is_curved() {
                return refuse("", "particles need a Cartesian grid");
            }
            if self
                .series_names()
                .filter(|other| other.eq_ignore_ascii_case(name))
                .count()
                > 1
            {
                return refuse("", "a stream or another species has files of this name");
            }
            species.check(name)?;
            if !species.fields.is_empty() {
                self.check_fields(&format!("particles.{name}.fields"), &species.fields)?;
            }
            let is_users = |field: &&String| {
                self.tracers.contains_key(*field) || self.output.derived.contains_key(*field)
            };
            if let Some(field) = species
                .fields
                .iter()
                .filter(is_users)
                .find(|field| species.own_columns().contains(&field.as_str()))
            {
                return refuse(
                    ".fields",
                    &format!("a particle has a `{field}` of its own; rename the field"),
                );
            }
        }
        Ok(())
    }

    fn check_histograms(&self) -> Result<(), ConfigError> {
        for (name, histogram) in &self.output.histograms {
            stream::check_name("output.histograms", name)?;
            histogram.check(name)?;
            if let Some(species) = histogram
                .particles
                .as_ref()
                .filter(|species| !self.particles.contains_key(*species))
            {
                let known = Vec::from_iter(self.particles.keys().map(String::as_str));
                let hint = if known.is_empty() {
                    "; declare it under `particles`".into()
                } else {
                    choices(species, &known)
                };
                let unknown = Cause::UnknownName {
                    name: shorten(species),
                    hint,
                };
                return Err(unknown.at(format!("output.histograms.{name}.particles")));
            }
        }
        self.build_particle_formulas().map(drop)
    }

    fn check_terms(&self) -> Result<(), ConfigError> {
        let terms = self.build_terms()?;
        for (key, is_used) in [
            ("tracers", !self.tracers.is_empty()),
            ("sources", terms.sources.is_some()),
            ("physics.resistivity", terms.resistivity.is_some()),
        ] {
            if is_used && !self.scheme.mode.subsystems().plasma {
                let message = "this needs the plasma, which scheme.mode=force_free leaves out";
                return Err(Cause::Invalid(message.into()).at(key));
            }
        }
        Ok(())
    }

    fn check_fields(&self, key: &str, fields: &[String]) -> Result<(), ConfigError> {
        let known = Vec::from_iter(self.fields().map(|field| field.0));
        require(key, fields, !fields.is_empty(), "at least one name")?;
        match fields.iter().find(|name| !known.contains(&name.as_str())) {
            Some(name) => {
                let (name, hint) = (shorten(name), choices(name, &known));
                Err(Cause::UnknownName { name, hint }.at(key))
            }
            None => Ok(()),
        }
    }

    fn check_ranges(&self) -> Result<(), ConfigError> {
        let Self {
            time,
            scheme,
            output,
            checkpoint,
            ..
        } = self;
        let (gamma, cfl) = (self.physics.gamma, self.cfl());
        require(
            "physics.gamma",
            gamma,
            gamma > 1.0 && gamma <= 2.0,
            "above 1 and at most 2",
        )?;
        require(
            "scheme.cfl",
            cfl,
            cfl > 0.0 && cfl <= 1.0,
            "above 0 and at most 1",
        )?;
        let level = output.compression;
        require("output.compression", level, level <= 9, "from 0 to 9")?;

        for (key, value) in [
            ("time.end", time.end),
            ("scheme.heating_threshold", scheme.heating_threshold),
            ("scheme.alpha_u", scheme.alpha_u),
            ("scheme.alpha_p", scheme.alpha_p),
            ("scheme.alpha_sound", scheme.alpha_sound),
        ] {
            require(key, value, value >= 0.0, "at least 0")?;
        }
        for (key, value) in [
            ("scheme.glm_damping", scheme.glm_damping),
            ("scheme.max_repaired_fraction", scheme.max_repaired_fraction),
        ] {
            require(key, value, (0.0..=1.0).contains(&value), "from 0 to 1")?;
        }
        require("scheme.n_sm", scheme.n_sm, scheme.n_sm > 0.0, "above 0")?;
        require(
            "checkpoint.keep",
            checkpoint.keep,
            checkpoint.keep > 0,
            "at least 1",
        )?;
        for (key, interval) in [
            ("output.snapshot_every", output.snapshot_every),
            ("output.history_every", output.history_every),
            ("checkpoint.every_minutes", checkpoint.every_minutes),
        ] {
            let value = interval.unwrap_or(1.0);
            require(key, value, value > 0.0, "above 0, or null for never")?;
        }
        if let Some(seconds) = self.parallel.stall_seconds {
            let range = "above 0, or null to adapt to the job";
            require("parallel.stall_seconds", seconds, seconds > 0.0, range)?;
        }
        for (key, steps) in [
            ("time.max_steps", time.max_steps),
            ("checkpoint.every_steps", checkpoint.every_steps),
        ] {
            require(key, 0, steps != Some(0), "at least 1, or null for never")?;
        }
        Ok(())
    }

    /// Warns of the user's fields that the Python package must rename.
    fn names_of_coordinates(&self, axes: &[&str]) -> Vec<String> {
        let is_coordinate = |name: &str| {
            let axis = name.strip_prefix('d').filter(|axis| axes.contains(axis));
            let axis = axis.or(name.strip_suffix("_faces"));
            ["time", "step"].contains(&name) || axis.is_some_and(|axis| axes.contains(&axis))
        };
        let tracers = self.tracers.keys().map(|name| ("tracers", name));
        let derived = (self.output.derived.keys()).map(|name| ("output.derived", name));
        (tracers.chain(derived))
            .filter(|(_, name)| is_coordinate(name))
            .map(|(key, name)| {
                format!(
                    "{key}.{name}: the Python package has a coordinate `{name}`, so it will call \
                     this field `{name}_field`"
                )
            })
            .collect()
    }

    /// Also refuses a formula with an unphysical cell, which takes a pass over the grid.
    pub(crate) fn warnings(&self) -> Result<Vec<String>, ConfigError> {
        let context = self.context();
        let mut warnings = match &self.problem {
            ProblemConfig::Formula(formula) => {
                let (mut problem, terms) = (self.build_formula(formula)?, self.build_terms()?);
                let outputs = self.build_outputs()?;
                problem
                    .unused
                    .retain(|name| terms.unused.contains(name) && outputs.unused.contains(name));
                for formula in self.build_particle_formulas()?.values().flatten() {
                    problem.unused.retain(|name| formula.unused.contains(name));
                }
                problem.inspect(&context)?
            }
            _ => Vec::new(),
        };
        warnings.extend(shape::abrupt_growth(&context.grid, self.grid.sides()));
        warnings.extend(shape::sides_near_poles(&context.grid));
        warnings.extend(self.names_of_coordinates(&context.grid.axes()));
        let (cfl, dims) = (self.cfl(), context.grid.dims);
        let limit = self.integrator().stable_cfl(dims);
        if cfl > limit {
            warnings.push(format!(
                "scheme.cfl = {cfl} may be unstable: in {dims}D, stay at or below {limit}"
            ));
        }
        if self.integrator() == Integrator::Rk43 && self.scheme.heating == Heating::Threshold {
            warnings.push(
                "scheme.heating=threshold misjudges the heating in long steps; use it with \
                 scheme.integrator=rk3 and its default scheme.cfl"
                    .into(),
            );
        }
        if self.physics.eos() == EquationOfState::Taub
            && EquationOfState::ideal(self.physics.gamma) != EquationOfState::default()
        {
            warnings.push("physics.gamma has no effect with physics.eos=taub".into());
        }
        Ok(warnings)
    }
}
