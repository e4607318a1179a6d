//! The `run` command: a simulation with its files.
//!
//! [`startup`] decides where to begin and refuses what it must, before anything is written.
//! [`prepare`] readies the directory. The [`time_loop`] then steps, writes [`outputs`], and obeys
//! the [`watch`] for signals and time limits.

mod changes;
mod checkpoint;
mod outputs;
mod prepare;
mod signals;
mod startup;
mod time_limit;
mod time_loop;
mod watch;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueHint;
use splitmhd_io::Directory;

use crate::cli::{Source, Threads};
use crate::error::{Error, Result};
use crate::job::{Job, agree};
use crate::simulation::{Plan, Simulation};
use crate::words;
use outputs::Outputs;
pub(crate) use signals::Signals;
use startup::Start;
use time_limit::TimeLimit;
use watch::Watch;

const EXAMPLES: &str = "\
Examples:
  splitmhd run blast --set grid.cells=[200,200] --set problem.b0=1000
  mpirun -n 64 splitmhd run mine.yaml --out out/mine --resume --walltime 24:00:00
  splitmhd run mine.yaml --out out/branch --from out/mine/checkpoint_000002000.h5

Ctrl-C, SIGUSR1, SIGUSR2, SIGTERM, SIGHUP or a file named STOP in the output directory stops a run
with a checkpoint and status 75.";

/// Run a simulation, with or without mpirun or srun
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
    /// The output directory [default: out/NAME, after the configuration]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
    /// Remove the results of an earlier run from the directory; other files stay
    #[arg(long)]
    overwrite: bool,
    /// Continue from the directory's newest sound checkpoint, or start afresh if it is empty
    #[arg(long, conflicts_with = "from")]
    resume: bool,
    /// Start a new directory from this checkpoint
    #[arg(long, value_name = "CHECKPOINT", value_hint = ValueHint::FilePath)]
    from: Option<PathBuf>,
    /// Stop with a checkpoint before this much time has passed
    #[arg(long, value_name = "[D-]HH:MM:SS", value_parser = time_limit::parse_walltime)]
    walltime: Option<Duration>,
}

impl Args {
    /// When a job that begins now must have stopped, if it has a time limit.
    pub fn deadline(&self) -> Option<Instant> {
        TimeLimit::new(Instant::now(), self.walltime, false).deadline()
    }

    fn directory(&self) -> Result<Directory> {
        let config = &self.source.config;
        let path = match &self.out {
            Some(out) => out.clone(),
            // A run's own config.yaml resumes that run.
            None if self.resume
                && config.with_file_name(splitmhd_io::HISTORY).exists()
                && config.ends_with(splitmhd_io::CONFIG) =>
            {
                Path::new(".").join(config).with_file_name("")
            }
            None => Path::new("out").join(config.file_stem().unwrap_or_default()),
        };
        if path.to_str().is_none() {
            let path = path.display();
            return Err(Error::input(format!(
                "--out: HDF5 needs a path in UTF-8, not {path}"
            )));
        }
        Ok(Directory::new(&path))
    }
}

pub(crate) fn execute(args: &Args, job: &Job, signals: Signals) -> Result<()> {
    let result = run(args, job, signals);
    job.watchdog.set_roll(None);
    result
}

fn run(args: &Args, job: &Job, signals: Signals) -> Result<()> {
    let limit = TimeLimit::new(job.began, args.walltime, job.world.is_root());
    let config = job.load_config(&args.source.config, &args.source.changes.sets)?;
    let plan = agree(&job.world, Plan::new(&config, job.world.size()))?;
    let mut directory = agree(&job.world, args.directory())?;
    let bytes = plan.checkpoint_bytes();
    let loaded = (job.watchdog).during_io("loading the first state", bytes, || {
        load(args, job, plan, &mut directory)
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
    let watch = Watch::new(job, signals, limit, simulation.plan());
    let open = || Outputs::open(job, directory, &start, simulation.plan());
    let outputs = job.watchdog.during("preparing the directory", 0.0, open)?;
    let is_branch = matches!(start, Start::Branch(_));
    time_loop::run(simulation, outputs, watch, &job.watchdog, is_branch)
}

/// The start and its state on every rank, or `None` if the run is already complete.
fn load<'j>(
    args: &Args,
    job: &'j Job,
    plan: Plan,
    directory: &mut Directory,
) -> Result<Option<(Start, Simulation<'j>)>> {
    let roll = directory.claim(&job.world).map_err(Error::input)?;
    job.watchdog.set_roll(Some(roll));
    let Some(start) = startup::decide(args, job, &plan, directory)? else {
        return Ok(None);
    };
    let simulation = match start.checkpoint() {
        None => Simulation::new(job, plan)?,
        Some(checkpoint) => {
            let state = &checkpoint.state;
            Simulation::restore(job, plan, &checkpoint.path, state.clock, state.totals)?
        }
    };
    Ok(Some((start, simulation)))
}
