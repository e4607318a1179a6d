//! Ghost cells that are more than copies: at fixed sides, at open ones, at walls, and in
//! regions that hold the state.

use super::{
    initial_field::InitialField,
    open_sides::{continue_field, stop_inflow},
    settings::{Edge, Settings},
    storage::CellStore,
    walls::Wall,
};
use crate::{
    boundary::{BoundaryValues, Side},
    cell_box::{CellBox, shifted},
    coordinates::Coordinates,
    kernels::row::{Row, WIDTH},
    physics::tracer::MAX_TRACERS,
    report::Fault,
    state::State,
    terms::{CellRow, ForcingRow, Hooks, Regions},
    variables::STATE,
    vec3::Vec3,
};

pub struct Prescribed {
    /// Each ghost cell of the fixed sides and its state, and then all their tracers.
    fixed: Vec<([isize; 3], State)>,
    tracers: Vec<f64>,
    /// The time for which those are known.
    time: Option<f64>,
    pub initial_field: InitialField,
    /// The velocity at each cell of one moving wall.
    wall_velocities: Vec<Vec3>,
    row: Box<Row>,
    /// The first fault since this was last taken.
    pub fault: Option<Fault>,
}

/// The parts of a solver that say what its ghost cells hold.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub settings: &'a Settings,
    pub coordinates: &'a Coordinates,
    pub hooks: &'a Hooks,
    pub time: f64,
}

impl Prescribed {
    pub fn new(settings: &Settings) -> Self {
        let cells = settings
            .ghost_boxes(|side| side == Side::Fixed)
            .flat_map(CellBox::cells);
        let fixed: Vec<_> = cells.map(|cell| (cell, State::default())).collect();
        let tracers = vec![0.0; fixed.len() * settings.scheme.tracers.count];
        Self {
            fixed,
            tracers,
            time: None,
            initial_field: InitialField::default(),
            wall_velocities: Vec::new(),
            row: Row::new(),
            fault: None,
        }
    }

    pub fn bytes(settings: &Settings) -> u128 {
        let each =
            size_of::<([isize; 3], State)>() + settings.scheme.tracers.count * size_of::<f64>();
        settings.ghost_count(Side::Fixed) * each as u128 + InitialField::bytes(settings)
    }

    /// Completes the ghost cells of `store`, which hold copies so far.
    pub fn complete(&mut self, around: Surroundings<'_>, store: &mut impl CellStore) {
        let Surroundings {
            settings,
            hooks,
            time,
            ..
        } = around;
        for edge in settings.edges(|kind| kind == Side::OutflowOnly) {
            stop_inflow(settings, edge, store);
        }
        for edge in settings.edges(Side::is_wall) {
            if let Some(wall) = Wall::at(settings, edge.axis, edge.side) {
                self.find_wall_velocities(around, edge);
                wall.complete(
                    settings,
                    edge,
                    (&self.initial_field, &self.wall_velocities),
                    store,
                );
            }
        }
        if let Some(values) = &hooks.boundary {
            let count = settings.scheme.tracers.count;
            if self
                .time
                .is_none_or(|known| known != time && !values.is_steady())
            {
                self.evaluate(values.as_ref(), count, time);
            }
            for (n, &(cell, state)) in self.fixed.iter().enumerate() {
                store.set(cell, state, settings.subsystems);
                store.set_tracers(cell, &self.tracers[n * count..][..count]);
            }
        }
        for edge in settings.edges(Side::is_open) {
            continue_field(
                settings,
                around.coordinates,
                (edge, &self.initial_field),
                store,
            );
        }
        if let Some(regions) = hooks
            .regions
            .as_deref()
            .filter(|regions| regions.any_holds())
        {
            for ghosts in settings.ghost_boxes(Side::is_edge) {
                self.hold(around, regions, ghosts, store);
            }
        }
    }

    fn find_wall_velocities(&mut self, around: Surroundings<'_>, edge @ Edge { axis, side }: Edge) {
        /// A slower motion through the wall is the rounding of a formula.
        const ROUNDING: f64 = 1e-9;
        let (block, time) = (&around.settings.block, around.time);
        let Some(velocity) = (around.hooks.wall_velocity.as_deref())
            .filter(|_| block.sides[axis][side] == Side::Conductor)
        else {
            return;
        };
        self.wall_velocities.clear();
        for cell in edge.cells(around.settings) {
            let mut v = velocity.at(around.coordinates.on_side(cell, axis, side), time);
            let (speed, through) = (v.norm(), v.to_array()[block.geometry.direction(axis)]);
            let cause = if speed.is_nan() || speed >= 1.0 {
                Some(format!(
                    "grid.wall_velocity has the speed {speed}, but must be below 1"
                ))
            } else {
                (through.abs() > ROUNDING).then(|| format!("grid.wall_velocity has a part {through} through the wall, which can only move along itself"))
            };
            if let Some(cause) = cause {
                Fault::keep_first(&mut self.fault, Some(Fault { cell, time, cause }));
                v = Vec3::ZERO;
            }
            self.wall_velocities.push(v);
        }
    }

    /// Evaluates the walls' velocity, only to find its faults.
    pub fn try_wall_velocity(&mut self, around: Surroundings<'_>) -> Result<(), Fault> {
        for edge in around.settings.edges(Side::is_wall) {
            self.find_wall_velocities(around, edge);
        }
        self.fault.take().map_or(Ok(()), Err)
    }

    /// Whether the regions overwrite the plasma of a cell, whatever it was.
    pub fn is_held(
        &mut self,
        around: Surroundings<'_>,
        cell: [isize; 3],
        store: &impl CellStore,
    ) -> bool {
        let Some(regions) = around
            .hooks
            .regions
            .as_deref()
            .filter(|regions| regions.any_holds())
        else {
            return false;
        };
        let state = store.get(cell);
        let other = State {
            rho: 1.001 * state.rho,
            p: 1.001 * state.p,
            u: state.u + Vec3::new(1e-3, 2e-3, 3e-3),
            ..state
        };
        let [first, second] = [state, other].map(|state| {
            let mut row = Self::load(&mut self.row, around, cell, cell[0] + 1, store);
            row.set_state(0, state);
            let is_changed = regions.apply(&mut row, None) == Ok(true);
            let State { rho, p, u, .. } = row.state(0);
            is_changed.then_some((rho, p, u))
        });
        first.is_some() && first == second
    }

    fn evaluate(&mut self, values: &dyn BoundaryValues, count: usize, time: f64) {
        for (n, (cell, state)) in self.fixed.iter_mut().enumerate() {
            let tracers = &mut self.tracers[n * count..][..count];
            *state = values.state(*cell, time);
            values.tracers(*cell, time, tracers);
            if !(state.is_physical() && tracers.iter().all(|value| value.is_finite())) {
                let (cell, cause) = (*cell, values.explain(state, tracers));
                Fault::keep_first(&mut self.fault, Some(Fault { cell, time, cause }));
            }
        }
        self.time = Some(time);
    }

    /// Loads the cells from `first` up to `end`, or as many as a row takes.
    fn load<'a>(
        row: &'a mut Row,
        around: Surroundings<'a>,
        first: [isize; 3],
        end: isize,
        store: &impl CellStore,
    ) -> CellRow<'a> {
        let len = WIDTH.min((end - first[0]) as usize);
        let mut cells = CellRow::new(around.coordinates, first, len, around.time, row.lines_mut());
        for i in 0..len {
            let cell = shifted(first, 0, i as isize);
            cells.set_state(i, store.get(cell));
            for n in 0..around.settings.scheme.tracers.count {
                cells.line_mut(STATE.len() + n)[i] = store.tracer(cell, n);
            }
        }
        cells
    }

    /// Evaluates the sources and regions of every cell, only to find their faults.
    pub fn try_terms(
        &mut self,
        around: Surroundings<'_>,
        store: &impl CellStore,
    ) -> Result<(), Fault> {
        let (interior, mut forcing) = (CellBox::interior(&around.settings.block), Row::new());
        for first in pieces(interior) {
            let mut row = Self::load(&mut self.row, around, first, interior.end[0], store);
            if let Some(sources) = &around.hooks.sources {
                sources.evaluate(
                    &row,
                    &mut ForcingRow {
                        lines: forcing.lines_mut(),
                        len: row.x.len(),
                    },
                )?;
            }
            if let Some(regions) = &around.hooks.regions {
                regions.apply(&mut row, Some(0.0))?;
            }
        }
        Ok(())
    }

    /// Applies the regions that hold the state to some `cells`.
    pub fn hold(
        &mut self,
        around: Surroundings<'_>,
        regions: &dyn Regions,
        cells: CellBox,
        store: &mut impl CellStore,
    ) {
        let (settings, count) = (around.settings, around.settings.scheme.tracers.count);
        for first in pieces(cells) {
            let mut row = Self::load(&mut self.row, around, first, cells.end[0], store);
            match regions.apply(&mut row, None) {
                Ok(true) => {}
                outcome => {
                    Fault::keep_first(&mut self.fault, outcome.err());
                    continue;
                }
            }
            for i in 0..row.x.len() {
                let cell = shifted(first, 0, i as isize);
                // Setting a cell splits it anew, which must not depend on its row's other cells.
                if row.state(i) != store.get(cell) {
                    store.set(cell, row.state(i), settings.subsystems);
                }
                let tracers: [f64; MAX_TRACERS] =
                    std::array::from_fn(|n| row.line(STATE.len() + n)[i]);
                store.set_tracers(cell, &tracers[..count]);
            }
        }
    }
}

/// The first cell of each piece of a row that fits a scratch row.
fn pieces(cells: CellBox) -> impl Iterator<Item = [isize; 3]> {
    (cells.rows()).flat_map(move |[_, j, k]| cells.range(0).step_by(WIDTH).map(move |i| [i, j, k]))
}
