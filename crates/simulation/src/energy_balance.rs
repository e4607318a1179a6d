//! Whether the energy that current sheets dissipate reaches the plasma.
//!
//! The plasma's share is its gain from the field over that gain plus `energy_lost`.

use std::ops::RangeInclusive;

use crate::clock::Clock;
use crate::history_row::HistoryRow;
use crate::simulation::Simulation;
use crate::warnings::Warning;

/// The shares that raise no warning.
const FAIR_SHARE: RangeInclusive<f64> = 0.8..=1.1;
/// Nor does an error below this share of the plasma's thermal and kinetic energy.
const HARMLESS_ERROR: f64 = 0.01;
/// A peak of the current is a sheet if it lasts this many steps. That of a standing wave does not.
const SHEET_STEPS: u64 = 32;
/// The share is tested this often, since that makes all ranks wait for each other.
pub(crate) const TEST_EVERY: u64 = 128;
/// While sheets form, the share still shows the smooth field's slow decay. So before the run's end
/// it must be wrong for this many steps.
const IMBALANCE_STEPS: u64 = 2048;

/// What is wrong with the plasma's share, if anything.
fn imbalance(history: &HistoryRow) -> Option<Warning> {
    let gained = history.heating();
    let dissipated = gained + history.energy_lost;
    if history.energy_lost.abs() <= HARMLESS_ERROR * (history.energy_plasma - history.mass) {
        None
    } else if dissipated > 0.0 && gained < FAIR_SHARE.start() * dissipated {
        Some(Warning::MissingHeat)
    } else if gained > 0.0 && gained > FAIR_SHARE.end() * dissipated {
        Some(Warning::ExcessHeat)
    } else {
        None
    }
}

impl Simulation<'_> {
    /// Follows the sheets and the share through the step that ended at `clock`. Returns the warning
    /// to raise now, if any. Collective.
    pub(crate) fn follow_energy_balance(
        &mut self,
        clock: Clock,
        has_sheet: bool,
    ) -> Option<Warning> {
        let (warnings, step) = (&mut self.totals.warnings, clock.step);
        if !has_sheet {
            (warnings.sheets_since, warnings.imbalance_since) = (None, None);
            return None;
        }
        let has_lasted = step - *warnings.sheets_since.get_or_insert(step) >= SHEET_STEPS;
        let is_last = clock.time >= self.plan.config.time.end;
        if !has_lasted || !(is_last || step.is_multiple_of(TEST_EVERY)) {
            return None;
        }
        let earlier = warnings.imbalance_since.take();
        let warning = imbalance(&self.history_row())?;
        let warnings = &mut self.totals.warnings;
        let since = *warnings.imbalance_since.insert(earlier.unwrap_or(step));
        let is_new = warnings.of(warning).is_none();
        (is_new && (is_last || step - since >= IMBALANCE_STEPS)).then_some(warning)
    }
}
