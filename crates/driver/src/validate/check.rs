//! One measured number, and what it has to be.

use std::fmt;

/// A row of the report.
#[derive(Clone, Debug)]
pub(super) struct Check {
    pub(super) quantity: String,
    /// The paper's figure, where it gives one.
    pub(super) paper: Option<f64>,
    pub(super) ours: f64,
    pub(super) tolerance: Tolerance,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Tolerance {
    /// At most this fraction away from an expected value.
    Near {
        expected: f64,
        fraction: f64,
    },
    AtMost(f64),
    AtLeast(f64),
    Between(f64, f64),
    /// A figure that is reported and not judged.
    None,
}

impl Check {
    /// Records the paper's figure beside ours.
    pub(super) fn paper(&mut self, value: f64) -> &mut Self {
        self.paper = Some(value);
        self
    }

    pub(super) fn near(&mut self, expected: f64, fraction: f64) {
        self.tolerance = Tolerance::Near { expected, fraction };
    }

    pub(super) fn near_paper(&mut self, value: f64, fraction: f64) {
        self.paper(value).near(value, fraction);
    }

    pub(super) fn at_most(&mut self, limit: f64) {
        self.tolerance = Tolerance::AtMost(limit);
    }

    pub(super) fn at_least(&mut self, limit: f64) {
        self.tolerance = Tolerance::AtLeast(limit);
    }

    pub(super) fn between(&mut self, low: f64, high: f64) {
        self.tolerance = Tolerance::Between(low, high);
    }

    /// A measurement that could not be made is NaN, and fails every tolerance.
    pub(super) fn is_miss(&self) -> bool {
        let holds = match self.tolerance {
            Tolerance::Near { expected, fraction } => {
                (self.ours - expected).abs() <= fraction * expected.abs()
            }
            Tolerance::AtMost(limit) => self.ours <= limit,
            Tolerance::AtLeast(limit) => self.ours >= limit,
            Tolerance::Between(low, high) => (low..=high).contains(&self.ours),
            Tolerance::None => true,
        };
        !holds
    }

    /// The quantity, the paper's figure, ours, the tolerance and the verdict.
    pub(super) fn columns(&self) -> [String; 5] {
        let verdict = match self.tolerance {
            Tolerance::None => "reported",
            _ if self.is_miss() => "MISS",
            _ => "pass",
        };
        [
            self.quantity.clone(),
            self.paper.map(number).unwrap_or_default(),
            number(self.ours),
            self.tolerance.to_string(),
            verdict.to_owned(),
        ]
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Near { expected, fraction } => {
                write!(f, "{} ± {}%", number(expected), number(100.0 * fraction))
            }
            Self::AtMost(limit) => write!(f, "≤ {}", number(limit)),
            Self::AtLeast(limit) => write!(f, "≥ {}", number(limit)),
            Self::Between(low, high) => write!(f, "{} to {}", number(low), number(high)),
            Self::None => Ok(()),
        }
    }
}

/// Four significant digits, without trailing zeros.
pub(super) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-2..1e4).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn misses(ours: f64, tolerance: Tolerance) -> bool {
        let (quantity, paper) = (String::new(), None);
        Check {
            quantity,
            paper,
            ours,
            tolerance,
        }
        .is_miss()
    }

    #[test]
    fn values_outside_a_tolerance_miss_and_so_does_nan() {
        let near = Tolerance::Near {
            expected: -2.0,
            fraction: 0.1,
        };
        for (tolerance, inside, outside) in [
            (near, -2.1, -2.3),
            (Tolerance::AtMost(1.0), 1.0, 1.1),
            (Tolerance::AtLeast(1.0), 1.0, 0.9),
            (Tolerance::Between(1.0, 2.0), 1.5, 2.5),
        ] {
            assert!(!misses(inside, tolerance));
            assert!(misses(outside, tolerance) && misses(f64::NAN, tolerance));
        }
    }

    #[test]
    fn numbers_are_short() {
        let shown = [0.0, 0.123456, -1.874e6, 5.36e-6, 545.0].map(number);
        assert_eq!(shown, ["0", "0.1235", "-1.874e6", "5.36e-6", "545"]);
    }
}
