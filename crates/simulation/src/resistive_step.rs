//! The time step that the resistivity allows.
//!
//! The resistive pass is stable while Δt γη Σ 1/Δx² ≤ 1. That rate is measured now and then, and a
//! checkpoint keeps it, so that a restart takes the same steps.

use std::sync::Arc;

use splitmhd_core::{BoundaryKind, SingleBlock, Solver};
use splitmhd_problems::Problem;

use crate::error::{Error, Result};
use crate::initial::InitialData;
use crate::job::agree;
use crate::plan::Plan;
use crate::simulation::Simulation;
use crate::{problem_terms, words};

/// Steps between measurements, each of which makes all ranks wait for each other.
pub(crate) const MEASURE_EVERY: u64 = 16;
/// The share of the stable step that is taken, so that η and γ can grow until the next measurement.
const MARGIN: f64 = 0.8;
/// A runaway η must not stall a job. Below this share of the usual step, η is capped instead.
const SHORTEST_STEP: f64 = 1e-3;
/// `check` looks at the initial state in blocks of about this many cells.
const BLOCK_CELLS: usize = 1 << 18;

/// The longest step that the resistivity allows at this diffusion rate.
pub fn resistive_limit(rate: f64) -> f64 {
    MARGIN / rate
}

impl Plan {
    /// The length of a step at this diffusion rate.
    pub fn step_length(&self, rate: Option<f64>) -> f64 {
        let limit = rate.map_or(f64::INFINITY, resistive_limit);
        limit.clamp(SHORTEST_STEP * self.dt, self.dt)
    }

    /// The diffusion rate of a problem's initial state, found block by block in little memory.
    /// `None` without a resistivity.
    pub fn initial_diffusion_rate(&self, problem: &Arc<dyn Problem>) -> Result<Option<f64>> {
        let mut config = self.config.clone();
        config.parallel.ranks = None;
        let most = self.grid.whole().count().div_ceil(BLOCK_CELLS).ilog2();
        let divide = |power: u32| Some((Self::new(&config, 1 << power).ok()?, 1 << power));
        let (plan, blocks) = (0..=most)
            .rev()
            .find_map(divide)
            .unwrap_or((self.clone(), 1));
        let mut highest = 0.0_f64;
        for number in 0..blocks {
            let Some(rate) = plan.diffusion_rate_in_block(problem, number)? else {
                return Ok(None);
            };
            highest = highest.max(rate);
        }
        Ok(Some(highest))
    }

    fn diffusion_rate_in_block(
        &self,
        problem: &Arc<dyn Problem>,
        number: usize,
    ) -> Result<Option<f64>> {
        let (mut block, cells) = (self.block(number), self.layout.block(number));
        // The problem itself stands in for the neighbours.
        for side in block.sides.as_flattened_mut() {
            if *side == BoundaryKind::Neighbour {
                *side = BoundaryKind::Fixed;
            }
        }
        let states = InitialData::initial_ghost_cells(problem, self, number);
        let (terms, tracers) =
            problem_terms::hooks(self, number, Some(problem.as_ref()), Some(states))?;
        if terms.resistivity.is_none() {
            return Ok(None);
        }
        let coordinates = self.coordinates(number);
        let mut solver = Solver::new(
            block,
            coordinates.clone(),
            self.config.scheme(),
            self.simd,
            terms,
        )
        .map_err(|error| Error::input(format!("grid: {error}")))?;
        solver.fill(|cell| problem.initial_state(coordinates.position(cell.map(|i| i as isize))));
        tracers.fill(self, &cells, &[], 0.0, &mut solver)?;
        solver.start(0.0, &mut SingleBlock);
        (solver.try_resistivity(0.0))
            .map_err(|fault| Error::input(words::fault(&self.grid, &cells, &fault)))?;
        Ok(solver.diffusion_rate(0.0))
    }
}

impl Simulation<'_> {
    /// Refuses a resistivity that cannot be used, and sets the first step's length. Collective.
    pub(crate) fn begin_resistivity(&mut self) -> Result<()> {
        let tried = self.solver.try_resistivity(self.clock.time);
        let refusal = |fault| Error::input(words::fault(self.grid(), &self.block, &fault));
        agree(self.world, tried.map_err(refusal))?;
        if self.totals.diffusion_rate.is_none() {
            self.follow_resistivity();
        }
        Ok(())
    }

    /// Measures the diffusion rate, and fits the step to it. Collective.
    pub(crate) fn follow_resistivity(&mut self) {
        let rate = self.solver.diffusion_rate(self.clock.time);
        self.totals.diffusion_rate = rate.map(|rate| self.world.max(rate).min(f64::MAX));
        let dt = self.plan.step_length(self.totals.diffusion_rate);
        self.clock = self.clock.with_step_length(dt);
    }
}
