//! Where a block's initial and fixed-boundary values come from: a problem or a file.

use std::path::Path;
use std::sync::Arc;

use splitmhd_config::{Boundary, ProblemConfig};
use splitmhd_core::{BoundaryKind, BoundaryValues, Coordinates, Solver, State};
use splitmhd_domain::World;
use splitmhd_grid::{Grid, Region};
use splitmhd_problems::Problem;

use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::start_file::{self, StateFile};

pub enum InitialData<'a> {
    Problem(Arc<dyn Problem>),
    /// It is opened only when needed, since a restart can usually do without it.
    File(&'a Path),
}

impl<'a> InitialData<'a> {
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

    pub(crate) fn problem(&self) -> Option<&dyn Problem> {
        match self {
            Self::Problem(problem) => Some(problem.as_ref()),
            Self::File(_) => None,
        }
    }

    /// Gives the solver the state at time zero, and any tracers that a file holds. Returns the
    /// numbers of those. Collective.
    pub(crate) fn fill(
        &self,
        world: &World,
        plan: &Plan,
        solver: &mut Solver,
    ) -> Result<Vec<usize>> {
        match self {
            Self::Problem(problem) => {
                let coordinates = plan.coordinates(world.rank());
                let position = |cell: [usize; 3]| coordinates.position(cell.map(|i| i as isize));
                solver.fill(|cell| problem.initial_state(position(cell)));
                Ok(Vec::new())
            }
            Self::File(path) => start_file::start_from(world, plan, path, solver),
        }
    }

    /// Gives the solver the state of a checkpoint. Collective.
    pub(crate) fn restore(
        &self,
        world: &World,
        plan: &Plan,
        checkpoint: (&Path, &Grid, &[String]),
        solver: &mut Solver,
    ) -> Result<()> {
        if let Self::File(path) = self
            && (plan.config.grid.boundaries().as_flattened()).contains(&Boundary::Fixed)
        {
            start_file::verify(world, plan, path)?;
        }
        start_file::restore(world, plan, checkpoint, solver)
    }

    /// The values of a rank's fixed boundaries, if it has any.
    pub(crate) fn boundary(
        &self,
        plan: &Plan,
        rank: usize,
    ) -> Result<Option<Box<dyn BoundaryValues>>> {
        let (block, sides) = (plan.layout.block(rank), plan.block(rank).sides);
        if !sides.as_flattened().contains(&BoundaryKind::Fixed) {
            return Ok(None);
        }
        Ok(Some(match self {
            Self::Problem(problem) => {
                let problem = problem.clone();
                Box::new(ProblemBoundary {
                    problem,
                    coordinates: plan.coordinates(rank),
                })
            }
            Self::File(path) => {
                let file = StateFile::open(plan, path)?;
                Box::new(FileBoundary::read(&file, block, sides)?)
            }
        }))
    }

    /// A problem's states around a rank's block, with periodic axes wrapped around.
    pub(crate) fn initial_ghost_cells(
        problem: &Arc<dyn Problem>,
        plan: &Plan,
        rank: usize,
    ) -> Box<dyn BoundaryValues> {
        Box::new(InitialGhostCells {
            problem: problem.clone(),
            grid: plan.grid,
            periodic: plan.periodic,
            start: plan.layout.block(rank).start,
        })
    }

    /// Reads all of a file as a run would, but keeps none of it.
    pub fn check_file(&self, plan: &Plan) -> Result<()> {
        match self {
            Self::File(path) => start_file::check(plan, path),
            Self::Problem(_) => Ok(()),
        }
    }
}

struct ProblemBoundary {
    problem: Arc<dyn Problem>,
    coordinates: Coordinates,
}

impl BoundaryValues for ProblemBoundary {
    fn state(&self, cell: [isize; 3], time: f64) -> State {
        let position = self.coordinates.position(cell);
        self.problem.boundary_state(position, time)
    }

    fn is_steady(&self) -> bool {
        self.problem.has_steady_boundaries()
    }
}

struct InitialGhostCells {
    problem: Arc<dyn Problem>,
    grid: Grid,
    periodic: [bool; 3],
    start: [usize; 3],
}

impl BoundaryValues for InitialGhostCells {
    fn state(&self, cell: [isize; 3], _time: f64) -> State {
        let global = [0, 1, 2].map(|axis| match cell[axis] + self.start[axis] as isize {
            index if self.periodic[axis] => index.rem_euclid(self.grid.cells[axis] as isize),
            index => index,
        });
        self.problem
            .initial_state(self.grid.position(global).into())
    }

    fn is_steady(&self) -> bool {
        true
    }
}

/// A file has no ghost cells, so its outermost cells stand in for them.
struct FileBoundary {
    block: Region,
    /// The outermost layer on each fixed side.
    layers: Vec<(Region, Vec<State>)>,
}

impl FileBoundary {
    fn read(file: &StateFile, block: Region, sides: [[BoundaryKind; 2]; 3]) -> Result<Self> {
        let mut layers = Vec::new();
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            if sides[axis][side] == BoundaryKind::Fixed {
                let mut layer = block;
                layer.start[axis] += side * (block.cells[axis] - 1);
                layer.cells[axis] = 1;
                layers.push((layer, file.states(&layer)?));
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
