//! Passing rows through the kernels of an axis: along x within one row, and along y or z as a march.

use std::mem::swap;

use super::{
    fluxes::{AxisKernels, ConservedUpdate},
    route::{LoadedRows, RowStart},
};
use crate::{
    cell_box::shifted,
    kernels::fluxes::FaceStates,
    physics::reconstruction::Faces,
    pool::{Pool, PooledRow},
    prefetch::Prefetch,
    settings::Settings,
};

/// Scratch rows that all axes share.
pub struct FaceScratch {
    faces: Faces<PooledRow>,
    speeds: PooledRow,
    flux: PooledRow,
    pub ahead: Prefetch,
}

impl FaceScratch {
    pub const ROWS: usize = 4;

    pub fn new(pool: &mut Pool) -> Self {
        Self {
            faces: Faces {
                lower: pool.take(),
                upper: pool.take(),
            },
            speeds: pool.take(),
            flux: pool.take(),
            ahead: Prefetch::default(),
        }
    }

    /// Reconstructs along a row of `len` cells, and as far beyond as its divergence needs.
    pub fn reconstruct_row(&mut self, kernels: &AxisKernels<'_>, cells: &PooledRow, len: usize) {
        let reach = kernels.settings.der_reach();
        // The DER correction reads `reach` faces beyond the row's ends, and the outermost of those
        // needs the cell beyond it. A stencil begins two cells below its middle.
        let first_cell = -1 - reach as isize;
        let stencil = cells.shifts(first_cell - 2);
        kernels.reconstruct(
            stencil,
            cells.is_smooth,
            &mut self.faces,
            &mut self.ahead,
            len + 2 * reach + 2,
        );
    }

    /// Finds the fluxes between the values that [`FaceScratch::reconstruct_row`] left.
    pub fn solve_row(&mut self, kernels: &AxisKernels<'_>, cells: &PooledRow, len: usize) {
        let reach = kernels.settings.der_reach();
        // The first face lies above the first cell that was reconstructed.
        let pair = cells.shifts(-1 - reach as isize);
        let sides = FaceStates {
            left: self.faces.upper.lines(),
            right: self.faces.lower.starting_at(1),
            direction: 0,
            may_be_steep: !self.faces.lower.is_smooth,
        };
        kernels.fluxes(
            pair,
            cells.is_smooth,
            sides,
            &mut self.speeds,
            &mut self.flux,
            len + 2 * reach + 1,
        );
    }

    /// Starts `change` with the divergence of the fluxes that [`FaceScratch::solve_row`] left.
    pub fn start_change(
        &self,
        kernels: &AxisKernels<'_>,
        row: RowStart,
        change: &mut ConservedUpdate,
        len: usize,
    ) {
        let reach = kernels.settings.der_reach() as isize;
        // The row's own first face has the number `reach`, and its stencil begins two faces below.
        let fluxes = self.flux.shifts(reach - 2);
        kernels.add_divergence::<true>(fluxes, self.flux.is_smooth, row, change, len);
    }
}

/// What a march along y or z remembers, so that each face is solved only once.
///
/// New values are written to the shared scratch, which is in the nearest cache. That row is then
/// swapped for the one that the march has just finished with, which is there too.
pub struct March {
    /// The last row's values on its upper faces.
    behind: PooledRow,
    /// The latest rows of fluxes, oldest first.
    fluxes: Vec<PooledRow>,
}

impl March {
    pub fn rows(settings: &Settings) -> usize {
        2 * settings.der_reach() + 2
    }

    pub fn new(settings: &Settings, pool: &mut Pool) -> Self {
        Self {
            behind: pool.take(),
            fluxes: (1..Self::rows(settings)).map(|_| pool.take()).collect(),
        }
    }

    /// Solves one more row of faces: the last that the divergence of `target` needs. Adds that
    /// divergence to `change`, unless the march is still in its run-up to the tile.
    pub fn advance(
        &mut self,
        kernels: &AxisKernels<'_>,
        scratch: &mut FaceScratch,
        loaded: &LoadedRows,
        target: RowStart,
        change: &mut ConservedUpdate,
    ) {
        let tile = loaded.tile();
        let (axis, len) = (kernels.axis, tile.len(0));
        let lead = kernels.settings.der_reach() as isize + 1;
        let (row, first) = (shifted(target, axis, lead), tile.start[axis] - lead);
        if row[axis] < first {
            return;
        }
        let reach = kernels.settings.reconstruction_reach();
        let (below, middle, above) = (
            loaded.beside(row, axis, -1),
            loaded.get(row),
            loaded.beside(row, axis, 1),
        );
        let mut stencil = [
            below.lines(),
            below.lines(),
            middle.lines(),
            above.lines(),
            above.lines(),
        ];
        if reach == 2 {
            stencil[0] = loaded.beside(row, axis, -2).lines();
            stencil[4] = loaded.beside(row, axis, 2).lines();
        }
        let is_smooth = below.is_smooth && middle.is_smooth;
        kernels.reconstruct(
            stencil,
            is_smooth && above.is_smooth,
            &mut scratch.faces,
            &mut scratch.ahead,
            len,
        );
        if row[axis] > first {
            let sides = FaceStates {
                left: self.behind.lines(),
                right: scratch.faces.lower.lines(),
                direction: kernels.settings.block.geometry.direction(axis),
                may_be_steep: !(self.behind.is_smooth && scratch.faces.lower.is_smooth),
            };
            let (speeds, flux) = (&mut scratch.speeds, &mut scratch.flux);
            kernels.fluxes(
                [stencil[1], stencil[2]],
                is_smooth,
                sides,
                speeds,
                flux,
                len,
            );
            if target[axis] >= tile.start[axis] {
                self.add_divergence(kernels, flux, target, change, len);
            }
            self.fluxes
                .iter_mut()
                .rev()
                .for_each(|older| swap(older, flux));
        }
        swap(&mut self.behind, &mut scratch.faces.upper);
    }

    fn add_divergence(
        &self,
        kernels: &AxisKernels<'_>,
        newest: &PooledRow,
        row: RowStart,
        change: &mut ConservedUpdate,
        len: usize,
    ) {
        // Places in the stencil beyond the correction's reach are never read.
        let (mut faces, mut is_smooth) = ([newest.lines(); 6], true);
        for (place, face) in (2 - kernels.settings.der_reach()..).zip(&self.fluxes) {
            faces[place] = face.lines();
            is_smooth &= face.is_smooth;
        }
        kernels.add_divergence::<false>(faces, is_smooth && newest.is_smooth, row, change, len);
    }
}
