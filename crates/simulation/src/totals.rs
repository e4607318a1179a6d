//! What has added up since time zero. This is part of a checkpoint, so a new key needs a default.

use serde::{Deserialize, Serialize};
use splitmhd_core::{Budget, MAX_TRACERS};
use splitmhd_domain::World;
use splitmhd_grid::Grid;

use crate::short_steps::ShortSteps;
use crate::sum::Sum;
use crate::warnings::{Warning, Warnings};

/// Cells that have needed help since time zero, on all ranks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    pub retried_cells: u64,
    pub repaired_cells: u64,
}

macro_rules! sums {
    ($($name:ident,)*) => {
        /// The solver's [`Budget`], added over the steps. They leave out the grid's unit of volume.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default)]
        pub struct Sums { $(pub $name: Sum,)* }

        impl Sums {
            pub(crate) fn add(&mut self, Budget { $($name,)* }: Budget) {
                $(self.$name.add($name);)*
            }

            fn scaled(self, factor: f64) -> Self {
                Self { $($name: self.$name.scaled(factor),)* }
            }

            /// Each sum, added over the ranks. Collective.
            pub(crate) fn over_ranks(self, world: &World) -> Self {
                let [$($name,)*] = Sum::over_ranks(world, [$(self.$name,)*]);
                Self { $($name,)* }
            }
        }
    };
}

sums! {
    transfer_heating, interaction_heating, ohmic_heating, energy_lost, energy_sources, cooling_withheld,
    mass_regions, energy_regions, mass_boundaries, energy_boundaries,
}

/// All that a run has gathered besides its state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    #[serde(flatten)]
    pub counts: Counts,
    #[serde(flatten)]
    pub sums: Sums,
    #[serde(default, rename = "doubts")]
    pub warnings: Warnings,
    /// Whether any side keeps the field of time zero. Earlier releases did not say.
    #[serde(default)]
    pub sides_keep_initial_field: Option<bool>,
    /// The last measured [`Solver::diffusion_rate`](splitmhd_core::Solver::diffusion_rate), on all ranks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diffusion_rate: Option<f64>,
    /// The latest steps that repairs have shortened.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub short_steps: Option<ShortSteps>,
    /// The least and the greatest value of each tracer at time zero.
    #[serde(default)]
    pub tracer_ranges: [[f64; 2]; MAX_TRACERS],
}

impl Totals {
    /// The totals of a run that moves to another grid.
    pub(crate) fn regridded(mut self, old: &Grid, new: &Grid) -> Self {
        self.sums = self.sums.scaled(old.volume_unit() / new.volume_unit());
        self.diffusion_rate.take_if(|_| old != new);
        for warning in Warning::ALL {
            if let Some(occurrence) = self.warnings.of(warning) {
                let position = old.position(occurrence.cell.map(|index| index as isize));
                occurrence.cell = [0, 1, 2].map(|axis| {
                    (new.place_of(axis, position[axis]) as usize).min(new.cells[axis] - 1)
                });
            }
        }
        self
    }
}
