//! Filling a histogram from the cells or the particles.

use rayon::prelude::*;

use crate::histogram::Histogram;
use crate::simulation::Simulation;

impl Simulation<'_> {
    /// The present row of the histogram with this place in the plan, without its time. Collective.
    pub fn histogram_row(&mut self, place: usize) -> Vec<f64> {
        let histogram = self.plan.histograms[place].clone();
        let Some(species) = histogram.species else {
            return self.world.sum(&self.histogram_of_cells(&histogram));
        };
        let formulas = self.plan.particle_formulas.clone();
        let [values, weights] = formulas[&histogram.name]
            .each_ref()
            .map(|formula| self.formula_at_particles(species, formula));
        let mut row = histogram.empty_row();
        for (value, weight) in values.into_iter().zip(weights) {
            histogram.add(&mut row, value, weight);
        }
        self.world.sum(&row)
    }

    /// A cell counts with its volume.
    fn histogram_of_cells(&self, histogram: &Histogram) -> Vec<f64> {
        let (probe, block) = (self.probe(), self.block);
        let [of, weight] = histogram
            .keys
            .each_ref()
            .map(|key| &self.plan.formulas.others[key]);
        let measures = [0, 1, 2].map(|axis| self.grid().measures(axis));
        // Fixed pieces, merged in order, keep the sums the same for any number of threads.
        let pieces = self.pieces().into_par_iter().map(|piece| {
            let (mut row, mut lines) = (
                histogram.empty_row(),
                [0; 2].map(|_| vec![0.0; piece.cells[0]]),
            );
            for first in (0..piece.row_count()).map(|row| piece.row_start(row)) {
                probe.formula_row(of, first, &mut lines[0]);
                probe.formula_row(weight, first, &mut lines[1]);
                let [i, j, k] = block.global(first);
                for ((&value, weight), width) in
                    lines[0].iter().zip(&lines[1]).zip(&measures[0][i..])
                {
                    histogram.add(
                        &mut row,
                        value,
                        weight * width * measures[1][j] * measures[2][k],
                    );
                }
            }
            row
        });
        let mut total = histogram.empty_row();
        for row in pieces.collect::<Vec<_>>() {
            total
                .iter_mut()
                .zip(row)
                .for_each(|(sum, term)| *sum += term);
        }
        total
    }
}
