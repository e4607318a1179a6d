//! Reading the state from a file: a start file, which may be anyone's, or a checkpoint.

use std::path::Path;

use splitmhd_config::{self as config, Config};
use splitmhd_core::{Solver, State};
use splitmhd_domain::{Layout, World};
use splitmhd_grid::{Geometry, Grid, Region};
use splitmhd_io::{BlockReader, FieldFile, Header, IoError, Positions, SLAB_CELLS, Snapshot};

use splitmhd_fields::Field;

use crate::error::{Error, Result};
use crate::inspect::unphysical;
use crate::job::agree;
use crate::plan::Plan;
use crate::words;
use splitmhd_regrid::Placement;
use splitmhd_regrid::Resampler;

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

/// A start file, or a checkpoint of another grid, as one rank reads it.
pub(crate) enum StateFile {
    OnTheGrid(FieldFile),
    Resampled(Resampler),
}

impl StateFile {
    /// Opens a start file.
    pub fn open(plan: &Plan, path: &Path) -> Result<Self> {
        Self::open_with_warnings(plan, path).map(|(source, _)| source)
    }

    /// Also says what the run cannot use of the file's coordinates.
    fn open_with_warnings(plan: &Plan, path: &Path) -> Result<(Self, Vec<String>)> {
        let file = FieldFile::open(path, &plan.grid).map_err(refusal)?;
        let refuse = |cause| Error::input(format!("problem.path: {} {cause}", path.display()));
        check_geometry(&file).map_err(refuse)?;
        let Some(own) = file.own_grid() else {
            return Ok((Self::OnTheGrid(file), Vec::new()));
        };
        let Placement {
            resample_from,
            warnings,
        } = Placement::new(&own, &plan.grid, plan.periodic).map_err(refuse)?;
        let source = match resample_from {
            None => Self::OnTheGrid(file),
            Some(cells) => Self::Resampled(
                Resampler::new(file, &cells, &plan.grid, plan.periodic).map_err(refuse)?,
            ),
        };
        Ok((source, warnings))
    }

    fn file(&self) -> &FieldFile {
        match self {
            Self::OnTheGrid(file) => file,
            Self::Resampled(resampler) => &resampler.file,
        }
    }

    pub fn states(&self, region: &Region) -> Result<Vec<State>> {
        let fields = match self {
            Self::Resampled(resampler) => resampler.read(region, &[]),
            Self::OnTheGrid(file) => {
                let read = |name| match name {
                    OPTIONAL if !file.has(name) => Ok(vec![0.0; region.count()]),
                    _ => file.read(name, region),
                };
                Field::state_names(file.grid().geometry)
                    .into_iter()
                    .map(read)
                    .collect()
            }
        };
        let fields = fields.map_err(refusal)?;
        let state = |index: usize| State::from_array(std::array::from_fn(|n| fields[n][index]));
        Ok((0..region.count()).map(state).collect())
    }
}

/// Starts a run from a start file. Returns the numbers of the tracers that it holds. Collective.
pub(crate) fn start_from(
    world: &World,
    plan: &Plan,
    path: &Path,
    solver: &mut Solver,
) -> Result<Vec<usize>> {
    let (source, warnings) = agree(world, StateFile::open_with_warnings(plan, path))?;
    let introduced = (world.is_root()).then(|| introduce(plan, path, &source, &warnings));
    agree(world, introduced.transpose().map_err(refusal))?;
    let held = plan.config.tracers.keys().map(String::as_str).enumerate();
    let (numbers, tracers): (Vec<usize>, Vec<&str>) =
        held.filter(|tracer| source.file().has(tracer.1)).unzip();
    for name in &tracers {
        log::warn!(
            "{} holds the tracer {name}, so its formula serves only fixed boundaries",
            path.display()
        );
    }
    let block = plan.layout.block(world.rank());
    if let StateFile::Resampled(resampler) = &source {
        verify(world, plan, path)?;
        return copy_resampled(solver, plan, &block, resampler, &tracers)
            .map(|()| numbers)
            .map_err(refusal);
    }
    let names = [names_in(source.file()), tracers].concat();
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
    let reader = BlockReader::open(world, path, &plan.grid, &plan.layout).map_err(refusal)?;
    let read = reader.read(&names, &mut |name, slab, values| {
        copy(solver, plan, &block, name, slab, values)
    });
    read.map(|()| numbers).map_err(refusal)
}

/// Verifies a start file without keeping its values. Collective.
pub(crate) fn verify(world: &World, plan: &Plan, path: &Path) -> Result<()> {
    let source = agree(world, StateFile::open(plan, path))?;
    let grid = source.file().grid();
    let layout = Layout::new(grid, plan.periodic, 1, world.size(), None);
    // A file that is too small to divide among the ranks is read whole by each.
    let layout = match (&source, layout) {
        (StateFile::OnTheGrid(_), _) => plan.layout.clone(),
        (_, Ok(layout)) => layout,
        (_, Err(_)) => return agree(world, source.file().verify().map_err(refusal)),
    };
    let reader = BlockReader::open(world, path, grid, &layout).map_err(refusal)?;
    reader
        .read(&names_in(reader.file()), &mut |_, _, _| {})
        .map_err(refusal)
}

/// Gives the solver the state of a sound checkpoint, which was written on `grid`. Collective.
pub(crate) fn restore(
    world: &World,
    plan: &Plan,
    (path, grid, tracers): (&Path, &Grid, &[String]),
    solver: &mut Solver,
) -> Result<()> {
    let block = plan.layout.block(world.rank());
    let mut names = Field::state_names(grid.geometry).to_vec();
    names.extend(tracers.iter().map(String::as_str));
    if *grid != plan.grid {
        log::info!("resampling from {}", words::grid(grid));
        let own = Vec::from_iter((0..grid.dims).map(|axis| Positions::of(grid, axis)));
        let file = FieldFile::open(path, &plan.grid).map_err(Error::input)?;
        let refuse = |cause| Error::input(format!("cannot regrid {}: {cause}", path.display()));
        let resampler = Resampler::new(file, &own, &plan.grid, plan.periodic).map_err(refuse)?;
        return copy_resampled(
            solver,
            plan,
            &block,
            &resampler,
            &names[State::NAMES.len()..],
        )
        .map_err(Error::input);
    }
    let reader = BlockReader::open(world, path, &plan.grid, &plan.layout).map_err(Error::input)?;
    let read = reader.read(&names, &mut |name, slab, values| {
        copy(solver, plan, &block, name, slab, values)
    });
    read.map_err(Error::input)
}

/// Reads all of a start file as a run would, but keeps none of it.
pub(crate) fn check(plan: &Plan, path: &Path) -> Result<()> {
    let (grid, (source, warnings)) = (&plan.grid, StateFile::open_with_warnings(plan, path)?);
    introduce(plan, path, &source, &warnings).map_err(refusal)?;
    source.file().verify().map_err(refusal)?;
    let slabs = match &source {
        StateFile::OnTheGrid(_) => grid.whole().slabs(SLAB_CELLS / State::NAMES.len()),
        StateFile::Resampled(resampler) => resampler.slabs(&grid.whole()),
    };
    for slab in slabs {
        let states = source.states(&slab)?;
        if let Some(index) = states.iter().position(|state| !state.is_physical()) {
            return Err(unphysical(grid, slab.cell(index), &states[index]));
        }
    }
    Ok(())
}

fn copy_resampled(
    solver: &mut Solver,
    plan: &Plan,
    block: &Region,
    resampler: &Resampler,
    tracers: &[&str],
) -> std::result::Result<(), IoError> {
    let names = Field::state_names(plan.grid.geometry);
    for slab in resampler.slabs(block) {
        for (name, values) in names
            .iter()
            .chain(tracers)
            .zip(resampler.read(&slab, tracers)?)
        {
            copy(solver, plan, block, name, &slab, &values);
        }
    }
    Ok(())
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
fn introduce(
    plan: &Plan,
    path: &Path,
    source: &StateFile,
    warnings: &[String],
) -> std::result::Result<(), IoError> {
    let (file, is_resampled) = (source.file(), matches!(source, StateFile::Resampled(_)));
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
    if is_resampled {
        let shape = |grid: &Grid| words::shape(&grid.cells[..grid.dims]);
        log::info!(
            "resampling it from its own grid of {} cells to {}",
            shape(file.grid()),
            shape(&plan.grid)
        );
    }
    for warning in warnings {
        log::warn!("{path} {warning}");
    }
    for difference in (header.iter()).flat_map(|header| differences(header, &plan.config)) {
        log::warn!("{path} was written {difference}");
    }
    let unused = unused_fields(file, header.as_ref(), &plan.config)?;
    if !unused.is_empty() {
        log::warn!(
            "{path} holds {}, which this run ignores. It reads only {} and the names under `tracers`",
            unused.join(", "),
            Field::state_names(plan.grid.geometry).join(", ")
        );
    }
    Ok(())
}

fn differences(header: &Header, config: &Config) -> Vec<String> {
    let changes = config::changes(&header.config, config).into_iter();
    (changes.filter(|change| change.is_in(&MEANINGFUL)))
        .map(|change| {
            let [old, new] = change.values();
            format!("with {} = {old}, but this run has {new}", change.key)
        })
        .collect()
}

/// Refuses a file whose vectors have the components of other coordinates than the run's.
fn check_geometry(file: &FieldFile) -> std::result::Result<(), String> {
    let is_held = |geometry: &Geometry| {
        let mut names = Field::state_names(*geometry).into_iter();
        names.all(|name| name == OPTIONAL || file.has(name))
    };
    let wanted = file.grid().geometry;
    match Geometry::ALL.into_iter().find(is_held) {
        Some(other) if !is_held(&wanted) => Err(format!(
            "holds vectors with the {} components {}, but grid.coordinates is {}",
            other.name(),
            other.components().join(", "),
            wanted.name()
        )),
        _ => Ok(()),
    }
}

/// The fields of a file whose values the run would lose.
fn unused_fields(
    file: &FieldFile,
    header: Option<&Header>,
    config: &Config,
) -> std::result::Result<Vec<String>, IoError> {
    let writer = header.and_then(|header| Config::from_yaml(&header.config).ok());
    let sealed = file.checksums()?;
    let is_variable = |config: &Config, name: &str| {
        (config.fields()).any(|(known, field)| known == name && field.variable().is_some())
    };
    // What the solver derived from the state, and nobody has edited, follows from it again.
    let is_derived = |name: &str| {
        sealed.iter().any(|field| field.0 == name)
            && !(writer.as_ref()).is_some_and(|writer| is_variable(writer, name))
    };
    // A radial profile has zeros for the components of both a cylinder and a sphere.
    let is_zero_component = |name: &str| {
        let is_zero = |slab: &Region| {
            (file.read(name, slab)).is_ok_and(|values| values.iter().all(|&value| value == 0.0))
        };
        (Geometry::ALL.iter()).any(|&geometry| Field::state_names(geometry).contains(&name))
            && file.grid().whole().slabs(SLAB_CELLS).iter().all(is_zero)
    };
    let mut names = file.names();
    names
        .retain(|name| !(is_variable(config, name) || is_derived(name) || is_zero_component(name)));
    Ok(names)
}
