//! The `bench` command: the time loop of a run, without files.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueHint;
use splitmhd_simulation::{Job, Plan, Requests, Result, Simulation, Summary, agree, words};

use crate::arguments::{Changes, Threads};
use crate::console::{self, Progress};

/// The standard benchmark: this preset with these settings.
const STANDARD: (&str, [&str; 3]) = (
    "blast",
    ["grid.cells=[200,200]", "problem.b0=0.1", "time.end=4"],
);

const EXAMPLES: &str = "\
Examples:
  splitmhd bench --threads 1
  mpirun -n 8 splitmhd bench abc-3d --steps 20 --json";

/// Measure speed and memory; no file is written
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A YAML file, or the name of a preset [default: blast with b0 = 0.1 on 200 x 200, to t = 4]
    #[arg(value_hint = ValueHint::FilePath)]
    config: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    pub threads: Threads,
    /// Take this many whole steps, whatever time.end is
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// Print the keys of summary.json
    #[arg(long)]
    json: bool,
}

pub(crate) fn execute(args: &Args, job: &Job) -> Result<()> {
    let (source, mut sets) = match &args.config {
        Some(source) => (source.as_path(), Vec::new()),
        None => (Path::new(STANDARD.0), STANDARD.1.map(String::from).to_vec()),
    };
    sets.extend_from_slice(&args.changes.sets);
    let config = job.load_config(source, &sets)?;
    let plan = agree(&job.world, Plan::for_world(&config, &job.world))?;
    let description = plan.describe(job.threads);
    let mut simulation = Simulation::new(job, plan)?;
    let (end, steps) = match (args.steps, config.time.end) {
        (Some(steps), _) => (f64::MAX, steps),
        (None, end) => (end, config.time.max_steps.unwrap_or(u64::MAX)),
    };

    let mut progress = Progress::new(0, end, steps);
    job.world.barrier();
    let began = Instant::now();
    while simulation.steps() < steps && simulation.time() < end {
        simulation.advance(end, Requests::default())?;
        progress.show(&simulation);
    }
    simulation.settle()?;
    let summary = Summary::new(&simulation, began.elapsed(), Duration::ZERO);
    drop(progress);
    let text = if args.json {
        summary.to_json()
    } else {
        describe(&description, &summary)
    };
    job.on_root(|| console::print(&text))
}

fn describe(description: &str, summary: &Summary) -> String {
    let per_step = |total: u64| total / summary.steps.max(1);
    format!(
        "{description}\n\
         speed    {:.3e} cell steps per second\n\
         steps    {} to t = {}; cells retried {}, repaired {}\n\
         time     {}\n\
         halo     {} messages and {} in each step, from all ranks; {} of that between nodes\n\
         memory   {} at the peak, {:.0} bytes per cell",
        summary.cell_steps_per_second,
        summary.steps,
        words::number(summary.time),
        summary.counts.retried_cells,
        summary.counts.repaired_cells,
        summary.phases(),
        per_step(summary.halo_messages),
        words::bytes(per_step(summary.halo_bytes).into()),
        words::bytes(per_step(summary.halo_bytes_between_nodes).into()),
        words::bytes(summary.peak_memory_bytes.into()),
        summary.peak_bytes_per_cell,
    )
}
