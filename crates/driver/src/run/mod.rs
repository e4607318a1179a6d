//! The `run` command: a simulation with its files.
//!
//! [`startup`] decides where to begin and refuses what it must, before anything is written.
//! [`prepare`] readies the directory. The [`time_loop`] then steps, writes [`outputs`], and obeys
//! the [`triggers`]: signals, the `STOP` file and time limits.

mod arguments;
mod changes;
mod checkpoint;
mod continuity;
mod definitions;
mod directory_poll;
mod outputs;
pub(crate) mod parent;
mod prepare;
mod results;
mod signals;
mod source;
mod startup;
mod time_limit;
mod time_loop;
mod triggers;

pub(crate) use arguments::Args;
use outputs::Outputs;
pub(crate) use signals::Signals;
pub(crate) use source::repeat_from_option;
use splitmhd_io::Directory;
use splitmhd_simulation::{Error, Job, Plan, Restart, Result, Simulation, agree, words};
use startup::Start;
use time_limit::TimeLimit;
use triggers::Triggers;

pub(crate) fn execute(args: &Args, job: &Job, signals: Signals) -> Result<()> {
    let result = run(args, job, signals);
    job.watchdog.set_claim(None);
    result
}

fn run(args: &Args, job: &Job, signals: Signals) -> Result<()> {
    let limit = TimeLimit::new(&job.watchdog.stopwatch, args.walltime, job.world.is_root());
    let config = job.load_config(&args.source.config, &args.source.changes.sets)?;
    let plan = agree(&job.world, Plan::for_world(&config, &job.world))?;
    let mut directory = agree(&job.world, args.directory())?;
    let claim = || directory.claim(&job.world).map_err(Error::input);
    let claim = job.watchdog.during("claiming the directory", 0.0, claim)?;
    job.watchdog.set_claim(Some(claim.clone()));
    let bytes = plan.checkpoint_bytes();
    let loaded = (job.watchdog).during_io("loading the first state", bytes, || {
        load(args, job, plan, &directory)
    });
    let Some((start, simulation)) = loaded? else {
        return Ok(());
    };

    let place = directory.path().display();
    log::info!(
        "{}; results in {place}",
        simulation.plan().describe(job.threads)
    );
    if let Some(checkpoint) = start.checkpoint() {
        let (step, time) = (simulation.steps(), words::number(simulation.time()));
        log::info!(
            "continuing from {} at step {step}, t = {time}",
            checkpoint.path.display()
        );
    }
    let triggers = Triggers::new(job, signals, limit, claim, simulation.plan())?;
    let open = || Outputs::open(job, directory, &start, simulation.plan());
    let outputs = job.watchdog.during("preparing the directory", 0.0, open)?;
    let is_branch = matches!(start, Start::Branch(_));
    time_loop::run(simulation, outputs, triggers, &job.watchdog, is_branch)
}

/// The start and its state on every rank, or `None` if the run is already complete.
fn load<'j>(
    args: &Args,
    job: &'j Job,
    mut plan: Plan,
    directory: &Directory,
) -> Result<Option<(Start, Simulation<'j>)>> {
    let Some(start) = startup::decide(args, job, &plan, directory)? else {
        return Ok(None);
    };
    let simulation = match start.checkpoint() {
        None => Simulation::new(job, plan)?,
        Some(checkpoint) => {
            plan.continue_from(&checkpoint.config);
            let mut totals = checkpoint.state.totals;
            // A new resistivity needs its own time step at once.
            (totals.diffusion_rate).take_if(|_| plan.config.physics != checkpoint.config.physics);
            let restart = Restart {
                path: &checkpoint.path,
                grid: &checkpoint.grid,
                tracers: &Vec::from_iter(checkpoint.config.tracers.keys().cloned()),
                clock: checkpoint.state.clock,
                totals,
            };
            Simulation::restore(job, plan, &restart)?
        }
    };
    Ok(Some((start, simulation)))
}
