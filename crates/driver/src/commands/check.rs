//! The `check` command: what a run would do and need.

use std::sync::Arc;

use clap::builder::RangedU64ValueParser;
use splitmhd_config::Config;
use splitmhd_core::Solver;
use splitmhd_domain::{FaceCells, machine};
use splitmhd_io::Storage;
use splitmhd_problems::Problem;
use splitmhd_simulation::{
    Clock, Error, InitialData, Plan, Result, Species, resistive_limit, words,
};

use crate::console;

const EXAMPLES: &str = "\
Examples:
  splitmhd check mine.yaml
  splitmhd check tearing-3d --set grid.cells=[512,512,512] --ranks 512 --nodes 4";

/// Print the resolved configuration, the steps, the ranks' layout, messages, memory and disk use
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    source: crate::arguments::Input,
    /// Plan for this many ranks [default: 1, or as parallel.ranks says]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=1 << 24))]
    ranks: Option<usize>,
    /// Spread those ranks evenly over this many nodes
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=1 << 24))]
    nodes: usize,
}

pub(crate) fn execute(args: &Args, custom: Option<Arc<dyn Problem>>) -> Result<()> {
    let source = &args.source;
    let mut config = Config::load(&source.config, &source.changes.sets).map_err(Error::input)?;
    config
        .add_tracers_of(custom.as_deref())
        .map_err(Error::input)?;
    let wanted = config.parallel.ranks.iter().flatten().product();
    let ranks = args.ranks.unwrap_or(wanted);
    let plan = Plan::new(&config, ranks)?;
    let nodes = args.nodes;
    if nodes > ranks {
        return Err(Error::input(format!(
            "--nodes {nodes} needs at least as many --ranks, but there are {ranks}"
        )));
    }
    let plan = plan.on_nodes((0..ranks).map(|rank| rank * nodes / ranks).collect());
    let memory = plan.memory(0, 1);
    plan.check_memory(memory, memory)?;
    let initial = InitialData::new(&plan, custom)?;
    initial.check_file(&plan)?;
    let rate = match &initial {
        InitialData::Problem(problem) => plan.preview(problem)?,
        InitialData::File(_) => None,
    };
    let clock = plan.clock_after_start(rate);

    // As comments, so that the whole output is a configuration that runs.
    let lines = [
        cells(&plan),
        steps(&plan, clock) + &resistive_step(&plan, rate),
        layout(&plan, ranks) + &halo(&plan),
        memory_use(memory, ranks) + &particle_memory(&plan, ranks),
        disk_use(&plan, clock),
    ];
    console::print(&format!("{}\n# {}", config.to_yaml(), lines.join("\n# ")))
}

fn cells(plan: &Plan) -> String {
    let along = |(axis, name)| match plan.grid.extreme_lengths(axis).map(words::number) {
        [smallest, largest] if smallest == largest => format!("{smallest} along {name}"),
        [smallest, largest] => format!("smallest {smallest} and largest {largest} along {name}"),
    };
    let lengths: Vec<String> = plan
        .grid
        .axes()
        .into_iter()
        .enumerate()
        .map(along)
        .collect();
    format!("cells:  {}", lengths.join("; "))
}

/// A further line for a run with a resistivity, given the diffusion rate of its initial state.
fn resistive_step(plan: &Plan, rate: Option<f64>) -> String {
    let limit = match rate {
        Some(0.0) => "is zero at first, and may shorten the step later".into(),
        Some(rate) => format!(
            "allows dt up to {} at first, and scheme.cfl {}",
            words::number(resistive_limit(rate)),
            words::number(plan.dt)
        ),
        None if plan.is_resistive => "may shorten the step; the run's log says if it does".into(),
        None => return String::new(),
    };
    format!("\n# eta:    the resistivity {limit}")
}

fn steps(plan: &Plan, clock: Clock) -> String {
    let time = &plan.config.time;
    let steps = clock.last_step(time.end);
    let work = steps as f64 * plan.grid.whole().count() as f64;
    let limit = match time.max_steps {
        Some(limit) if limit < steps => format!("; time.max_steps stops the run after {limit}"),
        _ => String::new(),
    };
    let (dt, end) = (words::number(clock.step_length()), time.end);
    format!("steps:  {steps} of dt = {dt} to t = {end}, or {work:.2e} cell steps{limit}")
}

fn layout(plan: &Plan, ranks: usize) -> String {
    let shape = |counts: [usize; 3]| words::shape(&counts[..plan.grid.dims]);
    let (layout, block) = (
        shape(plan.layout.ranks()),
        shape(plan.layout.block(0).cells),
    );
    format!("ranks:  {ranks}, in a layout of {layout}, with blocks of up to {block} cells")
}

/// A further line for a run on several ranks.
fn halo(plan: &Plan) -> String {
    let faces = plan.layout.face_cells();
    if faces == FaceCells::default() {
        return String::new();
    }
    let per_cell = Solver::halo_bytes_per_face_cell(&plan.config.scheme(), plan.is_resistive);
    let [within, between] = [faces.within_nodes, faces.between_nodes]
        .map(|cells| words::bytes(cells * per_cell as u128));
    format!(
        "\n# halo:   {within} within nodes and {between} between them in each step, on {}",
        words::count(plan.layout.nodes(), "node")
    )
}

fn memory_use(each: u128, ranks: usize) -> String {
    let all = each * ranks as u128;
    let here = match machine::available_memory().map(u128::from) {
        Some(free) if all > free => format!(", more than this machine's {}", words::bytes(free)),
        _ => String::new(),
    };
    let (each, all) = (words::bytes(each), words::bytes(all));
    format!("memory: {each} per rank, {all} in all{here}")
}

/// A further line for a run with particles.
fn particle_memory(plan: &Plan, ranks: usize) -> String {
    match plan
        .species
        .iter()
        .map(|species| species.config.count)
        .sum::<u64>()
    {
        0 => String::new(),
        count => format!(
            "\n#         of which {} is for {count} particles, if spread evenly; a rank that gathers them all needs {} more",
            words::bytes(plan.particle_memory(0)),
            words::bytes(Species::memory(count - count.div_ceil(ranks as u64))),
        ),
    }
}

fn disk_use(plan: &Plan, clock: Clock) -> String {
    let (config, checkpoint) = (&plan.config, plan.checkpoint_bytes());
    // The next checkpoint is written before the oldest is removed.
    let checkpoints = config.checkpoint.keep as u128 + 1;
    let (mut total, mut parts) = (checkpoints * checkpoint, Vec::new());
    let mut add = |every: Option<f64>, noun: &str, bytes: u128| {
        let intervals = every.map_or(1.0, |every| config.time.end / every);
        let count =
            1 + ((intervals - 1e-9).ceil().max(1.0) as u64).min(clock.last_step(config.time.end));
        parts.push(format!(
            "{} of {}",
            words::count(count as usize, noun),
            words::bytes(bytes)
        ));
        total += u128::from(count) * bytes;
    };
    for stream in &plan.streams {
        let noun = stream
            .name
            .as_ref()
            .map_or("snapshot".into(), |name| format!("{name} file"));
        add(stream.every, &noun, stream.file_bytes(&plan.grid));
    }
    for species in &plan.species {
        let header = Storage::EXACT.file_bytes(&plan.grid, 0);
        add(
            species.every,
            &format!("{} file", species.name),
            header + species.file_bytes(),
        );
    }
    for histogram in &plan.histograms {
        /// The longest number in a text file, with its comma.
        const NUMBER_BYTES: u128 = 25;
        add(
            histogram.every,
            &format!("{} row", histogram.name),
            NUMBER_BYTES * (histogram.edges.len() as u128 + 3),
        );
    }
    let is_compressed = plan
        .streams
        .iter()
        .any(|stream| stream.storage.compression > 0);
    format!(
        "disk:   up to {}, for {} and {checkpoints} checkpoints of {}{}",
        words::bytes(total),
        parts.join(", "),
        words::bytes(checkpoint),
        if is_compressed {
            ", before compression"
        } else {
            ""
        },
    )
}
