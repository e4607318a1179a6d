//! How a region moves a value towards its target.

/// The share of the distance that is left after the time `dt`. With no `rate`, none is.
pub(crate) fn remaining_share(rate: Option<f64>, dt: f64) -> f64 {
    rate.map_or(0.0, |rate| (-rate * dt).exp())
}

/// A weighted mean, so that positive values stay positive. A value at its target stays there.
pub(crate) fn relaxed(value: f64, target: f64, remaining: f64) -> f64 {
    if value == target {
        value
    } else {
        remaining * value + (1.0 - remaining) * target
    }
}
