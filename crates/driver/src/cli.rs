//! The command line, and the way from a command's result to the exit status.

use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use splitmhd_core::Simd;
use splitmhd_domain::{Launcher, Mpi};
use splitmhd_problems::Problem;
use splitmhd_simulation::{Error, Job, Result, agree};
use splitmhd_watchdog::Watchdog;

use crate::commands::{bench, check, diff, info, presets, validate};
use crate::{console, run};

const EXAMPLES: &str = "\
Examples:
  splitmhd run blast --set grid.cells=[200,200]
  mpirun -n 4 splitmhd run blast --set problem.b0=1000 --out out/blast
  splitmhd presets tearing > mine.yaml && splitmhd check mine.yaml --ranks 64
  splitmhd plot out/blast --field rho --log

Exit status: 0 finished; 1 failed; 2 bad input, nothing written; 75 stopped with a checkpoint.";

/// Special-relativistic MHD that stays right at very high magnetisation
#[derive(Parser)]
#[command(name = "splitmhd", after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Check(check::Args),
    Presets(presets::Args),
    Validate(validate::Args),
    Bench(bench::Args),
    Plot(crate::plot::Args),
    Scaling(crate::scaling::Args),
    Info(info::Args),
    Diff(diff::Args),
    /// Print a script that completes commands in your shell
    #[command(after_help = "Example:\n  source <(splitmhd completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

pub(crate) fn main(custom: Option<Arc<dyn Problem>>) -> ExitCode {
    set_library_defaults();
    console::start();
    let matches = command().try_get_matches_from(run::repeat_from_option(std::env::args_os()));
    let command = match matches.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli.command,
        Err(error) => return before_mpi(error.exit_code() as u8, || drop(error.print())),
    };
    match command {
        Command::Run(args) => {
            let signals = run::Signals::catch();
            in_job(args.threads.count, args.deadline(), custom, |job| {
                run::execute(&args, job, signals?)
            })
        }
        // Under a launcher, the first process speaks for all.
        Command::Check(_) if Launcher::detect().is_some_and(|job| job.rank > 0) => {
            ExitCode::SUCCESS
        }
        Command::Check(args) => alone(check::execute(&args, custom)),
        Command::Presets(args) => alone(presets::execute(&args)),
        Command::Validate(args) => in_job(args.threads.count, None, None, |job| {
            validate::execute(&args, job)
        }),
        Command::Bench(args) => in_job(args.threads.count, None, custom, |job| {
            bench::execute(&args, job)
        }),
        Command::Plot(args) => alone(crate::plot::execute(&args)),
        Command::Scaling(args) => alone(crate::scaling::execute(&args)),
        Command::Info(args) => alone(info::execute(&args)),
        Command::Diff(args) => alone(diff::execute(&args)),
        Command::Completions { shell } => alone(completions(shell)),
    }
}

fn command() -> clap::Command {
    let sets: Vec<&str> = Simd::available().into_iter().map(Simd::name).collect();
    let version = format!(
        "{}\nMPI: {}\nfiles: {}, parallel; format version {}\ninstruction set: {} (available: {})",
        env!("CARGO_PKG_VERSION"),
        splitmhd_domain::library_version(),
        splitmhd_io::library_version(),
        splitmhd_io::FORMAT_VERSION,
        Simd::detect().name(),
        sets.join(", "),
    );
    Cli::command().version(&*version.leak())
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "splitmhd", &mut script);
    console::print(&String::from_utf8_lossy(&script))
}

fn set_library_defaults() {
    for name in Launcher::unwanted_variables() {
        // SAFETY: `crate::main` must be called before any other thread is started.
        unsafe { std::env::remove_var(name) };
    }
    for (name, value) in [
        // Without a launcher, Open MPI would start a daemon, and fail where there is no ssh.
        ("OMPI_MCA_ess_singleton_isolated", "1"),
        // These two make files beside ours for every rank, for a feature that we do not use.
        ("OMPI_MCA_sharedfp", "^lockedfile,individual"),
        // Our files never change once they have their names, and many file systems cannot lock.
        ("HDF5_USE_FILE_LOCKING", "FALSE"),
    ] {
        if std::env::var_os(name).is_none() {
            // SAFETY: `crate::main` must be called before any other thread is started.
            unsafe { std::env::set_var(name, value) };
        }
    }
}

/// Prints a message once, when only the launcher can tell the processes apart.
fn before_mpi(status: u8, print: impl FnOnce()) -> ExitCode {
    match Launcher::detect() {
        // The launcher kills the job at the first failure, which must not be before it has spoken.
        Some(launcher) if launcher.rank > 0 => std::thread::sleep(Duration::from_secs(1)),
        _ => print(),
    }
    ExitCode::from(status)
}

fn print_error(error: &Error) {
    let label = if let Error::Stopped(_) = error {
        ""
    } else {
        "error: "
    };
    let _ = std::io::stderr().write_all(format!("{label}{error}\n").as_bytes());
}

/// Ends a command that needs no MPI.
fn alone(result: Result<()>) -> ExitCode {
    ExitCode::from(
        result
            .inspect_err(print_error)
            .map_or_else(|e| e.status(), |()| 0),
    )
}

/// Runs a command on every rank. Rank 0 logs, and reports the error that all ranks share.
fn in_job(
    threads: Option<usize>,
    deadline: Option<Duration>,
    custom: Option<Arc<dyn Problem>>,
    execute: impl FnOnce(&Job) -> Result<()>,
) -> ExitCode {
    splitmhd_io::start_library();
    let watchdog = Watchdog::start(deadline)
        .map_err(|error| Error::input(format!("cannot start a thread: {error}")));
    let started = watchdog.and_then(|dog| Ok((dog, Mpi::start().map_err(Error::input)?)));
    // In this order, so that the watchdog lasts until MPI has ended.
    let (watchdog, mpi) = match started {
        Ok(started) => started,
        Err(error) => return before_mpi(error.status(), || print_error(&error)),
    };
    let world = mpi.world();
    if !world.is_root() {
        log::set_max_level(log::LevelFilter::Off);
    }
    let result = Job::start(&mpi, threads, custom, watchdog.clone());
    let result = result.and_then(|job| execute(&job));
    let status = match agree(&world, result) {
        Err(error) if !world.is_root() => ExitCode::from(error.status()),
        result => alone(result),
    };
    world.barrier();
    status
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_command_line_is_consistent() {
        super::command().debug_assert();
    }
}
