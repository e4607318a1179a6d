//! Ghost cells that are more than copies: at fixed sides, at open ones, and in
//! regions that hold the state.

use super::{
    open_sides::{continue_field, stop_inflow},
    settings::Settings,
    storage::CellStore,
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
};

pub struct Prescribed {
    /// Each ghost cell of the fixed sides and its state, and then all their tracers.
    fixed: Vec<([isize; 3], State)>,
    tracers: Vec<f64>,
    /// The time for which those are known.
    time: Option<f64>,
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
            row: Row::new(),
            fault: None,
        }
    }

    pub fn bytes(settings: &Settings) -> u128 {
        let each =
            size_of::<([isize; 3], State)>() + settings.scheme.tracers.count * size_of::<f64>();
        settings.ghost_count(Side::Fixed) * each as u128
    }

    /// Completes the ghost cells of `store`, which hold copies so far.
    pub fn complete(&mut self, around: Surroundings<'_>, store: &mut impl CellStore) {
        let Surroundings {
            settings,
            hooks,
            time,
            ..
        } = around;
        for (axis, side) in settings.block.sides_of_kind(Side::OutflowOnly) {
            stop_inflow(settings, axis, side, store);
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
        let is_open = |side| matches!(side, Side::Outflow | Side::OutflowOnly);
        for (axis, side) in settings.block.sides_where(is_open) {
            if axis == 0 && settings.block.geometry.is_curved() {
                continue_field(settings, around.coordinates, side, store);
            }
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
