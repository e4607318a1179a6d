//! Interpolation along one axis, from any cell centres to those of a grid.

use std::ops::Range;

use splitmhd_grid::Grid;

/// How a quantity is treated.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Manner {
    /// With fixed weights, which commute with differences and so keep a divergence small.
    Linear,
    /// Cut back where it would make a new extremum that is not smooth.
    Bounded,
    /// The same, and never below half of what lies nearest.
    Positive,
}

/// The old cells along an axis. A periodic one has them at every index.
pub(crate) struct Source<'a> {
    pub centres: &'a [f64],
    pub period: Option<f64>,
}

impl Source<'_> {
    fn count(&self) -> isize {
        self.centres.len() as isize
    }

    fn centre(&self, index: isize) -> f64 {
        self.centres[index.rem_euclid(self.count()) as usize]
            + index.div_euclid(self.count()) as f64 * self.period.unwrap_or(0.0)
    }

    /// The first cell whose centre is not below `x`.
    fn above(&self, x: f64) -> isize {
        let turns = self
            .period
            .map_or(0.0, |period| ((x - self.centres[0]) / period).floor());
        let x = x - turns * self.period.unwrap_or(0.0);
        self.centres.partition_point(|&centre| centre < x) as isize + turns as isize * self.count()
    }

    /// The `points` cells around `x`, or as many as there are.
    fn around(&self, x: f64, points: isize) -> Range<isize> {
        let first = self.above(x) - points / 2;
        if self.period.is_some() {
            return first..first + points;
        }
        let first = first.min(self.count() - points).max(0);
        first..(first + points).min(self.count())
    }

    /// The cells and weights of the polynomial through six points, or near an edge through four.
    fn lagrange(&self, x: f64) -> impl Iterator<Item = (isize, f64)> {
        let is_centred = self.around(x, 6).start == self.above(x) - 3;
        let nodes = self.around(x, if is_centred { 6 } else { 4 });
        nodes.clone().map(move |node| {
            let others = nodes
                .clone()
                .filter(|&other| other != node)
                .map(|other| self.centre(other));
            (
                node,
                others
                    .map(|other| (x - other) / (self.centre(node) - other))
                    .product(),
            )
        })
    }
}

/// The cubic kernel of interpolation, at a distance in cells. Its first three moments vanish.
fn kernel(distance: f64) -> f64 {
    match distance.abs() {
        s if s < 1.0 => 0.5 * (s * s - 1.0) * (s - 2.0),
        s => -(s - 1.0) * (s - 2.0) * (s - 3.0) / 6.0,
    }
}

/// How one new cell follows from the old.
pub(crate) struct Stencil {
    pub cells: Range<isize>,
    weights: Vec<f64>,
    /// The cells whose values bound the result.
    near: Range<isize>,
    /// Whether the new centre lies beyond the outermost old one.
    is_outside: bool,
}

impl Stencil {
    pub fn new(source: &Source<'_>, grid: &Grid, axis: usize, index: isize) -> Self {
        let (x, width) = (grid.centre(axis, index), grid.width(axis, index));
        // A new cell that covers several old ones is filtered, or thin structures would be lost.
        let pair = source.around(x, 2);
        let ratio = if pair.len() == 2 {
            width / (source.centre(pair.start + 1) - source.centre(pair.start))
        } else {
            1.0
        };
        let has_room =
            source.period.is_some() || (2..grid.cells[axis] as isize - 2).contains(&index);
        let parts = if has_room {
            (ratio - 0.25).ceil().max(1.0) as isize
        } else {
            1
        };
        let mut terms = Vec::new();
        for step in 1 - 2 * parts..2 * parts {
            let distance = step as f64 / parts as f64;
            let (place, share) = (
                grid.coordinate_at(axis, index as f64 + 0.5 + distance),
                kernel(distance) / parts as f64,
            );
            terms.extend(
                source
                    .lagrange(place)
                    .map(|(cell, weight)| (cell, weight * share))
                    .filter(|_| share != 0.0),
            );
        }
        let near = source.around(x, 2 * parts);
        let ends = terms
            .iter()
            .map(|term| term.0)
            .chain([near.start, near.end - 1]);
        let cells = ends.clone().min().unwrap_or(0)..ends.max().unwrap_or(0) + 1;
        let mut weights = vec![0.0; cells.len()];
        for (cell, weight) in terms {
            weights[(cell - cells.start) as usize] += weight;
        }
        let is_outside = x < source.centre(pair.start) || x > source.centre(pair.end - 1);
        Self {
            cells,
            weights,
            near,
            is_outside,
        }
    }

    pub fn apply(&self, manner: Manner, value: impl Fn(isize) -> f64) -> f64 {
        // Differences leave a uniform value exact.
        let base = value(self.near.start);
        let terms = self.cells.clone().zip(&self.weights);
        let result = base
            + terms
                .map(|(cell, weight)| weight * (value(cell) - base))
                .sum::<f64>();
        if manner == Manner::Linear {
            return result;
        }
        let extremes = |values: &mut dyn Iterator<Item = f64>| {
            values.fold((f64::MAX, f64::MIN), |(least, most), value| {
                (least.min(value), most.max(value))
            })
        };
        let (least, most) = extremes(&mut self.near.clone().map(&value));
        let inner =
            self.near.start.max(self.cells.start + 1)..self.near.end.min(self.cells.end - 1);
        let room = match extremes(
            &mut inner
                .clone()
                .map(|cell| value(cell - 1) - 2.0 * value(cell) + value(cell + 1)),
        ) {
            _ if self.is_outside => 0.5 * (most - least),
            _ if inner.is_empty() => 0.0,
            // An extremum is smooth if the curvature keeps its sign.
            (lowest, highest) => 0.25 * lowest.max(-highest).max(0.0),
        };
        let floor = if manner == Manner::Positive {
            0.5 * least
        } else {
            f64::MIN
        };
        // Unlike `max` and `min`, this keeps a NaN for the checks to find.
        match (least - room).max(floor) {
            lowest if result < lowest => lowest,
            _ if result > most + room => most + room,
            _ => result,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};
    use splitmhd_grid::Spacing;

    use super::*;

    fn resampled(
        old: &Grid,
        new: &Grid,
        period: Option<f64>,
        manner: Manner,
        f: impl Fn(f64) -> f64,
    ) -> Vec<f64> {
        let centres = old.centres(0);
        let source = Source {
            centres: &centres,
            period,
        };
        let value = |cell: isize| f(centres[cell.rem_euclid(source.count()) as usize]);
        (0..new.cells[0] as isize)
            .map(|index| Stencil::new(&source, new, 0, index).apply(manner, value))
            .collect()
    }

    #[test]
    fn cubics_are_exact_and_steps_make_no_new_extrema_between_random_grids() {
        let mut random = SmallRng::seed_from_u64(5);
        for _ in 0..200 {
            let [mut old, new] =
                [(); 2].map(|()| Grid::new(&[random.random_range(8..90)], &[1.0], &[3.0]));
            old.spacing[0] = [Spacing::Uniform, Spacing::Log][random.random_range(0..2)];
            let cubic = |x: f64| x * x * x - 4.0 * x;
            let mut pairs = resampled(&old, &new, None, Manner::Linear, cubic)
                .into_iter()
                .zip(new.centres(0));
            assert!(pairs.all(|(value, x)| (value - cubic(x)).abs() < 1e-11));
            let step = resampled(&old, &new, Some(2.0), Manner::Positive, |x| {
                if x < 2.0 { 1e-9 } else { 1.0 }
            });
            assert!(
                step.iter().all(|value| (1e-9..=1.0).contains(value)),
                "{step:?}"
            );
        }
    }
}
