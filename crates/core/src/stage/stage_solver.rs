//! One stage on a whole block: sweeps, messages and retries, in the order that lets them overlap.

use super::{
    budgets::RowBudgets,
    flux_correction,
    input::{StageInput, StageTask},
    repair::Failure,
    sweep::{StageResult, Sweepers},
};
use crate::{
    array::Array,
    flags::cell_flags::CellFlags,
    ghosts::exchange::{GhostExchange, Selection},
    halo::Halo,
    settings::Settings,
    tiling::Tiling,
};

/// The working parts of a stage.
pub struct StageSolver {
    pub flags: CellFlags,
    pub budgets: RowBudgets,
    /// The cells that were repaired in the last stage computed.
    pub failures: Vec<Failure>,
    /// And those that were retried.
    pub retried: Vec<[isize; 3]>,
    tiling: Tiling,
    pub sweepers: Sweepers,
}

impl StageSolver {
    pub fn new(settings: &Settings) -> Self {
        Self {
            flags: CellFlags::new(settings),

            budgets: RowBudgets::new(&settings.block),
            failures: Vec::new(),
            retried: Vec::new(),
            tiling: Tiling::new(settings, flux_correction::private_box(settings)),
            sweepers: Sweepers::new(settings),
        }
    }

    /// Computes a stage into `arrays`, with their ghost cells from other ranks.
    pub fn compute(
        &mut self,
        task: StageTask<'_>,
        arrays: [&mut Array<f64>; 2],
        exchange: &mut GhostExchange,
        halo: &mut dyn Halo,
    ) {
        let Self {
            flags,
            budgets,
            failures,
            retried,
            tiling,
            sweepers,
        } = self;
        let (settings, result) = (
            task.settings,
            &mut StageResult {
                arrays,
                budgets,
                failures,
            },
        );
        // No other rank needs the detail of the last stage.
        let sent = if task.stage.is_last() { 1 } else { 2 };
        let input = StageInput { task, flags };
        sweepers.sweep(&input, &tiling.rim, result);

        // The outer layers are sent at once, with a vote on whether a retry could change any
        // rank's. If not, as is usual, each rank retries its own cells without a word.
        let private = flux_correction::private_box(settings);
        let affects_others =
            (result.failures.iter()).any(|failure| !private.contains(failure.cell));
        let mut inner = tiling.inner.iter();
        let selection = Selection {
            left_out: task.stage.unsent_variables(settings.subsystems),
            ..Selection::ALL
        };
        exchange.pack(&result.arrays[..sent], selection);
        let together = exchange.transfer(halo, Some(affects_others), &mut || {
            inner
                .next()
                .map(|tiles| sweepers.sweep(&input, tiles, result))
                .is_some()
        });
        exchange.unpack(&mut result.arrays[..sent]);
        if !together && result.failures.is_empty() {
            return;
        }

        for _ in 0..flux_correction::ROUNDS {
            let new = flux_correction::flag_failures(result.failures, flags, retried);
            let any_new = if together {
                exchange.exchange(&mut [&mut flags.array], halo, Some(new))
            } else {
                new
            };
            if !any_new {
                break;
            }
            let tiles = flux_correction::affected_tiles(settings, flags, result.failures);
            sweepers.sweep(&StageInput { task, flags }, &tiles, result);
        }
        flux_correction::clear_flags(flags);
        if together {
            exchange.exchange(&mut result.arrays[..sent], halo, None);
        }
    }
}
