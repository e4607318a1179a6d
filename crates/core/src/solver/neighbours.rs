//! What a phase outside the stages can ask of the neighbouring blocks. All ranks call these together.

use bytemuck::Pod;

use super::Solver;
use crate::{ghosts::corners, halo::Halo};

impl Solver {
    /// Fills the ghost cells of the state at `time`, with those at edges and corners to this depth.
    /// The step itself never reads those.
    pub fn fill_corners(&mut self, time: f64, depth: usize, halo: &mut dyn Halo) {
        self.update_boundaries(time);
        corners::fill(
            &self.settings,
            &mut self.state,
            depth,
            &mut self.exchange,
            halo,
        );
    }

    /// Sends a list of any length across each side of `axis`, and returns the lists that came the
    /// other way. Nothing crosses a side that has no other rank beyond it.
    pub fn exchange_lists<T: Pod>(
        &mut self,
        axis: usize,
        lists: [&[T]; 2],
        halo: &mut dyn Halo,
    ) -> [Vec<T>; 2] {
        self.exchange.exchange_lists(axis, lists, halo)
    }
}
