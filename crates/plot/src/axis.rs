//! Axes, and the scales that place values along them.

/// The label, kind and range of an axis or a colour bar.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub(crate) label: String,
    pub(crate) is_log: bool,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) ticks: Option<Vec<f64>>,
}

impl Axis {
    /// A linear axis that fits the data.
    pub fn linear(label: impl Into<String>) -> Self {
        let label = label.into();
        Self {
            label,
            ..Self::default()
        }
    }

    /// A logarithmic axis that fits the data. Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        Self {
            is_log: true,
            ..Self::linear(label)
        }
    }

    /// Fixes the range.
    pub fn range(mut self, lower: f64, upper: f64) -> Self {
        self.range = Some([lower, upper]);
        self
    }

    /// Puts the ticks at these values.
    pub fn ticks(mut self, values: &[f64]) -> Self {
        self.ticks = Some(values.to_vec());
        self
    }

    /// The fixed range, or that of `values` widened by the share `margin` at each end.
    pub(crate) fn scale(&self, values: impl Iterator<Item = f64>, margin: f64) -> Scale {
        let unit = Scale {
            is_log: self.is_log,
            start: 0.0,
            end: 1.0,
        };
        let extent = |values: &mut dyn Iterator<Item = f64>| {
            let usable = values
                .map(|value| unit.warp(value))
                .filter(|w| w.is_finite());
            usable
                .map(|w| (w, w))
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let fixed = self
            .range
            .filter(|ends| ends.iter().all(|&end| unit.warp(end).is_finite()));
        let (found, margin) = match fixed {
            Some(ends) => (extent(&mut ends.into_iter()), 0.0),
            None => (extent(&mut { values }), margin),
        };
        // The clamp keeps every difference and power of ten finite.
        let limit = if self.is_log { 250.0 } else { 1e300 };
        let (start, end) = found.unwrap_or((0.0, 1.0));
        let (start, end) = (start.clamp(-limit, limit), end.clamp(-limit, limit));
        let size = start.abs().max(end.abs()).max(f64::from(self.is_log));
        let pad = if end - start > 1e-14 * size + 1e-290 {
            margin * (end - start)
        } else if self.is_log || size < 1e-280 {
            1.0
        } else {
            0.1 * size
        };
        Scale {
            start: start - pad,
            end: end + pad,
            ..unit
        }
    }
}

/// A range that is never empty. On a logarithmic scale its ends are logarithms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub is_log: bool,
    pub start: f64,
    pub end: f64,
}

impl Scale {
    fn warp(&self, value: f64) -> f64 {
        if self.is_log { value.log10() } else { value }
    }

    /// 0 at the start and 1 at the end; not finite for a value that has no place.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.warp(value) - self.start) / (self.end - self.start)
    }

    /// The values at the two ends.
    pub fn ends(&self) -> [f64; 2] {
        [self.start, self.end].map(|end| if self.is_log { 10f64.powf(end) } else { end })
    }
}
