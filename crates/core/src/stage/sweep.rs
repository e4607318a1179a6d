//! One stage on one tile, as a march through its rows.
//!
//! Each row is loaded a few rows (in 3D, planes) before it is updated. In between, it serves the
//! faces along y and z. So reconstruction, fluxes, divergence and conversion all work from cache,
//! and nothing the size of the grid is stored for faces.

use super::{
    budgets::RowBudgets,
    fluxes::AxisKernels,
    input::StageInput,
    march::{FaceScratch, March},
    repair::Failure,
    route::{LoadedRows, Route, RowStart, rows_per_plane},
    sources_and_regions::{Target, TermScratch},
    update::{StageOutput, Updater},
};
use crate::{
    array::Array,
    cell_box::{CellBox, shifted},
    ghosts::copies::RowEnds,
    kernels::row::Row,
    pool::Pool,
    prefetch::Prefetch,
    report::{Fault, StepReport, keep_first_cell},
    settings::Settings,
    tiling::Tiles,
};

/// All that a stage writes.
pub struct StageResult<'a> {
    /// The two arrays of a [`StageOutput`].
    pub arrays: [&'a mut Array<f64>; 2],
    pub budgets: &'a RowBudgets,
    pub failures: &'a mut Vec<Failure>,
}

/// One thread's scratch.
struct Sweeper {
    loaded: LoadedRows,
    along_y: March,
    along_z: Vec<March>,
    faces: FaceScratch,
    cells: Updater,
    failures: Vec<Failure>,
}

impl Sweeper {
    fn rows(settings: &Settings) -> usize {
        let marches = (1 + rows_per_plane(settings)) * March::rows(settings);
        LoadedRows::count(settings) + marches + FaceScratch::ROWS + Updater::ROWS
    }

    fn new(settings: &Settings) -> Self {
        let pool = &mut Pool::new(Self::rows(settings));
        Self {
            loaded: LoadedRows::new(settings, pool),
            along_y: March::new(settings, pool),
            along_z: (0..rows_per_plane(settings))
                .map(|_| March::new(settings, pool))
                .collect(),
            faces: FaceScratch::new(pool),
            cells: Updater::new(pool),
            failures: Vec::new(),
        }
    }

    fn sweep(
        &mut self,
        input: &StageInput<'_>,
        kernels: &[AxisKernels<'_>; 3],
        tile: CellBox,
        output: &mut StageOutput<'_>,
    ) {
        let Self {
            loaded,
            along_y,
            along_z,
            faces,
            cells,
            failures,
        } = self;
        let (route, len) = (Route::new(input.settings, tile), tile.len(0));
        loaded.begin(input.settings, route);
        cells.clear_change();
        let mut rows = route.rows().peekable();
        while let Some(row) = rows.next() {
            if let Some(&next) = rows.peek() {
                prefetch(input, output, route, next, &mut faces.ahead);
            }
            route.loads(row).for_each(|ahead| loaded.load(input, ahead));

            let (change, is_inside) = (&mut cells.change, tile.contains(row));
            // Along z, each row of a plane has a march of its own.
            let column = (row[1] - tile.start[1]) as usize;
            if is_inside {
                let before = loaded.get(row);
                faces.reconstruct_row(&kernels[0], before, len);
                faces.solve_row(&kernels[0], before, len);
                faces.start_change(&kernels[0], row, change, len);
            }
            if route.marches_along(1, row) {
                along_y.advance(&kernels[1], faces, loaded, row, change);
            }
            if route.marches_along(2, row) {
                along_z[column].advance(&kernels[2], faces, loaded, row, change);
            }
            if !is_inside {
                continue;
            }
            let target = Target {
                before: loaded.get(row).lines(),
                first: row,
                len,
            };
            cells.update(input, target, failures);
            cells.store(input, target, output);
        }
    }
}

/// Lists the memory that the visit to `row` will touch.
fn prefetch(
    input: &StageInput<'_>,
    output: &StageOutput<'_>,
    route: Route,
    row: RowStart,
    ahead: &mut Prefetch,
) {
    let margin = input.settings.ghosts();
    let with_margin = |row| shifted(row, 0, -(margin as isize));
    ahead.restart(route.tile.len(0) + 2 * margin);
    if route.tile.contains(row) {
        output.state.prefetch(with_margin(row), ahead);
        if !input.stage.is_last() || input.settings.keeps_details {
            output.rest.prefetch(with_margin(row), ahead);
        }
        if input.stage.input != input.stage.base {
            input.start.prefetch(with_margin(row), ahead);
        }
    }
    route
        .loads(row)
        .for_each(|row| input.prefetch(with_margin(row), ahead));
}

/// The scratch of all threads.
pub struct Sweepers {
    each: Vec<Sweeper>,
    ends: RowEnds,
}

impl Sweepers {
    pub fn new(settings: &Settings) -> Self {
        Self {
            each: (0..settings.threads)
                .map(|_| Sweeper::new(settings))
                .collect(),
            ends: RowEnds::new(settings),
        }
    }

    pub fn bytes(settings: &Settings) -> usize {
        settings.threads
            * (Pool::bytes(Sweeper::rows(settings)) + TermScratch::ROWS * size_of::<Row>())
    }

    /// Adds what the terms have met on any thread since the last call.
    pub fn report_terms(&mut self, report: &mut StepReport) {
        for sweeper in &mut self.each {
            Fault::keep_first(&mut report.first_fault, sweeper.cells.terms.fault.take());
            keep_first_cell(
                &mut report.overcooled,
                sweeper.cells.terms.overcooled.take(),
            );
        }
    }

    /// Computes the stage on `tiles`.
    pub fn sweep(&mut self, input: &StageInput<'_>, tiles: &Tiles, result: &mut StageResult<'_>) {
        let kernels = [0, 1, 2].map(|axis| AxisKernels::new(input, axis));
        let StageResult {
            arrays,
            budgets,
            failures,
        } = result;
        let [state, rest] = arrays.each_mut().map(|array| array.shared());
        tiles.share(&mut self.each, |sweeper, tile| {
            // SAFETY: `Tiles` are disjoint parts of the interior, and each is handed out once.
            let mut output = unsafe {
                StageOutput {
                    state: state.tile(tile),
                    rest: rest.tile(tile),
                    budgets,
                    ends: &self.ends,
                }
            };
            sweeper.sweep(input, &kernels, tile, &mut output);
        });
        for sweeper in &mut self.each {
            failures.append(&mut sweeper.failures);
        }
    }
}
