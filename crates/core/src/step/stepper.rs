//! One stage on a whole block: sweeps, messages and retries, in the order that lets them overlap.

use super::{
    input::{StageInput, StageTask},
    ledger::Ledger,
    marks::Marks,
    messages::Messages,
    rescue::Failure,
    retry,
    settings::Settings,
    sweep::{StageResult, Sweepers},
    tiling::Tiling,
};
use crate::{array::Array, halo::Halo};

/// The working parts of a stage.
pub struct Stepper {
    pub marks: Marks,
    pub messages: Messages,
    pub ledger: Ledger,
    /// The cells that were repaired in the last stage computed.
    pub failures: Vec<Failure>,
    /// And those that were retried.
    pub retried: Vec<[isize; 3]>,
    tiling: Tiling,
    pub sweepers: Sweepers,
}

impl Stepper {
    pub fn new(settings: &Settings) -> Self {
        Self {
            marks: Marks::new(settings),
            messages: Messages::new(settings),
            ledger: Ledger::new(&settings.block),
            failures: Vec::new(),
            retried: Vec::new(),
            tiling: Tiling::new(settings, retry::private_box(settings)),
            sweepers: Sweepers::new(settings),
        }
    }

    /// Computes a stage into `arrays`, with their ghost cells from other ranks.
    pub fn compute(
        &mut self,
        task: StageTask<'_>,
        arrays: [&mut Array<f64>; 2],
        halo: &mut dyn Halo,
    ) {
        let Self {
            marks,
            messages,
            ledger,
            failures,
            retried,
            tiling,
            sweepers,
        } = self;
        let (settings, result) = (
            task.settings,
            &mut StageResult {
                arrays,
                ledger,
                failures,
            },
        );
        // No other rank needs the detail of the last stage.
        let sent = if task.stage.is_last() { 1 } else { 2 };
        let input = StageInput { task, marks };
        sweepers.sweep(&input, &tiling.rim, result);

        // The outer layers are sent at once, with a vote on whether a retry could change any
        // rank's. If not, as is usual, each rank retries its own cells without a word.
        let private = retry::private_box(settings);
        let affects_others =
            (result.failures.iter()).any(|failure| !private.contains(failure.cell));
        let mut inner = tiling.inner.iter();
        messages.pack(&result.arrays[..sent]);
        let together = messages.transfer(halo, Some(affects_others), &mut || {
            inner
                .next()
                .map(|tiles| sweepers.sweep(&input, tiles, result))
                .is_some()
        });
        messages.unpack(&mut result.arrays[..sent]);
        if !together && result.failures.is_empty() {
            return;
        }

        for _ in 0..retry::ROUNDS {
            let new = retry::mark(result.failures, marks, retried);
            let any_new = if together {
                messages.exchange(&mut [&mut marks.array], halo, Some(new))
            } else {
                new
            };
            if !any_new {
                break;
            }
            let tiles = retry::affected_tiles(settings, marks, result.failures);
            sweepers.sweep(&StageInput { task, marks }, &tiles, result);
        }
        retry::unmark(marks);
        if together {
            messages.exchange(&mut result.arrays[..sent], halo, None);
        }
    }
}
