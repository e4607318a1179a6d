//! What the ranks tell each other about a step.

use splitmhd_core::StepReport;

use crate::clock::Clock;
use crate::validity_checks::Findings;

/// Events that one rank sees and all must act on at the same step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Requests {
    pub signal: bool,
    pub stop_file: bool,
    pub walltime: bool,
    pub checkpoint: bool,
}

/// How many numbers are summed for each step.
pub(crate) const NUMBERS: usize = 10;

/// A step whose sum is still under way.
pub(crate) struct Pending {
    pub report: StepReport,
    pub findings: Findings,
    pub is_checked: bool,
    /// The clock after the step.
    pub clock: Clock,
}
