//! Where a block's initial and fixed-boundary values come from: a problem or a file.

use std::path::Path;
use std::sync::Arc;

use splitmhd_core::{BoundaryValues, Side, Solver, State, Vec3};
use splitmhd_domain::{Grid, Region};
use splitmhd_io::{FieldFile, SLAB_CELLS, Snapshot};
use splitmhd_problems::Problem;

use super::Plan;
use crate::config::ProblemConfig;
use crate::error::{Error, Result};
use crate::words;

pub(crate) enum Source<'a> {
    Problem(Arc<dyn Problem>),
    /// It is opened only when needed, since a restart can usually do without it.
    File(&'a Path),
}

impl<'a> Source<'a> {
    pub fn new(plan: &'a Plan, custom: Option<Arc<dyn Problem>>) -> Result<Self> {
        if let ProblemConfig::File { path } = &plan.config.problem {
            return Ok(Self::File(path));
        }
        let built = plan.config.build_problem().map_err(Error::input)?;
        if built.is_some() && custom.is_some() {
            log::warn!("problem.type is not `custom`, so this program's own problem is not used");
        }
        let problem = built.map(Arc::from).or(custom).ok_or_else(|| {
            Error::input("problem.type: `custom` needs a program that calls splitmhd::main_with")
        });
        problem.map(Self::Problem)
    }

    /// Gives the solver the state at time zero.
    pub(super) fn fill(&self, solver: &mut Solver, grid: &Grid, block: &Region) -> Result<()> {
        match self {
            Self::Problem(problem) => {
                let position = |cell: [usize; 3]| position(grid, block, cell.map(|i| i as isize));
                solver.fill(|cell| problem.initial_state(position(cell)));
                Ok(())
            }
            Self::File(path) => load(solver, &open(path, grid)?, block).map_err(in_key),
        }
    }

    /// The values of a rank's fixed boundaries, if it has any.
    pub(super) fn boundary(
        &self,
        plan: &Plan,
        rank: usize,
    ) -> Result<Option<Box<dyn BoundaryValues>>> {
        let (grid, block, sides) = (plan.grid, plan.layout.block(rank), plan.block(rank).sides);
        if !sides.as_flattened().contains(&Side::Fixed) {
            return Ok(None);
        }
        Ok(Some(match self {
            Self::Problem(problem) => {
                let problem = problem.clone();
                Box::new(ProblemBoundary {
                    problem,
                    grid,
                    block,
                })
            }
            Self::File(path) => Box::new(FileBoundary::read(&open(path, &grid)?, block, sides)?),
        }))
    }

    /// Reads all of a file as a run would, but keeps none of it.
    pub fn check_file(&self, grid: &Grid) -> Result<()> {
        let Self::File(path) = self else {
            return Ok(());
        };
        let file = open(path, grid)?;
        for slab in grid.whole().slabs(SLAB_CELLS / State::NAMES.len()) {
            let states = read_states(&file, &slab)?;
            if let Some(index) = states.iter().position(|state| !state.is_physical()) {
                let cell = slab.cell(index);
                return Err(super::inspect::unphysical(grid, cell, &states[index]));
            }
        }
        Ok(())
    }
}

fn position(grid: &Grid, block: &Region, cell: [isize; 3]) -> Vec3 {
    Vec3::from([0, 1, 2].map(|axis| grid.centre(axis, block.start[axis] as isize + cell[axis])))
}

fn in_key(error: impl std::fmt::Display) -> Error {
    Error::input(format!("problem.path: {error}"))
}

fn open(path: &Path, grid: &Grid) -> Result<FieldFile> {
    if let Ok(Snapshot { header, .. }) = Snapshot::open(path)
        && header.grid.cells == grid.cells
        && header.grid != *grid
    {
        let corner = |corner: [f64; 3]| words::list(&corner[..header.grid.dims]);
        let (lower, upper) = (corner(header.grid.lower), corner(header.grid.upper));
        log::warn!(
            "{} was written on another grid, {lower} to {upper}",
            path.display()
        );
    }
    FieldFile::open(path, grid).map_err(in_key)
}

/// One of the state's variables. Only checkpoints need to hold Φ; it otherwise starts at zero.
fn read(file: &FieldFile, name: &str, region: &Region) -> Result<Vec<f64>> {
    if name == "phi" && !file.names().iter().any(|present| present == name) {
        return Ok(vec![0.0; region.count()]);
    }
    file.read(name, region).map_err(Error::input)
}

fn read_states(file: &FieldFile, region: &Region) -> Result<Vec<State>> {
    let fields = State::NAMES.iter().map(|name| read(file, name, region));
    let fields = fields.collect::<Result<Vec<_>>>().map_err(in_key)?;
    let state = |index: usize| State::from_array(std::array::from_fn(|n| fields[n][index]));
    Ok((0..region.count()).map(state).collect())
}

/// Copies a block of a file into the solver, a slab at a time.
pub(super) fn load(solver: &mut Solver, file: &FieldFile, block: &Region) -> Result<()> {
    for (variable, name) in State::NAMES.iter().enumerate() {
        for slab in block.slabs(SLAB_CELLS) {
            for (row, values) in read(file, name, &slab)?.chunks(slab.cells[0]).enumerate() {
                let [i, j, k] = block.local(slab.row_start(row));
                solver.row_mut(variable, j, k)[i..][..values.len()].copy_from_slice(values);
            }
        }
    }
    Ok(())
}

struct ProblemBoundary {
    problem: Arc<dyn Problem>,
    grid: Grid,
    block: Region,
}

impl BoundaryValues for ProblemBoundary {
    fn state(&self, cell: [isize; 3], time: f64) -> State {
        let position = position(&self.grid, &self.block, cell);
        self.problem.boundary_state(position, time)
    }

    fn is_steady(&self) -> bool {
        self.problem.has_steady_boundaries()
    }
}

/// A file has no ghost cells, so its outermost cells stand in for them.
struct FileBoundary {
    block: Region,
    /// The outermost layer on each fixed side.
    layers: Vec<(Region, Vec<State>)>,
}

impl FileBoundary {
    fn read(file: &FieldFile, block: Region, sides: [[Side; 2]; 3]) -> Result<Self> {
        let mut layers = Vec::new();
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            if sides[axis][side] == Side::Fixed {
                let mut layer = block;
                layer.start[axis] += side * (block.cells[axis] - 1);
                layer.cells[axis] = 1;
                layers.push((layer, read_states(file, &layer)?));
            }
        }
        Ok(Self { block, layers })
    }
}

impl BoundaryValues for FileBoundary {
    fn state(&self, cell: [isize; 3], _time: f64) -> State {
        let inside =
            |axis: usize| cell[axis].clamp(0, self.block.cells[axis] as isize - 1) as usize;
        let nearest = self.block.global([0, 1, 2].map(inside));
        let found = self
            .layers
            .iter()
            .find(|(layer, _)| layer.contains(nearest));
        let (layer, states) = found.expect("a ghost cell of a fixed side");
        states[layer.offset(nearest)]
    }

    fn is_steady(&self) -> bool {
        true
    }
}
