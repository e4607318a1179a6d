//! What has added up since time zero. This is part of a checkpoint, so a new key needs a default.

use serde::{Deserialize, Serialize};

use crate::sum::Sum;
use crate::trust::Doubts;

/// Cells that have needed help since time zero, on all ranks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    pub retried_cells: u64,
    pub repaired_cells: u64,
}

/// What has added up since time zero. Energies are summed over cells, without their volume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    #[serde(flatten)]
    pub counts: Counts,
    pub transfer_heating: Sum,
    pub interaction_heating: Sum,
    #[serde(default)]
    pub energy_lost: Sum,
    #[serde(default)]
    pub doubts: Doubts,
}
