//! The division of the grid into one block for each rank.

use splitmhd_grid::{Geometry, Grid, Region};

/// The cost of a face cell on a rank boundary, in cell steps. Rows along x are vectorised and
/// contiguous, so cutting them costs most.
const FACE_COST: [f64; 3] = [3.0, 1.0, 1.0];

/// Why a grid cannot be divided.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum LayoutError {
    #[error(
        "{ranks} ranks are too many for grid.cells = {cells:?}, or cannot be arranged on it: a \
         block must be at least {thickness} cells thick. The nearest count that works is {fewer}"
    )]
    TooManyRanks {
        ranks: usize,
        cells: Vec<usize>,
        thickness: usize,
        fewer: usize,
    },
    #[error("parallel.ranks = {wanted:?} does not multiply to the job's {ranks} rank(s)")]
    WrongProduct { wanted: Vec<usize>, ranks: usize },
    #[error("parallel.ranks: a spherical grid that reaches r = 0 can be divided only along r")]
    CutCentre,
    #[error(
        "parallel.ranks: {ranks} ranks are too many for the {cells} cells along {axis}: a block \
         must be at least {thickness} cells thick"
    )]
    TooThin {
        axis: &'static str,
        ranks: usize,
        cells: usize,
        thickness: usize,
    },
}

/// A Cartesian arrangement of ranks, numbered with x fastest. Blocks differ by at most one cell
/// along each axis, and rank 0 has the largest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    ranks: [usize; 3],
    cells: [usize; 3],
    periodic: [bool; 3],
}

impl Layout {
    /// Divides `grid` among `ranks`, as `wanted` per axis or else in the cheapest way. An axis is
    /// never cut into blocks thinner than `thickness`.
    pub fn new(
        grid: &Grid,
        periodic: [bool; 3],
        thickness: usize,
        ranks: usize,
        wanted: Option<&[usize]>,
    ) -> Result<Self, LayoutError> {
        let mut most = grid.cells.map(|cells| (cells / thickness).max(1));
        // The ghost cells beyond the centre of a sphere are the cells opposite.
        let has_centre = grid.geometry == Geometry::Spherical && grid.lower[0] == 0.0;
        if has_centre {
            most[1] = 1;
        }
        let layout = |ranks| Self {
            ranks,
            cells: grid.cells,
            periodic,
        };
        let Some(wanted) = wanted else {
            let cheapest = arrangements(ranks, most)
                .map(layout)
                .min_by(|a, b| a.cost().total_cmp(&b.cost()));
            return cheapest.ok_or_else(|| LayoutError::TooManyRanks {
                ranks,
                cells: grid.cells[..grid.dims].to_vec(),
                thickness,
                fewer: (1..=ranks.min(product(&most)))
                    .rfind(|&fewer| arrangements(fewer, most).next().is_some())
                    .unwrap_or(1),
            });
        };
        if product(wanted) != ranks {
            let wanted = wanted.to_vec();
            return Err(LayoutError::WrongProduct { wanted, ranks });
        }
        let wanted = std::array::from_fn(|axis| wanted.get(axis).copied().unwrap_or(1));
        match (0..3).find(|&axis| wanted[axis] > most[axis]) {
            None => Ok(layout(wanted)),
            Some(1) if has_centre => Err(LayoutError::CutCentre),
            Some(axis) => Err(LayoutError::TooThin {
                axis: grid.geometry.axes()[axis],
                ranks: wanted[axis],
                cells: grid.cells[axis],
                thickness,
            }),
        }
    }

    /// Ranks along x, y and z.
    pub fn ranks(&self) -> [usize; 3] {
        self.ranks
    }

    /// The cells of a rank.
    pub fn block(&self, rank: usize) -> Region {
        let place = self.place(rank);
        let edge = |axis: usize, place: usize| {
            let (cells, ranks) = (self.cells[axis], self.ranks[axis]);
            place * (cells / ranks) + place.min(cells % ranks)
        };
        Region {
            start: std::array::from_fn(|axis| edge(axis, place[axis])),
            cells: std::array::from_fn(|a| edge(a, place[a] + 1) - edge(a, place[a])),
        }
    }

    /// The rank that has a cell.
    pub fn owner(&self, cell: [usize; 3]) -> usize {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let (least, larger) = (
                self.cells[axis] / self.ranks[axis],
                self.cells[axis] % self.ranks[axis],
            );
            (cell[axis] / (least + 1)).max(cell[axis].saturating_sub(larger) / least)
        });
        (z * self.ranks[1] + y) * self.ranks[0] + x
    }

    /// The other rank beyond each face of a rank's block, as `[axis][lower, upper]`.
    pub fn neighbours(&self, rank: usize) -> [[Option<usize>; 2]; 3] {
        std::array::from_fn(|axis| {
            let count = self.ranks[axis];
            [(0, count - 1), (count - 1, 1)].map(|(edge, shift)| {
                let mut place = self.place(rank);
                let linked = count > 1 && (place[axis] != edge || self.periodic[axis]);
                place[axis] = (place[axis] + shift) % count;
                linked.then(|| (place[2] * self.ranks[1] + place[1]) * self.ranks[0] + place[0])
            })
        })
    }

    fn place(&self, rank: usize) -> [usize; 3] {
        let [x, y, _] = self.ranks;
        [rank % x, rank / x % y, rank / (x * y)]
    }

    /// The work of the busiest rank, in cell steps.
    fn cost(&self) -> f64 {
        let cells = self.block(0).cells.map(|cells| cells as f64);
        let halo = (0..3).map(|axis| {
            let faces = match self.ranks[axis] {
                1 => 0.0,
                2 if !self.periodic[axis] => 1.0,
                _ => 2.0,
            };
            faces * FACE_COST[axis] * cells[(axis + 1) % 3] * cells[(axis + 2) % 3]
        });
        cells.iter().product::<f64>() + halo.sum::<f64>()
    }
}

fn product(counts: &[usize]) -> usize {
    counts.iter().fold(1, |all, &n| all.saturating_mul(n))
}

/// Every way to write `ranks` as a product of three counts within `most`, cuts along z first.
fn arrangements(ranks: usize, most: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let divisors = |n: usize, most: usize| (1..=n.min(most)).filter(move |d| n.is_multiple_of(*d));
    divisors(ranks, most[0])
        .flat_map(move |x| divisors(ranks / x, most[1]).map(move |y| [x, y, ranks / x / y]))
        .filter(move |counts| counts[2] <= most[2])
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    fn grid(cells: &[usize]) -> Grid {
        Grid::new(cells, &[0.0; 3][..cells.len()], &[1.0; 3][..cells.len()])
    }

    /// Random layouts with blocks at least 3 cells thick, each with its number of ranks.
    fn random_layouts() -> Vec<(Layout, usize)> {
        let mut random = SmallRng::seed_from_u64(2);
        let mut layouts = Vec::new();
        while layouts.len() < 300 {
            let dims = random.random_range(1..=3);
            let cells: Vec<usize> = (0..dims).map(|_| random.random_range(1..30)).collect();
            let ranks = random.random_range(1..40);
            let periodic = [(); 3].map(|()| random.random());
            let divide = |ranks| Layout::new(&grid(&cells), periodic, 3, ranks, None);
            match divide(ranks) {
                Ok(layout) => layouts.push((layout, ranks)),
                Err(LayoutError::TooManyRanks { fewer, .. }) => {
                    assert!(divide(fewer).is_ok());
                    assert!((fewer + 1..ranks).all(|between| divide(between).is_err()));
                }
                Err(error) => panic!("{error}"),
            }
        }
        layouts
    }

    #[test]
    fn blocks_tile_the_grid_evenly_and_are_thick_enough() {
        for (layout, ranks) in random_layouts() {
            let whole = grid(&layout.cells).whole();
            let mut owners = vec![0; whole.count()];
            for block in (0..ranks).map(|rank| layout.block(rank)) {
                for axis in 0..3 {
                    assert!(layout.ranks[axis] == 1 || block.cells[axis] >= 3);
                    assert!(layout.block(0).cells[axis] - block.cells[axis] <= 1);
                }
                for cell in block.slabs(1) {
                    owners[whole.offset(cell.start)] += 1;
                }
            }
            assert!(owners.iter().all(|&count| count == 1), "{layout:?}");
        }
    }

    #[test]
    fn neighbours_are_mutual_and_share_a_whole_face() {
        for (layout, ranks) in random_layouts() {
            for (rank, axis) in (0..ranks).flat_map(|rank| (0..3).map(move |axis| (rank, axis))) {
                let mut beyond = layout.block(rank);
                let end = beyond.start[axis] + beyond.cells[axis];
                let Some(other) = layout.neighbours(rank)[axis][1] else {
                    assert_eq!(end, layout.cells[axis]);
                    assert!(!layout.periodic[axis] || layout.ranks[axis] == 1);
                    continue;
                };
                assert_eq!(layout.neighbours(other)[axis][0], Some(rank));
                assert!(end < layout.cells[axis] || layout.periodic[axis]);
                beyond.start[axis] = end % layout.cells[axis];
                beyond.cells[axis] = layout.block(other).cells[axis];
                assert_eq!(layout.block(other), beyond);
            }
        }
    }

    #[test]
    fn rows_along_x_are_cut_last() {
        let ranks = |cells: &[usize], ranks| {
            let layout = Layout::new(&grid(cells), [true; 3], 3, ranks, None);
            layout.unwrap().ranks()
        };
        assert_eq!(ranks(&[400, 400], 2), [1, 2, 1]);
        assert_eq!(ranks(&[96, 96, 96], 2), [1, 1, 2]);
        assert_eq!(ranks(&[4096, 4096], 64), [4, 16, 1]);
        assert_eq!(ranks(&[1000, 4], 7), [7, 1, 1]);
    }

    #[test]
    fn a_wanted_layout_is_used_or_refused() {
        let divide = |ranks, wanted| Layout::new(&grid(&[20, 8]), [false; 3], 3, ranks, wanted);
        assert_eq!(divide(6, Some(&[3, 2])).unwrap().ranks(), [3, 2, 1]);
        let (product, thin) = (divide(4, Some(&[3, 2])), divide(3, Some(&[1, 3])));
        assert!(matches!(product, Err(LayoutError::WrongProduct { .. })));
        assert!(matches!(thin, Err(LayoutError::TooThin { axis: "y", .. })));
    }
}
