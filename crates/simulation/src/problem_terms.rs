//! A run's tracers, sources, regions and resistivity: those of its formulas, and of a problem in Rust.

use std::sync::Arc;

use splitmhd_config::ProblemConfig;
use splitmhd_core::{
    BoundaryValues, Coordinates, MAX_TRACERS, ProblemTerms, Regions, Resistivity, Solver, Sources,
    State, Vec3,
};
use splitmhd_domain::World;
use splitmhd_grid::Region;
use splitmhd_problems::formula::FormulaTracers;
use splitmhd_problems::{Problem, RustTerms, Terms, TracerValue};

use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::words;

/// The initial and boundary values of the tracers.
pub(crate) struct TracerValues {
    names: Vec<String>,
    formulas: FormulaTracers,
    /// The tracers that a problem in Rust defines, by their numbers.
    own: Vec<(usize, TracerValue)>,
    coordinates: Coordinates,
}

/// The solver's hooks for a rank, given the states of its fixed sides, and the tracers' values.
pub(crate) fn hooks(
    plan: &Plan,
    rank: usize,
    problem: Option<&dyn Problem>,
    states: Option<Box<dyn BoundaryValues>>,
) -> Result<(ProblemTerms, Arc<TracerValues>)> {
    let formulas = plan.config.build_terms().map_err(Error::input)?;
    let names: Vec<String> = plan.config.tracers.keys().cloned().collect();
    let own = RustTerms::new(
        problem.map_or_else(Terms::default, Problem::terms),
        names.len(),
    );
    let number = |(name, value)| Some((names.iter().position(|known| *known == name)?, value));
    let tracers = Arc::new(TracerValues {
        own: own.tracers.into_iter().filter_map(number).collect(),
        formulas: formulas.tracers,
        coordinates: plan.coordinates(rank),
        names,
    });
    let sources = match (
        own.sources,
        formulas
            .sources
            .map(|sources| Box::new(sources) as Box<dyn Sources>),
    ) {
        (Some(first), Some(second)) => Some(Box::new([first, second]) as _),
        (first, second) => first.or(second),
    };
    let resistivity = match (
        own.resistivity,
        formulas
            .resistivity
            .map(|law| Box::new(law) as Box<dyn Resistivity>),
    ) {
        (Some(first), Some(second)) => Some(Box::new([first, second]) as _),
        (first, second) => first.or(second),
    };
    let mut regions = own.regions;
    regions.extend(
        formulas
            .regions
            .into_iter()
            .map(|region| Box::new(region) as Box<dyn Regions>),
    );
    if !plan.config.scheme.mode.subsystems().plasma && (sources.is_some() || resistivity.is_some())
    {
        return Err(Error::input(
            "sources and resistivity act on the plasma, which scheme.mode=force_free leaves out",
        ));
    }
    let keys = match &plan.config.problem {
        ProblemConfig::Formula(formula) => Some(formula.keys()),
        _ => None,
    };
    let hooks = ProblemTerms {
        boundary: states.map(|states| {
            Box::new(FixedSides {
                states,
                tracers: tracers.clone(),
                keys,
            }) as _
        }),
        wall_velocity: formulas
            .wall_velocity
            .map(|velocity| Box::new(velocity) as _),
        sources,
        resistivity,
        regions: (!regions.is_empty()).then(|| Box::new(regions) as _),
    };
    Ok((hooks, tracers))
}

impl TracerValues {
    fn at(&self, position: Vec3, time: f64, state: &State) -> Vec<f64> {
        let mut values = self.formulas.values(position, time, state);
        for (number, value) in &self.own {
            values[*number] = value(position, time);
        }
        values
    }

    /// The first of a cell's tracers that is not finite, in words.
    fn fault(&self, values: &[f64]) -> Option<String> {
        let (name, value) = self
            .names
            .iter()
            .zip(values)
            .find(|(_, value)| !value.is_finite())?;
        Some(format!("tracers.{name} is {value}"))
    }

    /// Gives a solver that has its state the tracers at `time`, except those `already_read`.
    pub fn fill(
        &self,
        plan: &Plan,
        block: &Region,
        already_read: &[usize],
        time: f64,
        solver: &mut Solver,
    ) -> Result<()> {
        for offset in 0..if self.names.is_empty() {
            0
        } else {
            block.count()
        } {
            let cell @ [i, j, k] = block.local(block.cell(offset));
            let index = cell.map(|index| index as isize);
            let mut values = self.at(self.coordinates.position(index), time, &solver.state(index));
            for (number, value) in values.iter_mut().enumerate() {
                let stored = &mut solver.row_mut(State::NAMES.len() + number, j, k)[i];
                if !already_read.contains(&number) {
                    *stored = *value;
                }
                *value = *stored;
            }
            if let Some(fault) = self.fault(&values) {
                return Err(Error::input(format!(
                    "{fault} in {}",
                    words::place(&plan.grid, block.global(cell))
                )));
            }
        }
        Ok(())
    }
}

/// The least and the greatest value of each of `count` tracers on the whole grid. Collective.
pub(crate) fn tracer_ranges(
    world: &World,
    solver: &Solver,
    block: &Region,
    count: usize,
) -> [[f64; 2]; MAX_TRACERS] {
    let mut ranges = [[0.0; 2]; MAX_TRACERS];
    for (variable, range) in (State::NAMES.len()..).zip(&mut ranges[..count]) {
        let rows = (0..block.row_count()).map(|row| block.local(block.row_start(row)));
        let values = rows.flat_map(|[_, j, k]| solver.row(variable, j, k));
        let (least, most) = values.fold((f64::MAX, f64::MIN), |(least, most), &value| {
            (least.min(value), most.max(value))
        });
        *range = [world.min(least), world.max(most)];
    }
    ranges
}

/// The states of the fixed sides, with their tracers.
struct FixedSides {
    states: Box<dyn BoundaryValues>,
    tracers: Arc<TracerValues>,
    /// For a formula problem, the key that gives each number of the state.
    keys: Option<[&'static str; 8]>,
}

impl BoundaryValues for FixedSides {
    fn state(&self, cell: [isize; 3], time: f64) -> State {
        self.states.state(cell, time)
    }

    fn is_steady(&self) -> bool {
        self.states.is_steady() && self.tracers.formulas.are_steady() && self.tracers.own.is_empty()
    }

    fn tracers(&self, cell: [isize; 3], time: f64, values: &mut [f64]) {
        if !values.is_empty() {
            let position = self.tracers.coordinates.position(cell);
            values.copy_from_slice(&self.tracers.at(position, time, &self.state(cell, time)));
        }
    }

    fn explain(&self, state: &State, tracers: &[f64]) -> String {
        if state.is_physical() {
            return self.tracers.fault(tracers).unwrap_or_default();
        }
        let is_sound = |(n, value): (usize, f64)| value.is_finite() && (n > 1 || value > 0.0);
        let first = state
            .to_array()
            .into_iter()
            .enumerate()
            .position(|number| !is_sound(number));
        let key = self
            .keys
            .zip(first)
            .and_then(|(keys, first)| keys.get(first).copied());
        let origin = key.map_or("the problem".to_owned(), |key| format!("problem.{key}"));
        format!(
            "{origin} gives a fixed boundary the unphysical state {}",
            words::state(state)
        )
    }
}
