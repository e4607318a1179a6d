//! The rows of `output.histograms`.

use rayon::prelude::*;
use splitmhd_config::Config;

use crate::simulation::Simulation;

/// An entry of `output.histograms`.
#[derive(Clone, Debug)]
pub struct Histogram {
    pub name: String,
    /// Simulation time between rows; `None` leaves only the first and the last.
    pub every: Option<f64>,
    pub edges: Vec<f64>,
    /// The place in the plan of the species that it counts. Without one, it counts cells.
    species: Option<usize>,
    /// Those of the formulas of its quantity and its weight.
    keys: [String; 2],
}

impl Histogram {
    pub(crate) fn all(config: &Config) -> Vec<Self> {
        let histograms = config
            .output
            .histograms
            .iter()
            .map(|(name, histogram)| Self {
                name: name.clone(),
                every: histogram.every.or(config.output.history_every),
                edges: histogram.edges(),
                species: config
                    .particles
                    .keys()
                    .position(|name| Some(name) == histogram.particles.as_ref()),
                keys: histogram.formulas(name).map(|(key, _)| key),
            });
        histograms.collect()
    }

    /// A sum for each bin, and then those below the range, above it and of no number.
    fn empty_row(&self) -> Vec<f64> {
        vec![0.0; self.edges.len() + 2]
    }

    /// A bin holds its lower edge, and the last its upper one too.
    fn add(&self, row: &mut [f64], value: f64, weight: f64) {
        let bins = self.edges.len() - 1;
        let column = match self.edges[..bins].partition_point(|&edge| edge <= value) {
            _ if value.is_nan() => bins + 2,
            _ if value > self.edges[bins] => bins + 1,
            0 => bins,
            above => above - 1,
        };
        row[column] += weight;
    }
}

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
