//! How the cells of a stream's file relate to those of the run: a slice, averages, or the same.

use splitmhd_grid::Grid;
use splitmhd_simulation::words;

/// It is found from the two grids alone, so it holds for a file that has been renamed.
pub(crate) struct StreamView {
    own: Grid,
    run: Grid,
}

impl StreamView {
    pub fn new(own: Grid, run: Grid) -> Self {
        Self { own, run }
    }

    fn axes(&self) -> std::ops::Range<usize> {
        0..self.own.dims.min(self.run.dims)
    }

    /// The number of the run's cells that the whole file spans along an axis.
    fn span(&self, axis: usize) -> usize {
        let [lower, upper] = [self.own.lower, self.own.upper].map(|at| at[axis]);
        (self.run.place_of(axis, upper) - self.run.place_of(axis, lower)).round() as usize
    }

    /// The number of the run's cells in one of the file's, along an axis.
    fn merged(&self, axis: usize) -> usize {
        self.span(axis) / self.own.cells[axis]
    }

    /// Whether the file has one cell along an axis on which the run has more.
    fn is_flat(&self, axis: usize) -> bool {
        self.own.cells[axis] == 1 && self.run.cells[axis] > 1
    }

    pub fn is_average(&self) -> bool {
        self.axes().any(|axis| self.merged(axis) > 1)
    }

    /// Whether each cell has the neighbours that derivatives need. One of a slice does not.
    pub fn has_neighbours(&self) -> bool {
        !self.axes().any(|axis| self.is_flat(axis))
    }

    /// Phrases such as "z = 0.25" and "mean over x". A snapshot has none.
    pub fn describe(&self) -> Vec<String> {
        let (flat, kept): (Vec<usize>, Vec<usize>) = self.axes().partition(|&a| self.is_flat(a));
        let (mut phrases, mut averaged) = (Vec::new(), Vec::new());
        for axis in flat {
            let name = self.own.geometry.axes()[axis];
            let [lower, centre, upper] = [
                self.own.lower[axis],
                self.own.centre(axis, 0),
                self.own.upper[axis],
            ]
            .map(words::number);
            match self.span(axis) {
                0 | 1 => phrases.push(format!("{name} = {centre}")),
                span if span == self.run.cells[axis] => averaged.push(name.to_owned()),
                _ => averaged.push(format!("{lower} < {name} < {upper}")),
            }
        }
        if !averaged.is_empty() {
            phrases.push(format!("mean over {}", averaged.join(" and ")));
        }
        let block: Vec<usize> = kept.into_iter().map(|axis| self.merged(axis)).collect();
        if block.iter().any(|&cells| cells > 1) {
            phrases.push(format!("means of {} cells", words::shape(&block)));
        }
        phrases
    }
}

#[cfg(test)]
mod tests {
    use splitmhd_grid::{Reduction, Region, Spacing};

    use super::*;

    #[test]
    fn slices_and_averages_are_told_apart_and_described() {
        let mut run = Grid::new(&[8, 4, 10], &[1.0, 0.0, 0.0], &[256.0, 1.0, 5.0]);
        run.spacing[0] = Spacing::Log;
        for (start, cells, factors, text) in [
            ([0; 3], [8, 4, 10], [1; 3], ""),
            ([2, 1, 0], [3, 2, 5], [1; 3], ""),
            ([0, 0, 3], [8, 4, 1], [1; 3], "z = 1.75"),
            ([0; 3], [8, 4, 10], [2, 1, 5], "means of 2 x 1 x 5 cells"),
            ([0; 3], [8, 4, 10], [8, 1, 10], "mean over x and z"),
            (
                [1, 3, 0],
                [2, 1, 10],
                [2, 1, 1],
                "y = 0.875, mean over 2 < x < 8",
            ),
        ] {
            let source = Region { start, cells };
            let view = StreamView::new(Reduction { source, factors }.apply(&run), run);
            assert_eq!(view.describe().join(", "), text);
            assert_eq!(view.is_average(), factors != [1; 3]);
        }
    }
}
