//! Reading and setting a block's cells.

use super::Solver;
use crate::{
    cell_box::CellBox,
    context::StepContext,
    coordinates::Coordinates,
    physics::{split::StepDetail, tracer::MAX_TRACERS},
    report::OhmicDetail,
    state::State,
    storage::CellStore,
    variables::{Primitive, in_state},
};

impl Solver {
    /// Sets every cell from its index.
    pub fn fill(&mut self, state_at: impl Fn([usize; 3]) -> State + Sync) {
        let (strides, interior) = (self.state.strides, CellBox::interior(&self.settings.block));
        self.settings
            .for_each_chunk(self.state.values_mut(), strides.next[1], |row, values| {
                let [_, j, k] = strides.row_start(row);
                if interior.contains([0, j, k]) {
                    for i in 0..interior.len(0) {
                        let state = state_at([i, j as usize, k as usize]).to_array();
                        for (line, value) in values.chunks_exact_mut(strides.line).zip(state) {
                            line[strides.ghosts[0] + i] = value;
                        }
                    }
                }
            });
    }

    /// One row along x of the variable with this index in [`State::NAMES`], or of a tracer after those.
    pub fn row(&self, variable: usize, j: usize, k: usize) -> &[f64] {
        self.state.line(
            variable,
            [0, j as isize, k as isize],
            self.settings.block.cells[0],
        )
    }

    /// The same for any `len` cells along x, which may be ghost cells.
    pub fn line(&self, variable: usize, first: [isize; 3], len: usize) -> &[f64] {
        self.state.line(variable, first, len)
    }

    /// [`Solver::row`], for setting the state.
    pub fn row_mut(&mut self, variable: usize, j: usize, k: usize) -> &mut [f64] {
        self.state.line_mut(
            variable,
            [0, j as isize, k as isize],
            self.settings.block.cells[0],
        )
    }

    /// The state of a cell, or of a ghost cell. Those at edges and corners need
    /// [`Solver::fill_corners`].
    #[inline]
    pub fn state(&self, cell: [isize; 3]) -> State {
        self.state.get(cell)
    }

    /// The density alone of [`Solver::state`].
    #[inline]
    pub fn density(&self, cell: [isize; 3]) -> f64 {
        self.state
            .line(const { in_state(Primitive::SLOT.rho) }, cell, 1)[0]
    }

    /// Where the cells lie.
    #[inline]
    pub fn coordinates(&self) -> &Coordinates {
        &self.coordinates
    }

    /// Asks for [`Solver::last_step`], which costs a little time in every step.
    pub fn keep_details(&mut self) {
        self.settings.keeps_details = self.settings.subsystems.are_split();
    }

    /// What the last step's recombination did to a cell. It is zero before the first step, and
    /// without [`Solver::keep_details`].
    pub fn last_step(&self, cell: [usize; 3]) -> StepDetail {
        let detail = self.scratch.detail(cell.map(|index| index as isize));
        detail
            .filter(|_| self.settings.keeps_details)
            .unwrap_or_default()
    }

    /// What the resistivity did to a cell in the last step. Before the first, it has only η.
    pub fn last_resistive_step(&self, cell: [usize; 3]) -> OhmicDetail {
        let pass = self.resistive_pass.as_ref();
        pass.map_or_else(OhmicDetail::default, |pass| {
            pass.detail(cell.map(|index| index as isize))
        })
    }

    /// The Ohmic field δE of the last step in every cell, with x fastest. `None` without a resistivity.
    pub fn ohmic_field(&self) -> Option<Vec<[f64; 3]>> {
        let (pass, block) = (self.resistive_pass.as_ref()?, &self.settings.block);
        let mut field = Vec::with_capacity(block.cells.iter().product());
        for first in CellBox::interior(block).rows() {
            let [x, y, z] = [0, 1, 2].map(|part| pass.field.line(part, first, block.cells[0]));
            field.extend((0..x.len()).map(|i| [x[i], y[i], z[i]]));
        }
        Some(field)
    }

    /// One over the longest step that the resistivity allows in this block: the largest γη Σ 1/Δx².
    /// `None` without a resistivity.
    pub fn diffusion_rate(&mut self, time: f64) -> Option<f64> {
        let context = StepContext::new(&self.settings, &self.coordinates, &self.terms, time);
        let law = self.terms.resistivity.as_deref()?;
        Some((self.resistive_pass.as_mut()?).diffusion_rate(context, (law, &self.state)))
    }

    /// Sets the ranges of the tracers, which are known only once all ranks have their state.
    pub fn set_tracer_ranges(&mut self, ranges: [[f64; 2]; MAX_TRACERS]) {
        self.settings.scheme.tracers.ranges = ranges;
    }
}
