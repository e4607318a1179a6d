//! Reading the state from a file: a start file, which may be anyone's, or a checkpoint.

use std::path::Path;

use splitmhd_config::{self as config, Config};
use splitmhd_core::{Solver, State};
use splitmhd_domain::World;
use splitmhd_grid::{Grid, Region};
use splitmhd_io::{BlockReader, FieldFile, Header, IoError, SLAB_CELLS, Snapshot};

use splitmhd_problems::Field;

use crate::error::{Error, Result};
use crate::inspect::unphysical;
use crate::job::agree;
use crate::plan::Plan;
use crate::words;

/// The one variable that a start file may lack. It then starts at zero.
const OPTIONAL: &str = "phi";

/// The settings that change what a file's values mean.
const MEANINGFUL: [&str; 3] = ["physics.", "scheme.mode", "grid.boundary"];

/// The error for a start file.
pub(crate) fn refusal(error: IoError) -> Error {
    let advice = match error {
        IoError::Damaged { .. } => {
            "; if you edited that part on purpose, delete its `checksum` attribute"
        }
        _ => "",
    };
    Error::input(format!("problem.path: {error}{advice}"))
}

/// Starts a run from a start file. Returns the numbers of the tracers that it holds. Collective.
pub(crate) fn start_from(
    world: &World,
    plan: &Plan,
    path: &Path,
    solver: &mut Solver,
) -> Result<Vec<usize>> {
    let reader = open_together(world, plan, path)?;
    let introduced = world
        .is_root()
        .then(|| introduce(plan, path, reader.file()));
    agree(world, introduced.transpose().map_err(refusal))?;
    let block = plan.layout.block(world.rank());
    let mut names = names_in(reader.file());
    let mut tracers = Vec::new();
    for (number, name) in plan
        .config
        .tracers
        .keys()
        .enumerate()
        .filter(|tracer| reader.file().has(tracer.1))
    {
        log::warn!(
            "{} holds the tracer {name}, so its formula serves only fixed boundaries",
            path.display()
        );
        names.push(name);
        tracers.push(number);
    }
    if !names.contains(&OPTIONAL) {
        for slab in block.slabs(SLAB_CELLS) {
            copy(
                solver,
                plan,
                &block,
                OPTIONAL,
                &slab,
                &vec![0.0; slab.count()],
            );
        }
    }
    let read = reader.read(&names, &mut |name, slab, values| {
        copy(solver, plan, &block, name, slab, values)
    });
    read.map(|()| tracers).map_err(refusal)
}

/// Verifies a start file of which a restart needs only the boundaries. Collective.
pub(crate) fn verify(world: &World, plan: &Plan, path: &Path) -> Result<()> {
    let reader = open_together(world, plan, path)?;
    let read = reader.read(&names_in(reader.file()), &mut |_, _, _| {});
    read.map_err(refusal)
}

/// Gives the solver the state of a checkpoint. Collective.
pub(crate) fn restore(world: &World, plan: &Plan, path: &Path, solver: &mut Solver) -> Result<()> {
    let block = plan.layout.block(world.rank());
    let reader = BlockReader::open(world, path, &plan.grid, &plan.layout).map_err(Error::input)?;
    let names = Vec::from_iter(
        plan.stored_fields()
            .into_iter()
            .map(|field| plan.name_of(field)),
    );
    let read = reader.read(&names, &mut |name, slab, values| {
        copy(solver, plan, &block, name, slab, values)
    });
    read.map_err(Error::input)
}

/// Reads all of a start file as a run would, but keeps none of it.
pub(crate) fn check(plan: &Plan, path: &Path) -> Result<()> {
    let grid = &plan.grid;
    let file = FieldFile::open(path, grid).map_err(refusal)?;
    introduce(plan, path, &file).map_err(refusal)?;
    file.verify().map_err(refusal)?;
    for slab in grid.whole().slabs(SLAB_CELLS / State::NAMES.len()) {
        let states = read_states(&file, &slab)?;
        if let Some(index) = states.iter().position(|state| !state.is_physical()) {
            return Err(unphysical(grid, slab.cell(index), &states[index]));
        }
    }
    Ok(())
}

pub(crate) fn read_states(file: &FieldFile, region: &Region) -> Result<Vec<State>> {
    let read = |&name: &&str| match name {
        OPTIONAL if !file.has(name) => Ok(vec![0.0; region.count()]),
        _ => file.read(name, region).map_err(refusal),
    };
    let fields = Field::state_names(file.grid().geometry)
        .iter()
        .map(read)
        .collect::<Result<Vec<_>>>()?;
    let state = |index: usize| State::from_array(std::array::from_fn(|n| fields[n][index]));
    Ok((0..region.count()).map(state).collect())
}

fn open_together<'a>(world: &'a World, plan: &'a Plan, path: &Path) -> Result<BlockReader<'a>> {
    BlockReader::open(world, path, &plan.grid, &plan.layout).map_err(refusal)
}

fn names_in(file: &FieldFile) -> Vec<&'static str> {
    let is_needed = |&name: &&str| name != OPTIONAL || file.has(name);
    Field::state_names(file.grid().geometry)
        .into_iter()
        .filter(is_needed)
        .collect()
}

fn copy(
    solver: &mut Solver,
    plan: &Plan,
    block: &Region,
    name: &str,
    slab: &Region,
    values: &[f64],
) {
    let variable = plan
        .config
        .fields()
        .find(|field| field.0 == name)
        .and_then(|field| field.1.variable());
    let variable = variable.expect("a variable of the state");
    for (row, values) in values.chunks(slab.cells[0]).enumerate() {
        let [i, j, k] = block.local(slab.row_start(row));
        solver.row_mut(variable, j, k)[i..][..values.len()].copy_from_slice(values);
    }
}

/// Logs how the file is understood, and warns where it disagrees with the configuration.
fn introduce(plan: &Plan, path: &Path, file: &FieldFile) -> std::result::Result<(), IoError> {
    let header = Snapshot::header_if_ours(path)?;
    let path = path.display();
    for name in names_in(file) {
        if file.has_gaps(name)? {
            log::warn!(
                "/fields/{name} in {path} was never written, wholly or in part; those cells read \
                 as its fill value"
            );
        }
    }
    let order: Vec<&str> = plan.grid.axes().into_iter().rev().collect();
    log::info!(
        "reading {path} with the axis order [{}]: the last index runs along {}",
        order.join(", "),
        plan.grid.axes()[0]
    );
    for difference in header
        .iter()
        .flat_map(|header| differences(header, &plan.grid, &plan.config))
    {
        log::warn!("{path} was written {difference}");
    }
    Ok(())
}

fn differences(header: &Header, grid: &Grid, config: &Config) -> Vec<String> {
    let changes = config::changes(&header.config, config).into_iter();
    let mut found: Vec<String> = (changes.filter(|change| change.is_in(&MEANINGFUL)))
        .map(|change| {
            let [old, new] = change.values();
            format!("with {} = {old}, but this run has {new}", change.key)
        })
        .collect();
    if header.grid != *grid {
        found.push(format!("on another grid, of {}", words::grid(&header.grid)));
    }
    found
}
