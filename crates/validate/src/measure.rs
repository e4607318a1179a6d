//! Norms, fits and counts on gathered fields. Arrays have x fastest.

use std::f64::consts::{PI, TAU};

use splitmhd_core::State;

/// A number that describes a cell.
pub(super) type Quantity = fn(&State) -> f64;

pub(super) const RHO: Quantity = |state| state.rho;
pub(super) const P: Quantity = |state| state.p;
/// p/ρ^Γ, for Γ = 4/3.
pub(super) const ADIABAT: Quantity = |state| state.p / state.rho.powf(4.0 / 3.0);
pub(super) const BX: Quantity = |state| state.b.x;
pub(super) const BY: Quantity = |state| state.b.y;
pub(super) const BZ: Quantity = |state| state.b.z;

pub(super) fn values(states: &[State], quantity: impl Fn(&State) -> f64) -> Vec<f64> {
    states.iter().map(quantity).collect()
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The largest value, or NaN if there is none or one of them is NaN.
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |a: f64, b: f64| if a.is_nan() || a > b { a } else { b };
    values.into_iter().reduce(larger).unwrap_or(f64::NAN)
}

/// The mean absolute difference.
pub(super) fn l1(ours: &[f64], reference: &[f64]) -> f64 {
    debug_assert_eq!(ours.len(), reference.len());
    let total: f64 = ours.iter().zip(reference).map(|(a, b)| (a - b).abs()).sum();
    total / ours.len() as f64
}

/// [`l1`] over the mean magnitude of the reference.
pub(super) fn relative_l1(ours: &[f64], reference: &[f64]) -> f64 {
    l1(ours, reference) / l1(reference, &vec![0.0; reference.len()])
}

/// The order of convergence, from the errors on a grid and on one twice as fine.
pub(super) fn order(coarse: f64, fine: f64) -> f64 {
    (coarse / fine).log2()
}

/// Means over blocks of `factor` cells per axis, of a line or of a plane with rows `width` long.
pub(super) fn coarsen(values: &[f64], width: usize, factor: usize) -> Vec<f64> {
    let block_height = if values.len() > width { factor } else { 1 };
    let mut means = vec![0.0; values.len() / (factor * block_height)];
    for (index, value) in values.iter().enumerate() {
        let (i, j) = (index % width / factor, index / width / block_height);
        means[j * (width / factor) + i] += value / (factor * block_height) as f64;
    }
    means
}

/// The least-squares slope of ln y against x, over the points with x in `range`.
pub(super) fn growth_rate(x: &[f64], y: &[f64], range: (f64, f64)) -> f64 {
    let inside = x
        .iter()
        .zip(y)
        .filter(|&(&x, _)| range.0 - 1e-9 <= x && x <= range.1 + 1e-9);
    let (x, log): (Vec<f64>, Vec<f64>) = inside.map(|(&x, y)| (x, y.ln())).unzip();
    let centre = mean(&x);
    let covariance: f64 = x.iter().zip(&log).map(|(x, y)| (x - centre) * y).sum();
    covariance / x.iter().map(|x| (x - centre).powi(2)).sum::<f64>()
}

/// The first x at which y passes through `level`, or NaN.
pub(super) fn crossing(x: &[f64], y: &[f64], level: f64) -> f64 {
    let passes = |&i: &usize| (y[i - 1] < level) != (y[i] < level);
    (1..y.len()).find(passes).map_or(f64::NAN, |i| {
        x[i - 1] + (x[i] - x[i - 1]) * (level - y[i - 1]) / (y[i] - y[i - 1])
    })
}

/// The number of magnetic islands in a periodic plane: the corners between cells around which
/// the in-plane field turns once in the positive sense. Around an x-point it turns the other way.
pub(super) fn count_islands(states: &[State], width: usize) -> usize {
    let height = states.len() / width;
    let angles = values(states, |state| state.b.y.atan2(state.b.x));
    let is_island = |&index: &usize| {
        let (i, j) = (index % width, index / width);
        let around = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
            .map(|(di, dj)| angles[(j + dj) % height * width + (i + di) % width]);
        let turn = |pair: &[f64]| (pair[1] - pair[0] + PI).rem_euclid(TAU) - PI;
        around.windows(2).map(turn).sum::<f64>() > PI
    };
    (0..states.len()).filter(is_island).count()
}

#[cfg(test)]
mod tests {
    use splitmhd_core::Vec3;

    use super::*;

    #[test]
    fn lines_and_planes_are_averaged_in_blocks() {
        let cells = [1.0, 3.0, 5.0, 7.0, 3.0, 5.0, 7.0, 9.0];
        assert_eq!(coarsen(&cells, 8, 2), [2.0, 6.0, 4.0, 8.0]);
        assert_eq!(coarsen(&cells, 4, 2), [3.0, 7.0]);
    }

    #[test]
    fn fits_and_crossings_are_exact_on_simple_curves() {
        let x = [0.0, 1.0, 2.0, 3.0];
        let y = [100.0, 2f64.exp(), 4f64.exp(), 6f64.exp()];
        assert!((growth_rate(&x, &y, (1.0, 3.0)) - 2.0).abs() < 1e-14);
        assert_eq!(crossing(&x, &[0.0, 0.0, 4.0, 0.0], 1.0), 1.25);
        assert!(crossing(&x, &x, 5.0).is_nan());
        assert!(largest([1.0, f64::NAN, 2.0]).is_nan());
    }

    #[test]
    fn a_period_of_the_abc_field_has_two_islands() {
        let phase = |i: usize| TAU * (i as f64 + 0.3) / 10.0;
        let field =
            |index: usize| Vec3::new(-phase(index / 10).sin(), phase(index % 10).sin(), 0.0);
        let states: Vec<_> = (0..100)
            .map(|index| State::new(1.0, 1.0, Vec3::ZERO, field(index)))
            .collect();
        assert_eq!(count_islands(&states, 10), 2);
    }
}
