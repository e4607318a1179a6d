//! The resistive pass on a whole block: two sweeps, each overlapped with its messages.

use super::{
    ohms_law::{OhmsLaw, OhmsLawOutput},
    stencil::{REACH, RowStencil},
    update::{UpdateInput, Updater},
};
use crate::{
    array::{Array, Strides},
    cell_box::CellBox,
    context::StepContext,
    ghosts::{
        copies::{Missing, fill_own_field_sides},
        exchange::{GhostExchange, Selection},
    },
    halo::Halo,
    kernels::row::Row,
    physics::resistivity::OhmicSources,
    problem_terms::Resistivity,
    record::Address,
    report::{Fault, OhmicDetail, StepReport, keep_first_cell},
    settings::Settings,
    stage::{budgets::RowBudgets, repair::Failure},
    storage::StageState,
    tiling::{Tiles, Tiling},
    variables::{Component, Kind, STAGE},
};

/// δE, as walls see it.
const OHMIC_FIELD: [Component; 3] = Component::of_vector(Kind::Electric);
const _: () = assert!(OhmicSources::COUNT <= STAGE.len());

/// One thread's scratch, and what it has met.
struct Worker {
    ohms_law: OhmsLaw,
    updater: Updater,
    report: StepReport,
    diffusion_rate: f64,
}

/// The working parts of the pass.
pub struct ResistivePass {
    tiling: Tiling,
    workers: Vec<Worker>,
    /// The [`OhmicDetail`] of each cell.
    detail: Array<f64>,
    /// δE, with its ghost cells.
    pub field: Array<f64>,
    /// The cells that the last pass repaired.
    pub failures: Vec<Failure>,
}

/// The arrays that a pass borrows from the solver.
pub struct PassArrays<'a> {
    pub state: &'a Array<f64>,
    /// The new state, with its ghost cells from other ranks.
    pub result: &'a mut Array<f64>,
    /// Free between steps.
    pub scratch: &'a mut StageState,
    pub budgets: &'a RowBudgets,
}

impl ResistivePass {
    /// The size of the message of δE.
    pub const FIELD_NUMBERS_PER_FACE_CELL: usize = REACH * OHMIC_FIELD.len();

    fn strides(settings: &Settings) -> [Strides; 2] {
        [
            Strides::new(&settings.block, 0, OhmicDetail::COUNT),
            Strides::new(&settings.block, REACH, OHMIC_FIELD.len()),
        ]
    }

    pub fn new(settings: &Settings) -> Self {
        let worker = |_| Worker {
            ohms_law: OhmsLaw::new(),
            updater: Updater::new(),
            report: StepReport::default(),
            diffusion_rate: 0.0,
        };
        let [detail, field] = Self::strides(settings).map(Array::new);
        Self {
            tiling: Tiling::new(settings, settings.away_from_neighbours(settings.ghosts())),
            workers: (0..settings.threads).map(worker).collect(),
            detail,
            field,
            failures: Vec::new(),
        }
    }

    pub fn bytes(settings: &Settings) -> u128 {
        let numbers: u128 = Self::strides(settings)
            .iter()
            .map(|strides| strides.next[3] as u128)
            .sum();
        numbers * size_of::<f64>() as u128
            + (settings.threads * (OhmsLaw::ROWS + Updater::ROWS) * size_of::<Row>()) as u128
    }

    pub fn detail(&self, cell: [isize; 3]) -> OhmicDetail {
        OhmicDetail::SLOT.get(&self.detail.first::<{ OhmicDetail::COUNT }>(cell), 0)
    }

    /// Advances the state by the resistive terms alone, for the time `dt`.
    pub fn advance(
        &mut self,
        context: StepContext<'_>,
        (law, dt): (&dyn Resistivity, f64),
        arrays: PassArrays<'_>,
        (exchange, halo): (&mut GhostExchange, &mut dyn Halo),
        report: &mut StepReport,
    ) {
        let Self {
            tiling,
            workers,
            detail,
            field,
            ..
        } = self;
        let PassArrays {
            state,
            result,
            scratch,
            budgets,
        } = arrays;
        let sources = &mut scratch.stage;
        overlapped(tiling, field, (exchange, halo), |tiles, field| {
            find_field(
                workers,
                tiles,
                context,
                (law, state, dt),
                [field, sources, detail],
            );
        });
        fill_own_field_sides(context.settings, field, &OHMIC_FIELD, Missing::All);

        let input = UpdateInput {
            state,
            field,
            sources,
            detail,
            dt,
        };
        overlapped(tiling, result, (exchange, halo), |tiles, result| {
            let result = result.shared();
            tiles.share(workers, |worker, tile| {
                // SAFETY: `Tiles` are disjoint parts of the interior, and each is handed out once.
                let mut output = unsafe { result.tile(tile) };
                for row in rows(context, tile) {
                    budgets.enter(
                        row.first,
                        worker.updater.update(context, input, &row, &mut output),
                    );
                }
            });
        });
        report.budget = report.budget + budgets.total();
        self.collect(report);
    }

    /// Tries the `law` on a state that no step has led to, and notes its η. Returns the first fault.
    pub fn try_law(
        &mut self,
        context: StepContext<'_>,
        (law, state): (&dyn Resistivity, &Array<f64>),
        scratch: &mut StageState,
    ) -> Option<Fault> {
        for tiles in self.tiling.all() {
            let output = [&mut self.field, &mut scratch.stage, &mut self.detail];
            find_field(&mut self.workers, tiles, context, (law, state, 0.0), output);
        }
        let mut report = StepReport::default();
        self.collect(&mut report);
        report.first_fault
    }

    /// One over the longest step for which the pass would be stable on this state.
    pub fn diffusion_rate(
        &mut self,
        context: StepContext<'_>,
        (law, state): (&dyn Resistivity, &Array<f64>),
    ) -> f64 {
        for tiles in self.tiling.all() {
            tiles.share(&mut self.workers, |worker, tile| {
                for row in rows(context, tile) {
                    // The next step will report any fault.
                    (worker.ohms_law).evaluate(
                        context,
                        (law, state),
                        &row,
                        &mut StepReport::default(),
                    );
                    let rate = worker.ohms_law.diffusion_rate(context, law, &row);
                    worker.diffusion_rate = worker.diffusion_rate.max(rate);
                }
            });
        }
        (self.workers.iter_mut())
            .map(|worker| std::mem::take(&mut worker.diffusion_rate))
            .fold(0.0, f64::max)
    }

    fn collect(&mut self, report: &mut StepReport) {
        for worker in &mut self.workers {
            Fault::keep_first(&mut report.first_fault, worker.report.first_fault.take());
            Fault::keep_first(&mut report.first_fault, worker.updater.take_fault());
            keep_first_cell(&mut report.capped, worker.report.capped.take());
            self.failures.append(&mut worker.updater.failures);
        }
    }
}

fn rows(context: StepContext<'_>, tile: CellBox) -> impl Iterator<Item = RowStencil<'_>> {
    tile.rows()
        .map(move |first| RowStencil::new(context, tile, first))
}

/// Has `sweep` write the rim of `array`, and then its inner tiles while the rim travels.
fn overlapped(
    tiling: &Tiling,
    array: &mut Array<f64>,
    (exchange, halo): (&mut GhostExchange, &mut dyn Halo),
    mut sweep: impl FnMut(&Tiles, &mut Array<f64>),
) {
    sweep(&tiling.rim, array);
    exchange.pack(&[&mut *array], Selection::ALL);
    let mut inner = tiling.inner.iter();
    exchange.transfer(halo, None, &mut || {
        inner.next().map(|tiles| sweep(tiles, array)).is_some()
    });
    exchange.unpack(&mut [array]);
}

/// The first sweep, on `tiles`. `output` has the arrays of an [`OhmsLawOutput`].
fn find_field(
    workers: &mut [Worker],
    tiles: &Tiles,
    context: StepContext<'_>,
    (law, state, dt): (&dyn Resistivity, &Array<f64>, f64),
    output: [&mut Array<f64>; 3],
) {
    let [field, sources, detail] = output.map(Array::shared);
    tiles.share(
        workers,
        |Worker {
             ohms_law, report, ..
         },
         tile| {
            // SAFETY: `Tiles` are disjoint parts of the interior, and each is handed out once.
            let mut output = unsafe {
                OhmsLawOutput {
                    field: field.tile(tile),
                    sources: sources.tile(tile),
                    detail: detail.tile(tile),
                }
            };
            for row in rows(context, tile) {
                ohms_law.evaluate(context, (law, state), &row, report);
                ohms_law.store(state, &row, dt, &mut output, report);
            }
        },
    );
}
