//! Ghost cells that are more than copies: at fixed sides, at open ones, at walls, and in
//! regions that hold the state.

use std::collections::BTreeSet;

use super::{
    initial_field::InitialField,
    open_sides::{continue_field, stop_inflow},
    walls::Wall,
};
use crate::{
    boundary::{BoundaryKind, BoundaryValues},
    cell_box::{CellBox, shifted},
    context::StepContext,
    kernels::row::{Row, WIDTH},
    physics::tracer::MAX_TRACERS,
    problem_terms::{CellRow, Regions, SourceRow},
    report::Fault,
    settings::{BlockSide, Settings},
    state::State,
    storage::CellStore,
    variables::STATE,
    vec3::Vec3,
};

pub struct BoundaryConditions {
    /// Each ghost cell of the fixed sides and its state, and then all their tracers.
    fixed: Vec<([isize; 3], State)>,
    tracers: Vec<f64>,
    /// The time for which those are known.
    time: Option<f64>,
    pub initial_field: InitialField,
    /// The velocity at each cell of one moving wall.
    wall_velocities: Vec<Vec3>,
    /// The ghost cells next to a wall whose velocity a region sets. The wall is open there.
    pub nozzles: BTreeSet<[isize; 3]>,
    row: Box<Row>,
    /// The first fault since this was last taken.
    pub fault: Option<Fault>,
}

impl BoundaryConditions {
    pub fn new(settings: &Settings) -> Self {
        let cells = settings
            .ghost_boxes(|side| side == BoundaryKind::Fixed)
            .flat_map(CellBox::cells);
        let fixed: Vec<_> = cells.map(|cell| (cell, State::default())).collect();
        let tracers = vec![0.0; fixed.len() * settings.scheme.tracers.count];
        Self {
            fixed,
            tracers,
            time: None,
            initial_field: InitialField::default(),
            wall_velocities: Vec::new(),
            nozzles: BTreeSet::new(),
            row: Row::new(),
            fault: None,
        }
    }

    pub fn bytes(settings: &Settings) -> u128 {
        let each =
            size_of::<([isize; 3], State)>() + settings.scheme.tracers.count * size_of::<f64>();
        settings.ghost_count(BoundaryKind::Fixed) * each as u128 + InitialField::bytes(settings)
    }

    /// Completes the ghost cells of `store`, which hold copies so far.
    pub fn complete(&mut self, context: StepContext<'_>, store: &mut impl CellStore) {
        let StepContext {
            settings,
            terms,
            time,
            ..
        } = context;
        for block_side in settings.sides(|kind| kind == BoundaryKind::OutflowOnly) {
            stop_inflow(settings, block_side, store);
        }
        self.nozzles.clear();
        for block_side in settings.sides(BoundaryKind::is_wall) {
            if let Some(wall) = Wall::at(settings, block_side.axis, block_side.side) {
                self.find_wall_velocities(context, block_side);
                self.find_nozzles(context, block_side, store);
                wall.complete(
                    settings,
                    block_side,
                    (&self.initial_field, &self.wall_velocities, &self.nozzles),
                    store,
                );
            }
        }
        if let Some(values) = &terms.boundary {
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
        for block_side in settings.sides(BoundaryKind::is_open) {
            continue_field(
                settings,
                context.coordinates,
                (block_side, &self.initial_field),
                store,
            );
        }
        if let Some(regions) = terms.holding_regions() {
            for ghosts in settings.ghost_boxes(BoundaryKind::ends_the_grid) {
                self.hold(context, regions, ghosts, store);
            }
        }
    }

    fn find_nozzles(
        &mut self,
        context: StepContext<'_>,
        BlockSide { axis, side }: BlockSide,
        store: &impl CellStore,
    ) {
        let Some(regions) = context.terms.holding_regions() else {
            return;
        };
        let ghosts = CellBox::interior(&context.settings.block).layers_outside(axis, side, 1);
        for first in pieces(ghosts) {
            let mut row = Self::load(&mut self.row, context, first, ghosts.end[0], store);
            if regions.apply(&mut row, None) == Ok(true) {
                let cells =
                    (0..row.x.len()).map(|i| (shifted(first, 0, i as isize), row.state(i).u));
                let driven = cells.filter(|&(cell, u)| u != store.get(cell).u);
                self.nozzles.extend(driven.map(|(cell, _)| cell));
            }
        }
    }

    fn find_wall_velocities(
        &mut self,
        context: StepContext<'_>,
        block_side @ BlockSide { axis, side }: BlockSide,
    ) {
        /// A slower motion through the wall is the rounding of a formula.
        const ROUNDING: f64 = 1e-9;
        let (block, time) = (&context.settings.block, context.time);
        let Some(velocity) = (context.terms.wall_velocity.as_deref())
            .filter(|_| block.sides[axis][side] == BoundaryKind::Conductor)
        else {
            return;
        };
        self.wall_velocities.clear();
        for cell in block_side.cells(context.settings) {
            let mut v = velocity.at(context.coordinates.on_side(cell, axis, side), time);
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
    pub fn try_wall_velocity(&mut self, context: StepContext<'_>) -> Result<(), Fault> {
        for block_side in context.settings.sides(BoundaryKind::is_wall) {
            self.find_wall_velocities(context, block_side);
        }
        self.fault.take().map_or(Ok(()), Err)
    }

    /// Whether the regions overwrite the plasma of a cell, whatever it was.
    pub fn is_held(
        &mut self,
        context: StepContext<'_>,
        cell: [isize; 3],
        store: &impl CellStore,
    ) -> bool {
        let Some(regions) = context.terms.holding_regions() else {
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
            let mut row = Self::load(&mut self.row, context, cell, cell[0] + 1, store);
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
        context: StepContext<'a>,
        first: [isize; 3],
        end: isize,
        store: &impl CellStore,
    ) -> CellRow<'a> {
        let len = WIDTH.min((end - first[0]) as usize);
        let mut cells = CellRow::new(
            context.coordinates,
            first,
            len,
            context.time,
            row.lines_mut(),
        );
        for i in 0..len {
            let cell = shifted(first, 0, i as isize);
            cells.set_state(i, store.get(cell));
            for n in 0..context.settings.scheme.tracers.count {
                cells.line_mut(STATE.len() + n)[i] = store.tracer(cell, n);
            }
        }
        cells
    }

    /// Evaluates the sources and regions of every cell, only to find their faults.
    pub fn try_terms(
        &mut self,
        context: StepContext<'_>,
        store: &impl CellStore,
    ) -> Result<(), Fault> {
        let (interior, mut source_terms) = (CellBox::interior(&context.settings.block), Row::new());
        for first in pieces(interior) {
            let mut row = Self::load(&mut self.row, context, first, interior.end[0], store);
            if let Some(sources) = &context.terms.sources {
                sources.evaluate(
                    &row,
                    &mut SourceRow {
                        lines: source_terms.lines_mut(),
                        len: row.x.len(),
                    },
                )?;
            }
            if let Some(regions) = &context.terms.regions {
                regions.apply(&mut row, Some(0.0))?;
            }
        }
        Ok(())
    }

    /// Applies the regions that hold the state to some `cells`.
    pub fn hold(
        &mut self,
        context: StepContext<'_>,
        regions: &dyn Regions,
        cells: CellBox,
        store: &mut impl CellStore,
    ) {
        let (settings, count) = (context.settings, context.settings.scheme.tracers.count);
        for first in pieces(cells) {
            let mut row = Self::load(&mut self.row, context, first, cells.end[0], store);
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
