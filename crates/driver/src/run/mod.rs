//! The `run` command: a simulation with its files.
//!
//! [`startup`] decides where to begin and refuses what it must, before anything is written.
//! [`prepare`] readies the directory. The [`time_loop`] then steps, writes [`outputs`], and obeys
//! the [`watch`] for signals and time limits.

mod changes;
mod checkpoint;
mod outputs;
mod prepare;
mod startup;
mod time_loop;
mod watch;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueHint;
use splitmhd_io::Directory;

use crate::cli::{Source, Threads};
use crate::error::{Error, Result};
use crate::job::{Job, agree};
use crate::simulation::{Plan, Simulation};
use crate::words;
use outputs::Outputs;
use startup::Start;
pub(crate) use watch::Signals;
use watch::Watch;

const EXAMPLES: &str = "\
Examples:
  splitmhd run blast --set grid.cells=[200,200] --set problem.b0=1000
  mpirun -n 64 splitmhd run mine.yaml --out out/mine --resume --walltime 24:00:00
  splitmhd run mine.yaml --out out/branch --from out/mine/checkpoint_000002000.h5

Ctrl-C, SIGUSR1, SIGTERM or a file named STOP in the output directory stops a run with a
checkpoint and status 75.";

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
    #[arg(long, value_name = "[D-]HH:MM:SS", value_parser = watch::parse_walltime)]
    walltime: Option<Duration>,
}

impl Args {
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
    let config = job.load_config(&args.source.config, &args.source.changes.sets)?;
    let plan = agree(&job.world, Plan::new(&config, job.world.size()))?;
    let mut directory = agree(&job.world, args.directory())?;
    let Some(start) = startup::decide(args, job, &plan, &mut directory)? else {
        return Ok(());
    };
    let simulation = match start.checkpoint() {
        None => Simulation::new(job, plan)?,
        Some(checkpoint) => {
            let state = &checkpoint.state;
            Simulation::restore(job, plan, &checkpoint.path, state.clock, state.totals)?
        }
    };
    job.on_root(|| startup::claim_new(&mut directory))?;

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
    let watch = Watch::new(job, signals, args.walltime, &directory, simulation.plan());
    let outputs = Outputs::open(job, directory, &start, simulation.plan())?;
    time_loop::run(
        simulation,
        outputs,
        watch,
        matches!(start, Start::Branch(_)),
    )
}
