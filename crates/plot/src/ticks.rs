//! Chooses round values to mark along an axis, and short labels for them.

use crate::axis::{Axis, Scale};

/// The marks of one axis, placed by their fraction of its length.
#[derive(Debug, Default)]
pub(crate) struct Ticks {
    pub major: Vec<(f64, String)>,
    pub minor: Vec<f64>,
    /// The axis label, with any offset and factor that were taken out of the numbers.
    pub label: String,
}

impl Ticks {
    /// At most about `most` labelled ticks.
    pub fn new(axis: &Axis, scale: &Scale, most: usize) -> Self {
        let mut ticks = Self {
            label: axis.label.clone(),
            ..Self::default()
        };
        let most = most.max(3) as f64;
        match &axis.ticks {
            Some(values) => values
                .iter()
                .for_each(|&value| ticks.mark(scale, value, short(value))),
            None if scale.is_log && scale.end - scale.start > 0.8 => ticks.decades(scale, most),
            None => ticks.evenly(scale, most),
        }
        let is_inside = |fraction: f64| (-1e-6..=1.0 + 1e-6).contains(&fraction);
        ticks.major.retain(|&(fraction, _)| is_inside(fraction));
        ticks.minor.retain(|&fraction| is_inside(fraction));
        ticks
    }

    fn mark(&mut self, scale: &Scale, value: f64, text: String) {
        self.major
            .push((scale.fraction(value), text.replace('-', "−")));
    }

    fn decades(&mut self, scale: &Scale, most: f64) {
        let span = scale.end - scale.start;
        let stride = (span / most).ceil() as i32;
        for exponent in scale.start.floor() as i32..=scale.end.ceil() as i32 {
            for digit in 1..10 {
                let value = f64::from(digit) * 10f64.powi(exponent);
                if span < 2.1 && [1, 2, 5].contains(&digit) {
                    self.mark(scale, value, short(value));
                } else if digit == 1 && exponent % stride == 0 {
                    self.mark(scale, value, format!("10^{{{exponent}}}"));
                } else if digit == 1 || stride == 1 {
                    self.minor.push(scale.fraction(value));
                }
            }
        }
    }

    fn evenly(&mut self, scale: &Scale, most: f64) {
        let [lower, upper] = scale.ends();
        let rough = (upper - lower) / most;
        let exponent = rough.log10().floor() as i32;
        let (digit, exponent, parts) = match rough / 10f64.powi(exponent) {
            ..=1.0 => (1.0, exponent, 5),
            ..=2.0 => (2.0, exponent, 4),
            ..=5.0 => (5.0, exponent, 5),
            _ => (1.0, exponent + 1, 5),
        };
        let step = digit * 10f64.powi(exponent);

        // Digits that all ticks share move into the label.
        let mut offset = 0.0;
        if lower.abs().max(upper.abs()) > 2e4 * step {
            let coarse = 10f64.powi(exponent + 2);
            let rounded = (0.5 * (lower + upper) / coarse).round();
            offset = format!("{rounded}e{}", exponent + 2).parse().unwrap_or(0.0);
            let sign = if offset < 0.0 { '+' } else { '−' };
            self.label = format!("{} {sign} {}", self.label, short(f64::abs(offset)));
        }
        let largest = (lower - offset).abs().max((upper - offset).abs());
        let mut power = 0;
        if largest >= 1e5 || exponent < -3 {
            power = (largest.log10().floor() as i32).max(exponent);
            if self.label.contains(' ') {
                self.label = format!("({})", self.label);
            }
            self.label = format!("{} / 10^{{{power}}}", self.label).replace("{-", "{−");
        }

        let decimals = (power - exponent).max(0) as usize;
        let fine = step / parts as f64;
        let [first, last] = [lower, upper].map(|end| ((end - offset) / fine).round() as i64);
        for index in first..=last {
            let value = index as f64 * fine;
            if index % parts == 0 {
                let text = format!("{:.decimals$}", value / 10f64.powi(power));
                self.mark(scale, offset + value, text);
            } else {
                self.minor.push(scale.fraction(offset + value));
            }
        }
    }
}

/// A number without the noise of its last digits, and with a power of ten if that is shorter.
fn short(value: f64) -> String {
    let value: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    let scientific = format!("{value:e}").replace('-', "−");
    match scientific.split_once('e') {
        _ if value == 0.0 || (1e-3..1e5).contains(&value.abs()) => value.to_string(),
        Some(("1", exponent)) => format!("10^{{{exponent}}}"),
        Some((digits, exponent)) => format!("{digits}×10^{{{exponent}}}"),
        None => scientific,
    }
}
