//! A run in memory, and what can be asked of it.

use splitmhd_core::Solver;
use splitmhd_domain::{BackgroundSum, Traffic, World};
use splitmhd_grid::{Grid, Region};

use crate::clock::Clock;
use crate::halo::Neighbours;
use crate::particles::species::Particles;
use crate::plan::Plan;
use crate::step_status::{NUMBERS, Pending, Requests};
use crate::totals::{Counts, Totals};

/// The solver on all ranks. Its methods are in the modules for each of its jobs.
pub struct Simulation<'j> {
    pub(crate) world: &'j World,
    pub(crate) plan: Plan,
    pub(crate) block: Region,
    pub(crate) solver: Solver,
    /// `None` if the run has no species.
    pub(crate) particles: Option<Particles>,
    pub(crate) halo: Neighbours<'j>,
    pub(crate) clock: Clock,
    pub(crate) first_step: u64,
    /// Its sums are this rank's share, and the rest is the same on all ranks.
    pub(crate) totals: Totals,
    pub(crate) status: BackgroundSum<{ NUMBERS }>,
    pub(crate) pending: Option<Pending>,
    pub(crate) has_failed: bool,
    /// What any rank has asked for, in the steps that are settled. The reader clears it.
    pub requests: Requests,
}

impl<'j> Simulation<'j> {
    /// The totals of all ranks. Collective.
    pub fn totals(&self) -> Totals {
        Totals {
            sums: self.totals.sums.over_ranks(self.world),
            ..self.totals
        }
    }

    pub fn counts(&self) -> Counts {
        self.totals.counts
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// Steps since time zero.
    pub fn steps(&self) -> u64 {
        self.clock.step
    }

    /// Steps taken by this job.
    pub fn job_steps(&self) -> u64 {
        self.clock.step - self.first_step
    }

    pub fn world(&self) -> &'j World {
        self.world
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn grid(&self) -> &Grid {
        &self.plan.grid
    }

    /// This rank's cells.
    pub fn block(&self) -> Region {
        self.block
    }

    /// This rank's messages and waits, in this job's steps.
    pub fn traffic(&self) -> Traffic {
        self.halo.0.traffic
    }
}
