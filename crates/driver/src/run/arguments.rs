//! The arguments of the `run` command.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueHint;
use splitmhd_io::Directory;
use splitmhd_simulation::{Error, Result};

use super::time_limit;
use crate::arguments::{Input, Threads};

const EXAMPLES: &str = "\
Examples:
  splitmhd run blast --set grid.cells=[200,200] --set problem.b0=1000
  mpirun -n 64 splitmhd run mine.yaml --out out/mine --resume --walltime 24:00:00
  splitmhd run mine.yaml --out out/branch --from out/mine/checkpoint_000002000.h5
  splitmhd run mine.yaml --out out/fine --from out/mine --regrid --resume --set grid.cells=[800,800]

Ctrl-C, SIGUSR1, SIGUSR2, SIGTERM, SIGHUP or a file named STOP in the output directory stops a run
with a checkpoint and status 75.";

/// Run a simulation, with or without mpirun or srun
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    pub source: Input,
    /// The output directory [default: out/NAME, after the configuration]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub threads: Threads,
    /// Remove the results of an earlier run from the directory; other files stay
    #[arg(long)]
    pub overwrite: bool,
    /// Continue from the directory's newest sound checkpoint, or start the run if it is empty
    #[arg(long)]
    pub resume: bool,
    /// Start a new directory from a checkpoint, or from the newest of several or of a directory
    #[arg(long, value_name = "CHECKPOINT|DIR", value_hint = ValueHint::AnyPath)]
    pub from: Vec<PathBuf>,
    /// With --from: interpolate the checkpoint to a finer, coarser or restretched grid
    #[arg(long, requires = "from")]
    pub regrid: bool,
    /// Stop with a checkpoint before this much time has passed
    #[arg(long, value_name = "[D-]HH:MM:SS", value_parser = time_limit::parse_walltime)]
    pub walltime: Option<Duration>,
}

impl Args {
    /// The running time by which a job that begins now must have stopped, if it has a time limit.
    pub fn deadline(&self) -> Option<Duration> {
        time_limit::deadline(self.walltime)
    }

    pub fn directory(&self) -> Result<Directory> {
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
