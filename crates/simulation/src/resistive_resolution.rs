//! Whether the grid resolves the resistivity: it must dissipate much less than η does.

use crate::clock::Clock;
use crate::energy_balance::TEST_EVERY;
use crate::simulation::Simulation;
use crate::warnings::Warning;

/// The most numerical dissipation, as a share of the Ohmic, that raises no warning.
const NUMERICAL_SHARE: f64 = 0.2;
/// Dissipation below this share of the total energy is rounding error.
const ROUNDING: f64 = 1e-12;
/// A sharp start costs some dissipation on any grid, so the first test waits this many steps.
const FIRST_STEPS: u64 = 256;

impl Simulation<'_> {
    /// Whether to raise the warning after the step that ended at `clock`. Collective.
    pub(crate) fn is_resistivity_unresolved(&mut self, clock: Clock) -> bool {
        let is_due = clock.time >= self.plan.config.time.end
            || (clock.step >= FIRST_STEPS && clock.step.is_multiple_of(TEST_EVERY));
        let is_raised = self
            .totals
            .warnings
            .of(Warning::UnresolvedResistivity)
            .is_some();
        if self.totals.diffusion_rate.is_none() || !is_due || is_raised {
            return false;
        }
        let history = self.history_row();
        let least = (NUMERICAL_SHARE * history.ohmic_heating).max(ROUNDING * history.energy_total);
        history.ohmic_heating > 0.0 && history.numerical_dissipation() > least
    }

    /// The largest square of curl B in this rank's block, and its cell.
    pub(crate) fn strongest_current(&self) -> Option<(f64, [usize; 3])> {
        let (probe, mut strongest) = (self.probe(), None::<(f64, _)>);
        for piece in self.pieces() {
            piece.for_each_cell(|cell| {
                let squared = probe.gradient(cell).curl().iter().map(|j| j * j).sum();
                if strongest.is_none_or(|strongest| squared > strongest.0) {
                    strongest = Some((squared, cell));
                }
            });
        }
        strongest
    }
}
