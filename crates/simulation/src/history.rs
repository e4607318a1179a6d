//! Volume integrals and extrema over the whole grid: the rows of `history.csv`.

use rayon::prelude::*;
use splitmhd_core::{Amounts, Census, Peaks};

use crate::simulation::Simulation;
use crate::sum::Sum;

macro_rules! history_row {
    ($($name:ident: $kind:ty,)*) => {
        /// One row of the history. `docs/output.md` defines the columns.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct HistoryRow { $(pub $name: $kind,)* }

        impl HistoryRow {
            pub const COLUMNS: &[&str] = &[$(stringify!($name),)*];

            /// The values as text that reads back to the same bits.
            pub fn words(&self) -> Vec<String> {
                vec![$(format!("{:?}", self.$name),)*]
            }
        }
    };
}

// Scripts count columns, so new ones go at the end.
history_row! {
    step: u64, time: f64, mass: f64, energy_em: f64, energy_plasma: f64, energy_total: f64,
    max_lorentz: f64, max_sigma: f64, max_abs_by: f64, retried_cells: u64, repaired_cells: u64,
    energy_magnetic: f64, energy_electric: f64, momentum_x: f64, momentum_y: f64, momentum_z: f64,
    total_entropy: f64, transfer_heating: f64, interaction_heating: f64,
    min_rho: f64, min_p: f64, max_abs_bx: f64, max_abs_bz: f64, max_div_b: f64, max_er: f64,
    energy_lost: f64, mass_regions: f64, mass_boundaries: f64, energy_sources: f64,
    energy_regions: f64, energy_boundaries: f64, cooling_withheld: f64, angular_momentum: f64,
}

/// Sums and maxima over some cells.
#[derive(Clone, Copy)]
struct Tally {
    sums: [Sum; Amounts::LEN],
    maxima: [f64; Peaks::LEN],
}

impl Tally {
    fn empty() -> Self {
        Self {
            sums: Default::default(),
            maxima: [f64::NEG_INFINITY; _],
        }
    }

    fn add(&mut self, amounts: Amounts, peaks: Peaks) {
        for (sum, term) in self.sums.iter_mut().zip(amounts.to_array()) {
            sum.add(term);
        }
        self.raise(&peaks.to_array());
    }

    fn raise(&mut self, values: &[f64]) {
        for (maximum, value) in self.maxima.iter_mut().zip(values) {
            *maximum = maximum.max(*value);
        }
    }

    fn merged(mut self, other: Self) -> Self {
        for (sum, other) in self.sums.iter_mut().zip(other.sums) {
            sum.merge(other);
        }
        self.raise(&other.maxima);
        self
    }
}

impl Simulation<'_> {
    /// The history's row for the present state. Collective.
    pub fn history_row(&self) -> HistoryRow {
        let solver = &self.solver;
        // Fixed pieces, merged in order, keep the sums the same for any number of threads.
        let pieces = self.pieces().into_par_iter().map_init(
            || Census::new(solver),
            |census, piece| {
                let mut tally = Tally::empty();
                for row in 0..piece.row_count() {
                    census.measure(piece.row_start(row), piece.cells[0], |amounts, peaks| {
                        tally.add(amounts, peaks)
                    });
                }
                tally
            },
        );
        let pieces: Vec<Tally> = pieces.collect();
        let mut tally = pieces.into_iter().fold(Tally::empty(), Tally::merged);
        for maxima in self.world().gather(&tally.maxima).chunks(Peaks::LEN) {
            tally.raise(maxima);
        }

        let volume = self.grid().volume_unit();
        let integral = |sum: Sum| sum.value() * volume;
        let sums = Sum::over_ranks(self.world(), tally.sums).map(integral);
        let Amounts {
            mass,
            magnetic,
            electric,
            plasma,
            momentum,
            angular_momentum,
            entropy,
        } = Amounts::from_array(sums);
        let peaks = Peaks::from_array(tally.maxima);
        let totals = self.totals();
        HistoryRow {
            step: self.steps(),
            time: self.time(),
            mass,
            energy_em: magnetic + electric,
            energy_plasma: plasma,
            energy_total: magnetic + electric + plasma,
            max_lorentz: peaks.lorentz,
            max_sigma: peaks.sigma,
            max_abs_by: peaks.b.y,
            retried_cells: totals.counts.retried_cells,
            repaired_cells: totals.counts.repaired_cells,
            energy_magnetic: magnetic,
            energy_electric: electric,
            momentum_x: momentum.x,
            momentum_y: momentum.y,
            momentum_z: momentum.z,
            total_entropy: entropy,
            transfer_heating: integral(totals.sums.transfer_heating),
            interaction_heating: integral(totals.sums.interaction_heating),
            min_rho: -peaks.minus_rho,
            min_p: -peaks.minus_p,
            max_abs_bx: peaks.b.x,
            max_abs_bz: peaks.b.z,
            max_div_b: peaks.div_b,
            max_er: peaks.error_parameter,
            energy_lost: integral(totals.sums.energy_lost),
            mass_regions: integral(totals.sums.mass_regions),
            mass_boundaries: integral(totals.sums.mass_boundaries),
            energy_sources: integral(totals.sums.energy_sources),
            energy_regions: integral(totals.sums.energy_regions),
            energy_boundaries: integral(totals.sums.energy_boundaries),
            cooling_withheld: integral(totals.sums.cooling_withheld),
            angular_momentum,
        }
    }
}
