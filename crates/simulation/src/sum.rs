//! Sums that keep their rounding errors, so that a total over 10¹² cells is right to the last
//! digit or so, however the cells are divided among ranks and threads.

use serde::{Deserialize, Serialize};
use splitmhd_domain::World;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sum {
    rounded: f64,
    error: f64,
}

impl Sum {
    /// Adds by Knuth's two-sum, which recovers the rounding error exactly.
    pub fn add(&mut self, term: f64) {
        let rounded = self.rounded + term;
        let taken = rounded - self.rounded;
        self.error += (self.rounded - (rounded - taken)) + (term - taken);
        self.rounded = rounded;
    }

    pub fn merge(&mut self, other: Self) {
        self.add(other.rounded);
        self.error += other.error;
    }

    /// Two numbers whose exact sum this is.
    pub fn parts(&self) -> [f64; 2] {
        [self.rounded, self.error]
    }

    /// The same sum in another unit.
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            rounded: self.rounded * factor,
            error: self.error * factor,
        }
    }

    pub fn value(&self) -> f64 {
        self.rounded + self.error
    }

    /// Each of `sums`, added over the ranks.
    pub fn over_ranks<const N: usize>(world: &World, sums: [Self; N]) -> [Self; N] {
        let all = world.gather(sums.map(|sum| sum.parts()).as_flattened());
        let mut totals = [Self::default(); N];
        for (index, pair) in all.chunks(2).enumerate() {
            let (rounded, error) = (pair[0], pair[1]);
            totals[index % N].merge(Self { rounded, error });
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_terms_survive_beside_large_ones() {
        let (mut first, mut second) = (Sum::default(), Sum::default());
        [1.0, 1e100, 2.0].into_iter().for_each(|x| first.add(x));
        [-1e100, 4.0].into_iter().for_each(|x| second.add(x));
        first.merge(second);
        assert_eq!(first.value(), 7.0);
    }
}
