//! The time step that the resistivity allows.
//!
//! The resistive pass is stable while Δt γη Σ 1/Δx² ≤ 1. That rate is measured now and then, and a
//! checkpoint keeps it, so that a restart takes the same steps.

use crate::error::{Error, Result};
use crate::job::agree;
use crate::plan::Plan;
use crate::simulation::Simulation;
use crate::words;

/// Steps between measurements, each of which makes all ranks wait for each other.
pub(crate) const MEASURE_EVERY: u64 = 16;
/// The share of the stable step that is taken, so that η and γ can grow until the next measurement.
const MARGIN: f64 = 0.8;
/// A runaway η must not stall a job. Below this share of the usual step, η is capped instead.
const SHORTEST_STEP: f64 = 1e-3;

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
}

impl Simulation<'_> {
    /// The usual step, or a shorter one if the resistivity needs it.
    pub fn resistive_step(&self) -> f64 {
        self.plan.step_length(self.totals.diffusion_rate)
    }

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
        self.fit_next_step();
    }
}
