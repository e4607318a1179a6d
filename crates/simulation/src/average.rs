//! Averages of a field over blocks of cells, which may span ranks.

use splitmhd_fields::Field;
use splitmhd_grid::{Reduction, Region};

use crate::simulation::Simulation;
use crate::sum::Sum;

/// The most cells that are sampled at once.
const SLAB_CELLS: usize = 1 << 16;

impl Simulation<'_> {
    /// The means by volume of a field, in those cells of a view that this rank owns. Collective.
    pub fn average(&self, field: Field, view: &Reduction) -> Vec<f64> {
        let blocks: Vec<Region> = (0..self.world.size())
            .map(|rank| self.plan.layout.block(rank))
            .collect();
        let (touched, owned) = (view.touched_by(&self.block), view.owned_by(&self.block));
        let outgoing: Vec<Region> = blocks
            .iter()
            .map(|block| touched.intersection(&view.owned_by(block)))
            .collect();
        let incoming: Vec<Region> = blocks
            .iter()
            .map(|block| owned.intersection(&view.touched_by(block)))
            .collect();

        let (shares, mut sent) = (self.shares(field, view), Vec::new());
        for part in &outgoing {
            part.for_each_cell(|cell| sent.extend(shares[touched.offset(cell)].parts()));
        }
        let lengths = |parts: &[Region]| Vec::from_iter(parts.iter().map(|part| 2 * part.count()));
        let mut received = self
            .world
            .redistribute(&sent, &lengths(&outgoing), &lengths(&incoming))
            .into_iter();
        let mut sums = vec![Sum::default(); owned.count()];
        for part in &incoming {
            part.for_each_cell(|cell| {
                received
                    .by_ref()
                    .take(2)
                    .for_each(|term| sums[owned.offset(cell)].add(term))
            });
        }
        sums.iter().map(Sum::value).collect()
    }

    /// What this rank adds to each cell of the view that it touches.
    fn shares(&self, field: Field, view: &Reduction) -> Vec<Sum> {
        let weights = [0, 1, 2].map(|axis| {
            let mut measures = self.grid().measures(axis);
            let used = &mut measures[view.source.start[axis]..][..view.source.cells[axis]];
            for block in used.chunks_mut(view.factors[axis]) {
                let total: f64 = block.iter().sum();
                block.iter_mut().for_each(|measure| *measure /= total);
            }
            measures
        });
        let touched = view.touched_by(&self.block);
        let mut shares = vec![Sum::default(); touched.count()];
        for slab in self.block.intersection(&view.source).slabs(SLAB_CELLS) {
            let mut values = vec![0.0; slab.count()];
            self.sample(field, &slab, &mut values);
            for (row, values) in values.chunks(slab.cells[0]).enumerate() {
                let first @ [i, j, k] = slab.row_start(row);
                let (mut target, across) = (
                    touched.offset(view.target(first)),
                    weights[1][j] * weights[2][k],
                );
                let mut merged = (i - view.source.start[0]) % view.factors[0];
                for (value, weight) in values.iter().zip(&weights[0][i..]) {
                    shares[target].add(value * (weight * across));
                    merged += 1;
                    if merged == view.factors[0] {
                        (target, merged) = (target + 1, 0);
                    }
                }
            }
        }
        shares
    }
}
