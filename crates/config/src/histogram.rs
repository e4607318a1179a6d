//! One entry of `output.histograms`.

use serde::{Deserialize, Serialize};

use crate::error::{ConfigError, require};

const MOST_BINS: usize = 100_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HistogramConfig {
    /// Simulation time between rows; by default that of the history.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub every: Option<f64>,
    /// The species that is counted. Without one, cells are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub particles: Option<String>,
    pub of: String,
    pub range: [f64; 2],
    #[serde(default = "usual_bins")]
    pub bins: usize,
    #[serde(default)]
    pub log: bool,
    #[serde(default = "unit_weight")]
    pub weight: String,
}

fn usual_bins() -> usize {
    64
}

fn unit_weight() -> String {
    "1".into()
}

impl HistogramConfig {
    /// The edges of the bins.
    pub fn edges(&self) -> Vec<f64> {
        let [lower, upper] = if self.log {
            self.range.map(f64::log10)
        } else {
            self.range
        };
        let place = |edge: usize| lower + edge as f64 * ((upper - lower) / self.bins as f64);
        let inner = (1..self.bins)
            .map(place)
            .map(|place| if self.log { 10_f64.powf(place) } else { place });
        [self.range[0]]
            .into_iter()
            .chain(inner)
            .chain([self.range[1]])
            .collect()
    }

    /// The keys and the texts of its quantity and its weight.
    pub fn formulas(&self, name: &str) -> [(String, &String); 2] {
        [("of", &self.of), ("weight", &self.weight)]
            .map(|(part, text)| (format!("output.histograms.{name}.{part}"), text))
    }

    pub(crate) fn check(&self, name: &str) -> Result<(), ConfigError> {
        let key = |part: &str| format!("output.histograms.{name}.{part}");
        let (every, range) = (self.every.unwrap_or(1.0), self.range);
        require(&key("every"), every, every > 0.0, "above 0")?;
        require(
            &key("bins"),
            self.bins,
            (1..=MOST_BINS).contains(&self.bins),
            "from 1 to 100000",
        )?;
        require(
            &key("range"),
            range,
            !self.log || range[0] > 0.0,
            "above 0, with `log`",
        )?;
        let rises = self.edges().windows(2).all(|pair| pair[0] < pair[1]);
        require(
            &key("range"),
            range,
            rises,
            "a lower and then a higher number, with room for the bins",
        )
    }
}
