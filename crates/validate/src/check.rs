//! One measured number, and what it has to be.

use std::fmt;
use std::ops::RangeInclusive;

/// A row of the report.
#[derive(Clone, Debug)]
pub(super) struct Check {
    pub(super) quantity: String,
    /// The paper's figure, where it gives one.
    pub(super) paper: Option<f64>,
    pub(super) ours: f64,
    pub(super) tolerance: Tolerance,
    /// Where a figure that is known to miss its tolerance has been, with a margin.
    known: Option<RangeInclusive<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Pass,
    /// Outside the tolerance, for a reason that the manual gives, and no worse than before.
    KnownMiss,
    Miss,
    Reported,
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
    pub(super) fn new(quantity: impl Into<String>, ours: f64) -> Self {
        Self {
            quantity: quantity.into(),
            paper: None,
            ours,
            tolerance: Tolerance::None,
            known: None,
        }
    }

    /// Records the paper's figure beside ours.
    pub(super) fn paper(&mut self, value: f64) -> &mut Self {
        self.paper = Some(value);
        self
    }

    fn within(&mut self, tolerance: Tolerance) -> &mut Self {
        self.tolerance = tolerance;
        self
    }

    pub(super) fn near(&mut self, expected: f64, fraction: f64) -> &mut Self {
        self.within(Tolerance::Near { expected, fraction })
    }

    pub(super) fn near_paper(&mut self, value: f64, fraction: f64) -> &mut Self {
        self.paper(value).near(value, fraction)
    }

    pub(super) fn at_most(&mut self, limit: f64) -> &mut Self {
        self.within(Tolerance::AtMost(limit))
    }

    pub(super) fn at_least(&mut self, limit: f64) -> &mut Self {
        self.within(Tolerance::AtLeast(limit))
    }

    pub(super) fn between(&mut self, low: f64, high: f64) -> &mut Self {
        self.within(Tolerance::Between(low, high))
    }

    /// Declares a miss known, as long as the figure stays in `bound`. The bound is a regression
    /// pin, taken from our own results.
    pub(super) fn known_miss(&mut self, bound: RangeInclusive<f64>) {
        self.known = Some(bound);
    }

    /// A measurement that could not be made is NaN, and fails every tolerance.
    pub(super) fn verdict(&self) -> Verdict {
        let holds = match self.tolerance {
            Tolerance::Near { expected, fraction } => {
                (self.ours - expected).abs() <= fraction * expected.abs()
            }
            Tolerance::AtMost(limit) => self.ours <= limit,
            Tolerance::AtLeast(limit) => self.ours >= limit,
            Tolerance::Between(low, high) => (low..=high).contains(&self.ours),
            Tolerance::None => return Verdict::Reported,
        };
        match &self.known {
            _ if holds => Verdict::Pass,
            Some(bound) if bound.contains(&self.ours) => Verdict::KnownMiss,
            _ => Verdict::Miss,
        }
    }

    /// The quantity, the paper's figure, ours, the tolerance and the verdict.
    pub(super) fn columns(&self) -> [String; 5] {
        let verdict = match (self.verdict(), &self.known) {
            (Verdict::KnownMiss, Some(bound)) => {
                format!(
                    "known miss ({} to {})",
                    number(*bound.start()),
                    number(*bound.end())
                )
            }
            (Verdict::Pass, _) => "pass".into(),
            (Verdict::Reported, _) => "reported".into(),
            _ => "MISS".into(),
        };
        [
            self.quantity.clone(),
            self.paper.map(number).unwrap_or_default(),
            number(self.ours),
            self.tolerance.to_string(),
            verdict,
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
        Check::new("", ours).within(tolerance).verdict() == Verdict::Miss
    }

    #[test]
    fn a_known_miss_is_a_miss_beyond_its_bound() {
        let verdicts = [0.5, 1.5, 2.5, f64::NAN].map(|ours| {
            let mut check = Check::new("", ours);
            check.at_most(1.0).known_miss(0.0..=2.0);
            check.verdict()
        });
        assert_eq!(
            verdicts,
            [
                Verdict::Pass,
                Verdict::KnownMiss,
                Verdict::Miss,
                Verdict::Miss
            ]
        );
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
