//! Volume integrals and extrema over the whole grid: the rows of `history.csv`.

use rayon::prelude::*;
use splitmhd_core::{Extrema, HistorySums, Integrals};

use crate::history_row::HistoryRow;
use crate::simulation::Simulation;
use crate::sum::Sum;

/// Sums and maxima over some cells.
#[derive(Clone, Copy)]
struct Tally {
    sums: [Sum; Integrals::LEN],
    maxima: [f64; Extrema::LEN],
}

impl Tally {
    fn empty() -> Self {
        Self {
            sums: Default::default(),
            maxima: [f64::NEG_INFINITY; _],
        }
    }

    fn add(&mut self, integrals: Integrals, extrema: Extrema) {
        for (sum, term) in self.sums.iter_mut().zip(integrals.to_array()) {
            sum.add(term);
        }
        self.raise(&extrema.to_array());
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
    /// The value of each of `output.integrals`. Collective.
    pub fn integrals(&self) -> Vec<f64> {
        let (probe, coordinates) = (self.probe(), self.solver.coordinates());
        let integrate = |formula| {
            let pieces = self.pieces().into_par_iter().map(|piece| {
                let (mut sum, mut values) = (Sum::default(), vec![0.0; piece.cells[0]]);
                for row in 0..piece.row_count() {
                    probe.formula_row(formula, piece.row_start(row), &mut values);
                    sum.add(
                        coordinates
                            .integrate(piece.row_start(row).map(|index| index as isize), &values),
                    );
                }
                sum
            });
            let mut total = Sum::default();
            pieces
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|sum| total.merge(sum));
            Sum::over_ranks(self.world(), [total])[0].value() * self.grid().volume_unit()
        };
        self.plan.formulas.integrals.iter().map(integrate).collect()
    }

    /// The history's row for the present state. Collective.
    pub fn history_row(&self) -> HistoryRow {
        let solver = &self.solver;
        // Fixed pieces, merged in order, keep the sums the same for any number of threads.
        let pieces = self.pieces().into_par_iter().map_init(
            || HistorySums::new(solver),
            |sums, piece| {
                let mut tally = Tally::empty();
                for row in 0..piece.row_count() {
                    sums.measure(
                        piece.row_start(row),
                        piece.cells[0],
                        |integrals, extrema| tally.add(integrals, extrema),
                    );
                }
                tally
            },
        );
        let pieces: Vec<Tally> = pieces.collect();
        let mut tally = pieces.into_iter().fold(Tally::empty(), Tally::merged);
        for maxima in self.world().gather(&tally.maxima).chunks(Extrema::LEN) {
            tally.raise(maxima);
        }

        let volume = self.grid().volume_unit();
        let integral = |sum: Sum| sum.value() * volume;
        let sums = Sum::over_ranks(self.world(), tally.sums).map(integral);
        let Integrals {
            mass,
            magnetic,
            electric,
            plasma,
            momentum,
            angular_momentum,
            entropy,
        } = Integrals::from_array(sums);
        let extrema = Extrema::from_array(tally.maxima);
        let totals = self.totals();
        HistoryRow {
            step: self.steps(),
            time: self.time(),
            mass,
            energy_em: magnetic + electric,
            energy_plasma: plasma,
            energy_total: magnetic + electric + plasma,
            max_lorentz: extrema.lorentz,
            max_sigma: extrema.sigma,
            max_abs_by: extrema.b.y,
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
            min_rho: -extrema.minus_rho,
            min_p: -extrema.minus_p,
            max_abs_bx: extrema.b.x,
            max_abs_bz: extrema.b.z,
            max_div_b: extrema.div_b,
            max_er: extrema.error_parameter,
            ohmic_heating: integral(totals.sums.ohmic_heating),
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
