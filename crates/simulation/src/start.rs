//! Bringing a simulation to its first state: that at time zero, or a checkpoint's.

use std::path::Path;

use splitmhd_config::{Config, ProblemConfig};
use splitmhd_core::Solver;
use splitmhd_domain::{BackgroundSum, Exchange, Traffic, World};

use splitmhd_grid::Grid;

use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::halo::Neighbours;
use crate::initial::InitialData;
use crate::job::{Job, agree};
use crate::plan::Plan;
use crate::problem_terms::{self, TracerValues};
use crate::simulation::Simulation;
use crate::step_status::Requests;
use crate::totals::Totals;
use crate::words;

/// A checkpoint to continue from.
pub struct Restart<'a> {
    pub path: &'a Path,
    /// If this is not the run's grid, the state is resampled.
    pub grid: &'a Grid,
    /// The tracers that it holds, in their order. The run's others start from their formulas.
    pub tracers: &'a [String],
    pub clock: Clock,
    pub totals: Totals,
}

impl<'j> Simulation<'j> {
    /// The initial state, divided among the job's ranks. Collective.
    pub fn new(job: &'j Job, plan: Plan) -> Result<Self> {
        Self::at_time_zero(job, &job.world, plan)
    }

    /// Like [`Simulation::new`], but a grid too small to divide is run whole by every rank.
    pub fn fitted(job: &'j Job, config: &Config) -> Result<Self> {
        match agree(&job.world, Plan::for_world(config, &job.world)) {
            Ok(plan) => Self::new(job, plan),
            Err(_) => Self::at_time_zero(job, &job.solo, agree(&job.world, Plan::new(config, 1))?),
        }
    }

    /// The state of a checkpoint, with its clock and totals. Collective.
    pub fn restore(job: &'j Job, plan: Plan, restart: &Restart<'_>) -> Result<Self> {
        let (world, clock) = (&job.world, restart.clock);
        let names = Vec::from_iter(plan.config.tracers.keys().cloned());
        let is_held = |number: &usize| restart.tracers.contains(&names[*number]);
        let (held, added): (Vec<usize>, Vec<usize>) = (0..names.len()).partition(is_held);
        let mut simulation =
            Self::allocate(job, world, plan, |solver, halo, source, tracers, plan| {
                // An earlier release could resume without its start file, and its runs still can.
                let is_formula = source.problem().is_some();
                if restart
                    .totals
                    .sides_keep_initial_field
                    .unwrap_or(is_formula)
                {
                    agree(world, source.fill(world, plan, solver))?;
                    solver.remember_initial_field(halo);
                }
                source.restore(
                    world,
                    plan,
                    (restart.path, restart.grid, restart.tracers),
                    solver,
                )?;
                if added.is_empty() {
                    return Ok(());
                }
                let block = plan.layout.block(world.rank());
                tracers.fill(plan, &block, &held, clock.time, solver)
            })?;
        for &number in &added {
            let (name, time) = (&names[number], words::number(clock.time));
            log::info!("the tracer {name} is new, and starts from its formula at t = {time}");
        }
        simulation.first_step = clock.step;
        simulation.totals = restart.totals.regridded(restart.grid, simulation.grid());
        simulation.clock = clock;
        // Tracers are numbered by name, so a new one can move the others.
        let mut ranges =
            problem_terms::tracer_ranges(world, &simulation.solver, &simulation.block, names.len());
        for (number, range) in held.into_iter().zip(restart.totals.tracer_ranges) {
            ranges[number] = range;
        }
        simulation.totals.tracer_ranges = ranges;
        if !job.world.is_root() {
            simulation.totals.sums = Default::default();
        }
        simulation.start(job, Some(restart.path))?;
        Ok(simulation)
    }

    fn at_time_zero(job: &Job, world: &'j World, plan: Plan) -> Result<Self> {
        let mut simulation =
            Self::allocate(job, world, plan, |solver, _, source, tracers, plan| {
                let already_read = source.fill(world, plan, solver)?;
                tracers.fill(
                    plan,
                    &plan.layout.block(world.rank()),
                    &already_read,
                    0.0,
                    solver,
                )
            })?;
        simulation.check_cells()?;
        let is_kept = simulation
            .solver
            .remember_initial_field(&mut simulation.halo);
        simulation.totals.sides_keep_initial_field = Some(world.max(is_kept.into()) > 0.0);
        let Self {
            solver,
            plan,
            block,
            totals,
            ..
        } = &mut simulation;
        let begun = solver.begin_terms(0.0);
        agree(
            world,
            begun.map_err(|fault| Error::input(words::fault(&plan.grid, block, &fault))),
        )?;
        totals.tracer_ranges =
            problem_terms::tracer_ranges(world, solver, block, plan.config.tracers.len());
        simulation.start(job, None)?;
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
        fill: impl FnOnce(
            &mut Solver,
            &mut Neighbours<'j>,
            &InitialData<'_>,
            &TracerValues,
            &Plan,
        ) -> Result<()>,
    ) -> Result<Self> {
        let rank = world.rank();
        let own = plan.memory(rank, job.threads);
        let shared = job.node.sum(&[own as f64])[0] as u128;
        agree(&job.world, plan.check_memory(own, shared))?;

        let block = plan.layout.block(rank);
        let solver = InitialData::new(&plan, job.custom.clone()).and_then(|source| {
            let (scheme, boundary) = (plan.config.scheme(), source.boundary(&plan, rank)?);
            let (hooks, tracers) = problem_terms::hooks(&plan, rank, source.problem(), boundary)?;
            let solver = Solver::new(
                plan.block(rank),
                plan.coordinates(rank),
                scheme,
                plan.simd,
                hooks,
            );
            let solver = solver.map_err(|error| Error::input(format!("grid: {error}")))?;
            Ok((solver, source, tracers))
        });
        let (mut solver, source, tracers) = agree(&job.world, solver)?;
        if plan.needs_details() {
            solver.keep_details();
        }
        let mut halo = Neighbours(Exchange::new(world, &plan.layout));
        agree(
            &job.world,
            fill(&mut solver, &mut halo, &source, &tracers, &plan),
        )?;
        Ok(Self {
            solver,
            particles: None,
            halo,
            clock: Clock::new(plan.dt),
            world,
            plan,
            block,
            first_step: 0,
            totals: Totals::default(),
            status: BackgroundSum::default(),
            pending: None,
            has_failed: false,
            requests: Requests::default(),
        })
    }

    fn start(&mut self, job: &Job, checkpoint: Option<&Path>) -> Result<()> {
        let time = self.clock.time_of(self.clock.step);
        self.solver.set_tracer_ranges(self.totals.tracer_ranges);
        self.solver.start(time, &mut self.halo);
        self.begin_resistivity()?;
        self.fit_next_step();
        self.begin_particles(job, checkpoint)?;
        self.world.barrier();
        self.halo.0.traffic = Traffic::default();
        Ok(())
    }
}
