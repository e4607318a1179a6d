//! From rows of cells to the flux divergence along one axis.

use super::{
    Setup,
    route::{LoadedRows, RowStart},
    stage::Stage,
};
use crate::{
    kernels::{
        divergence::{Divergence, FluxStencil, der_weights},
        interpolation::{Faces, Interpolation, Stencil},
        riemann::{self, Sides},
        row::{Lines, Row},
    },
    prefetch::Prefetch,
    region::{Region, shifted},
    scheme::{Mode, Reconstruction},
    simd::vectorised,
};

/// The kernels that act along one axis in one stage.
pub struct AxisKernels<'a> {
    setup: &'a Setup,
    axis: usize,
    perturbed: bool,
    interpolation: Interpolation,
    divergence: Divergence,
}

impl<'a> AxisKernels<'a> {
    pub fn new(setup: &'a Setup, stage: &Stage, dt: f64, axis: usize) -> Self {
        let (primitives, fluxes) = stage.active_variables(setup.scheme.mode);
        Self {
            setup,
            axis,
            perturbed: stage.is_perturbed(setup.scheme.mode),
            interpolation: Interpolation {
                variables: primitives,
                smoothness: setup.scheme.smooth_cells.powi(-2),
            },
            divergence: Divergence {
                variables: fluxes,
                factor: -stage.step * dt / setup.block.spacing[axis],
            },
        }
    }

    /// Fills `scratch.faces`.
    fn interpolate(&self, cells: Stencil<'_>, scratch: &mut FaceScratch, len: usize) {
        let (simd, interpolation) = (self.setup.simd, &self.interpolation);
        let FaceScratch {
            faces: Faces { lower, upper },
            ahead,
            ..
        } = scratch;
        let (lower, upper) = (lower.lines_mut(), upper.lines_mut());
        match self.setup.scheme.reconstruction {
            // Every cell is at the limited level, so `make_safe` does all the work.
            Reconstruction::Tvd2 => {}
            Reconstruction::Weno3 => vectorised!(simd, |R| interpolation
                .third_order::<R>(cells, lower, upper, ahead, len)),
            Reconstruction::Weno5 => vectorised!(simd, |R| interpolation
                .fifth_order::<R>(cells, lower, upper, ahead, len)),
        }
        vectorised!(simd, |R| interpolation
            .make_safe::<R>(cells, lower, upper, len));
    }

    /// The fluxes through the faces between the two rows of `cells`. `speeds` is scratch.
    fn fluxes(
        &self,
        cells: [&Lines; 2],
        sides: Sides<'_>,
        speeds: &mut Row,
        flux: &mut Row,
        len: usize,
    ) {
        let Setup { simd, scheme, .. } = self.setup;
        let flux = flux.lines_mut();
        vectorised!(simd, |R| der_weights::<R>(cells[0], cells[1], flux, len));
        if scheme.mode != Mode::Standard {
            vectorised!(simd, |R| riemann::force_free_flux::<R>(sides, flux, len));
        }
        if self.perturbed {
            self.perturbation_fluxes::<true>(sides, speeds, flux, len);
        } else if scheme.mode == Mode::Split {
            self.perturbation_fluxes::<false>(sides, speeds, flux, len);
        }
    }

    fn perturbation_fluxes<const PERTURBED: bool>(
        &self,
        sides: Sides<'_>,
        speeds: &mut Row,
        flux: &mut Lines,
        len: usize,
    ) {
        let Setup { simd, gas, .. } = *self.setup;
        vectorised!(simd, |R| riemann::signal_speeds::<R, PERTURBED>(
            sides,
            gas,
            speeds.lines_mut(),
            len
        ));
        vectorised!(simd, |R| riemann::perturbation_flux::<R, PERTURBED>(
            sides,
            speeds.lines(),
            gas,
            flux,
            len
        ));
    }

    /// Adds this axis's part to `change`, or starts the sum if it is the `FIRST`.
    fn add_divergence<const FIRST: bool>(
        &self,
        fluxes: FluxStencil<'_>,
        change: &mut Row,
        len: usize,
    ) {
        let change = change.lines_mut();
        let Self {
            setup, divergence, ..
        } = self;
        match setup.der_reach() {
            0 => vectorised!(setup.simd, |R| divergence
                .add::<R, 0, FIRST>(fluxes, change, len)),
            1 => vectorised!(setup.simd, |R| divergence
                .add::<R, 1, FIRST>(fluxes, change, len)),
            _ => vectorised!(setup.simd, |R| divergence
                .add::<R, 2, FIRST>(fluxes, change, len)),
        }
    }
}

/// Scratch rows that all axes share.
pub struct FaceScratch {
    faces: Faces<Box<Row>>,
    speeds: Box<Row>,
    flux: Box<Row>,
    pub ahead: Prefetch,
}

impl FaceScratch {
    pub const ROWS: usize = 4;

    pub fn new() -> Self {
        Self {
            faces: Faces {
                lower: Row::new(),
                upper: Row::new(),
            },
            speeds: Row::new(),
            flux: Row::new(),
            ahead: Prefetch::default(),
        }
    }

    /// Interpolates along a row of `len` cells, and as far beyond as its divergence needs.
    pub fn interpolate_row(&mut self, kernels: &AxisKernels<'_>, cells: &Row, len: usize) {
        let reach = kernels.setup.der_reach();
        let stencil =
            [-2, -1, 0, 1, 2].map(|offset| cells.starting_at(offset - 1 - reach as isize));
        kernels.interpolate(stencil, self, len + 2 * reach + 2);
    }

    /// Finds the fluxes between the values that [`FaceScratch::interpolate_row`] left.
    pub fn solve_row(&mut self, kernels: &AxisKernels<'_>, cells: &Row, len: usize) {
        let reach = kernels.setup.der_reach();
        let cells = [-1, 0].map(|offset| cells.starting_at(offset - reach as isize));
        let sides = Sides {
            left: self.faces.upper.lines(),
            right: self.faces.lower.starting_at(1),
            axis: 0,
        };
        kernels.fluxes(
            cells,
            sides,
            &mut self.speeds,
            &mut self.flux,
            len + 2 * reach + 1,
        );
    }

    /// Starts `change` with the divergence of the fluxes that [`FaceScratch::solve_row`] left.
    pub fn start_change(&self, kernels: &AxisKernels<'_>, change: &mut Row, len: usize) {
        let reach = kernels.setup.der_reach() as isize;
        let fluxes = [-2, -1, 0, 1, 2, 3].map(|face| self.flux.starting_at(reach + face));
        kernels.add_divergence::<true>(fluxes, change, len);
    }
}

/// What a march along y or z remembers, so that each face is solved only once.
pub struct March {
    /// The last row's values on its upper faces.
    behind: Box<Row>,
    /// The latest rows of fluxes, in a ring. Face `n` lies below cell `n`.
    fluxes: Vec<Box<Row>>,
}

impl March {
    pub fn rows(setup: &Setup) -> usize {
        2 * setup.der_reach() + 3
    }

    pub fn new(setup: &Setup) -> Self {
        Self {
            behind: Row::new(),
            fluxes: (1..Self::rows(setup)).map(|_| Row::new()).collect(),
        }
    }

    fn slot(&self, face: isize) -> usize {
        face.rem_euclid(self.fluxes.len() as isize) as usize
    }

    /// Solves one more row of faces: the last that the divergence of `target` needs.
    pub fn advance(
        &mut self,
        kernels: &AxisKernels<'_>,
        scratch: &mut FaceScratch,
        loaded: &LoadedRows,
        tile: Region,
        target: RowStart,
    ) {
        let (axis, len) = (kernels.axis, tile.len(0));
        let lead = kernels.setup.der_reach() as isize + 1;
        let (row, first) = (shifted(target, axis, lead), tile.start[axis] - lead);
        if row[axis] < first {
            return;
        }
        let reach = kernels.setup.interpolation_reach() as isize;
        let stencil =
            [-reach, -1, 0, 1, reach].map(|offset| loaded.get(shifted(row, axis, offset)).lines());
        kernels.interpolate(stencil, scratch, len);
        if row[axis] > first {
            let sides = Sides {
                left: self.behind.lines(),
                right: scratch.faces.lower.lines(),
                axis,
            };
            let slot = self.slot(row[axis]);
            kernels.fluxes(
                [stencil[1], stencil[2]],
                sides,
                &mut scratch.speeds,
                &mut self.fluxes[slot],
                len,
            );
        }
        std::mem::swap(&mut self.behind, &mut scratch.faces.upper);
    }

    pub fn add_divergence(
        &self,
        kernels: &AxisKernels<'_>,
        row: RowStart,
        change: &mut Row,
        len: usize,
    ) {
        let fluxes = [-2, -1, 0, 1, 2, 3]
            .map(|face| self.fluxes[self.slot(row[kernels.axis] + face)].lines());
        kernels.add_divergence::<false>(fluxes, change, len);
    }
}
