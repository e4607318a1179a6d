//! The solver on all ranks, from a configuration to any time. It writes no files.
//!
//! Every rank must call the collective methods in the same order, and all get the same result.

mod clock;
mod halo;
mod inspect;
mod plan;
mod sample;
mod source;
mod start_file;
mod trust;
mod verdict;

use std::path::Path;

use serde::{Deserialize, Serialize};
use splitmhd_core::{Hooks, Solver};
use splitmhd_domain::{BackgroundSum, Exchange, Grid, Region, Traffic, World};

pub(crate) use clock::Clock;
use halo::Neighbours;
pub(crate) use plan::Plan;
pub(crate) use sample::for_each_cell;
pub(crate) use source::Source;
pub(crate) use trust::Doubts;
pub(crate) use verdict::{Counts, Requests};

use crate::config::{Config, ProblemConfig};
use crate::error::{Error, Result};
use crate::job::{Job, agree};
use crate::sum::Sum;

/// What has added up since time zero. Energies are summed over cells, without their volume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Totals {
    #[serde(flatten)]
    pub counts: Counts,
    pub transfer_heating: Sum,
    pub interaction_heating: Sum,
    #[serde(default)]
    pub energy_lost: Sum,
    #[serde(default)]
    pub doubts: Doubts,
}

pub(crate) struct Simulation<'j> {
    world: &'j World,
    plan: Plan,
    block: Region,
    solver: Solver,
    halo: Neighbours<'j>,
    clock: Clock,
    first_step: u64,
    /// The counts and doubts are those of all ranks, the energies are this rank's share.
    totals: Totals,
    verdict: BackgroundSum<{ verdict::NUMBERS }>,
    pending: Option<verdict::Pending>,
    has_failed: bool,
    /// What any rank has asked for, in the steps that are settled. The reader clears it.
    pub requests: Requests,
}

impl<'j> Simulation<'j> {
    /// The initial state, divided among the job's ranks. Collective.
    pub fn new(job: &'j Job, plan: Plan) -> Result<Self> {
        Self::at_time_zero(job, &job.world, plan)
    }

    /// Like [`Simulation::new`], but a grid too small to divide is run whole by every rank.
    pub fn fitted(job: &'j Job, config: &Config) -> Result<Self> {
        match agree(&job.world, Plan::new(config, job.world.size())) {
            Ok(plan) => Self::new(job, plan),
            Err(_) => Self::at_time_zero(job, &job.solo, agree(&job.world, Plan::new(config, 1))?),
        }
    }

    /// The state of a checkpoint, with its clock and totals. Collective.
    pub fn restore(
        job: &'j Job,
        plan: Plan,
        path: &Path,
        clock: Clock,
        totals: Totals,
    ) -> Result<Self> {
        let mut simulation = Self::allocate(job, &job.world, plan, |solver, source, plan| {
            source.restore(&job.world, plan, path, solver)
        })?;
        simulation.clock = clock.with_step_length(simulation.plan.dt);
        simulation.first_step = clock.step;
        simulation.totals.counts = totals.counts;
        simulation.totals.doubts = totals.doubts;
        if job.world.is_root() {
            simulation.totals = totals;
        }
        simulation.start();
        Ok(simulation)
    }

    fn at_time_zero(job: &Job, world: &'j World, plan: Plan) -> Result<Self> {
        let mut simulation = Self::allocate(job, world, plan, |solver, source, plan| {
            source.fill(world, plan, solver)
        })?;
        simulation.check_cells()?;
        simulation.start();
        simulation.check_walls();
        // Formulas have had a sharper test, with their exact derivatives.
        if !matches!(simulation.plan.config.problem, ProblemConfig::Formula(_)) {
            simulation.check_divergence();
        }
        Ok(simulation)
    }

    fn allocate(
        job: &Job,
        world: &'j World,
        plan: Plan,
        fill: impl FnOnce(&mut Solver, &Source<'_>, &Plan) -> Result<()>,
    ) -> Result<Self> {
        let rank = world.rank();
        let own = plan.memory(rank, job.threads);
        let shared = job.node.sum(&[own as f64])[0] as u128;
        agree(&job.world, plan.check_memory(own, shared))?;

        let block = plan.layout.block(rank);
        let solver = Source::new(&plan, job.custom.clone()).and_then(|source| {
            let (scheme, boundary) = (plan.config.scheme(), source.boundary(&plan, rank)?);
            let hooks = Hooks {
                boundary,
                ..Hooks::default()
            };
            let solver = Solver::new(
                plan.block(rank),
                plan.coordinates(rank),
                scheme,
                plan.simd,
                hooks,
            );
            let solver = solver.map_err(|error| Error::input(format!("grid: {error}")))?;
            Ok((solver, source))
        });
        let (mut solver, source) = agree(&job.world, solver)?;
        agree(&job.world, fill(&mut solver, &source, &plan))?;
        Ok(Self {
            solver,
            halo: Neighbours(Exchange::new(world, &plan.layout)),
            clock: Clock::new(plan.dt),
            world,
            plan,
            block,
            first_step: 0,
            totals: Totals::default(),
            verdict: BackgroundSum::default(),
            pending: None,
            has_failed: false,
            requests: Requests::default(),
        })
    }

    fn start(&mut self) {
        let time = self.clock.time_of(self.clock.step);
        self.solver.start(time, &mut self.halo);
        self.world.barrier();
        self.halo.0.traffic = Traffic::default();
    }

    /// Takes one step towards `end`, and passes this rank's requests on. With several ranks, a
    /// failure shows only in the next call or in [`Simulation::settle`]. Collective.
    pub fn advance(&mut self, end: f64, own: Requests) -> Result<()> {
        let time = self.clock.time_of(self.clock.step);
        let (clock, dt) = self.clock.next(end);
        let report = self.solver.step(time, dt, &mut self.halo);
        self.clock = clock;
        self.totals
            .transfer_heating
            .add(report.accounts.transfer_heating);
        (self.totals.interaction_heating).add(report.accounts.interaction_heating);
        self.totals.energy_lost.add(report.accounts.energy_lost);

        let earlier = self.settle();
        self.announce(report, own, clock.time >= end);
        if earlier.is_err() || self.world.size() == 1 {
            return earlier.and(self.settle());
        }
        Ok(())
    }

    /// Runs to exactly `time`, shortening the last step. Collective.
    pub fn run_to(&mut self, time: f64) -> Result<()> {
        while self.clock.time < time {
            self.advance(time, Requests::default())?;
        }
        self.settle()
    }

    /// The totals of all ranks. Collective.
    pub fn totals(&self) -> Totals {
        let own = [
            self.totals.transfer_heating,
            self.totals.interaction_heating,
            self.totals.energy_lost,
        ];
        let [transfer_heating, interaction_heating, energy_lost] = Sum::over_ranks(self.world, own);
        Totals {
            transfer_heating,
            interaction_heating,
            energy_lost,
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
