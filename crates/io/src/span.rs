//! Whether a field's values fit into single precision.

use splitmhd_domain::World;

/// The extremes of some finite values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    least: f64,
    most: f64,
}

impl Span {
    pub(crate) const EMPTY: Self = Self {
        least: f64::INFINITY,
        most: f64::NEG_INFINITY,
    };

    pub(crate) fn include(&mut self, values: &[f64]) {
        for &value in values.iter().filter(|value| value.is_finite()) {
            (self.least, self.most) = (self.least.min(value), self.most.max(value));
        }
    }

    pub(crate) fn over_ranks(self, world: &World) -> Self {
        Self {
            least: world.min(self.least),
            most: world.max(self.most),
        }
    }

    /// A magnitude that becomes infinite or zero as an f32. Tiny values do no harm in a field that
    /// passes through zero and has larger ones.
    pub(crate) fn beyond_single(self) -> Option<f64> {
        let largest = self.most.max(-self.least);
        let is_lost = |&value: &f64| {
            let single = value as f32;
            value > 0.0 && value.is_finite() && (single == 0.0 || single.is_infinite())
        };
        [largest, self.least].into_iter().find(is_lost)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overflow_and_harmful_underflow_are_found() {
        for (values, lost) in [
            (&[1.0, -1e39][..], Some(1e39)),
            (&[1e-50, 1.0], Some(1e-50)),
            (&[-1e-50, 0.0], Some(1e-50)),
            (&[-1.0, 1e-50, 3.4e38], None),
            (&[0.0, f64::INFINITY, f64::NAN], None),
            (&[], None),
        ] {
            let mut span = Span::EMPTY;
            span.include(values);
            assert_eq!(span.beyond_single(), lost, "{values:?}");
        }
    }
}
