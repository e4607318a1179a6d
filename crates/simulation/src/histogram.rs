//! The bins of `output.histograms`.

use splitmhd_config::Config;

/// An entry of `output.histograms`.
#[derive(Clone, Debug)]
pub struct Histogram {
    pub name: String,
    /// Simulation time between rows; `None` leaves only the first and the last.
    pub every: Option<f64>,
    pub edges: Vec<f64>,
    /// The place in the plan of the species that it counts. Without one, it counts cells.
    pub(crate) species: Option<usize>,
    /// Those of the formulas of its quantity and its weight.
    pub(crate) keys: [String; 2],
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
    pub(crate) fn empty_row(&self) -> Vec<f64> {
        vec![0.0; self.edges.len() + 2]
    }

    /// A bin holds its lower edge, and the last its upper one too.
    pub(crate) fn add(&self, row: &mut [f64], value: f64, weight: f64) {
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
