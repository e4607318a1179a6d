//! Reading fields out of a running simulation, and putting states into it.

use rayon::prelude::*;
use splitmhd_core::State;
use splitmhd_fields::Field;
use splitmhd_grid::Region;

use crate::probe::Probe;
use crate::simulation::Simulation;

/// Cells in one thread's piece of a pass over the block.
const PIECE_CELLS: usize = 1 << 13;

impl Simulation<'_> {
    pub fn probe(&self) -> Probe<'_> {
        Probe::new(&self.solver, &self.plan, self.time())
    }

    /// This rank's block, in its own indices, cut into pieces for threads.
    pub fn pieces(&self) -> Vec<Region> {
        let start = [0; 3];
        Region {
            start,
            ..self.block
        }
        .slabs(PIECE_CELLS)
    }

    /// Fills `values` with a field in `region`, which lies in this rank's block.
    pub fn sample(&self, field: Field, region: &Region, values: &mut [f64]) {
        let (probe, block) = (self.probe(), self.block);
        let rows = values.par_chunks_mut(region.cells[0]).enumerate();
        rows.for_each(|(row, values)| probe.row(field, block.local(region.row_start(row)), values));
    }

    /// A field on the whole grid, with x fastest, on every rank. For small grids. Collective.
    pub fn gather(&self, field: Field) -> Vec<f64> {
        let mut own = vec![0.0; self.block.count()];
        self.sample(field, &self.block, &mut own);
        let mut by_rank = self.world.gather(&own).into_iter();
        let whole = self.grid().whole();
        let mut values = vec![0.0; whole.count()];
        for rank in 0..self.world.size() {
            self.plan.layout.block(rank).for_each_cell(|cell| {
                values[whole.offset(cell)] = by_rank.next().expect("a value for each cell");
            });
        }
        values
    }

    /// Replaces the states of the whole grid, given with x fastest. Collective.
    pub fn scatter_states(&mut self, states: &[State]) {
        let (whole, block) = (self.grid().whole(), self.block);
        self.solver
            .fill(|cell| states[whole.offset(block.global(cell))]);
        self.solver.start(self.clock.time, &mut self.halo);
    }

    /// Like [`Simulation::gather`], for whole states.
    pub fn gather_states(&self) -> Vec<State> {
        let fields: Vec<_> = self.plan.stored_fields()[..State::NAMES.len()]
            .iter()
            .map(|&field| self.gather(field))
            .collect();
        let state = |cell: usize| State::from_array(std::array::from_fn(|n| fields[n][cell]));
        (0..fields[0].len()).map(state).collect()
    }
}
