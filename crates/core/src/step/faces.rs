//! From rows of cells to the flux divergence along one axis.

use super::{Setup, stage::Stage};
use crate::{
    kernels::{
        divergence::{Divergence, FluxStencil, der_weights},
        interpolation::{Faces, Interpolation, Stencil},
        riemann::{self, Sides},
        row::{Row, SlotPairs, View, ViewMut, conserved, primitive},
    },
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
                slots: SlotPairs::turned(primitives, &primitive::VECTORS, axis),
                smoothness: setup.scheme.smooth_cells.powi(-2),
            },
            divergence: Divergence {
                slots: SlotPairs::turned(fluxes, &conserved::VECTORS, axis),
                factor: -stage.step * dt / setup.block.spacing[axis],
            },
        }
    }

    pub fn interpolate(&self, cells: Stencil<'_>, faces: &mut Faces<Box<Row>>, len: usize) {
        let Self {
            setup,
            interpolation,
            ..
        } = self;
        let faces = &mut Faces {
            lower: faces.lower.view_mut(),
            upper: faces.upper.view_mut(),
        };
        // With `tvd2` every cell is at the limited level, so the higher order is never used.
        if setup.scheme.reconstruction == Reconstruction::Weno5 {
            vectorised!(setup.simd, |R| interpolation
                .apply::<R, true>(cells, faces, len));
        } else {
            vectorised!(setup.simd, |R| interpolation
                .apply::<R, false>(cells, faces, len));
        }
    }

    /// The fluxes through the faces between the two rows of `cells`. `speeds` is scratch.
    pub fn fluxes(
        &self,
        cells: [View<'_>; 2],
        sides: Sides<'_>,
        speeds: &mut Row,
        flux: &mut Row,
        len: usize,
    ) {
        let Setup { simd, scheme, .. } = self.setup;
        let flux = &mut flux.view_mut();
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
        flux: &mut ViewMut<'_>,
        len: usize,
    ) {
        let Setup { simd, gas, .. } = *self.setup;
        vectorised!(simd, |R| riemann::signal_speeds::<R, PERTURBED>(
            sides,
            gas,
            &mut speeds.view_mut(),
            len
        ));
        vectorised!(simd, |R| riemann::perturbation_flux::<R, PERTURBED>(
            sides,
            speeds.view(),
            gas,
            flux,
            len
        ));
    }

    /// Adds this axis's part to `change`. The x axis comes first, and starts the sum.
    pub fn add_divergence(&self, fluxes: FluxStencil<'_>, change: &mut Row, len: usize) {
        let change = &mut change.view_mut();
        if self.axis == 0 {
            self.add_with_der::<true>(fluxes, change, len);
        } else {
            self.add_with_der::<false>(fluxes, change, len);
        }
    }

    fn add_with_der<const FIRST: bool>(
        &self,
        fluxes: FluxStencil<'_>,
        change: &mut ViewMut<'_>,
        len: usize,
    ) {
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
        }
    }

    /// Starts `change` with the divergence along a row of `len` cells.
    pub fn sweep_row(
        &mut self,
        kernels: &AxisKernels<'_>,
        cells: &Row,
        change: &mut Row,
        len: usize,
    ) {
        let reach = kernels.setup.der_reach();
        let first = -1 - reach as isize;
        let stencil = [-2, -1, 0, 1, 2].map(|offset| cells.starting_at(first + offset));
        kernels.interpolate(stencil, &mut self.faces, len + 2 * reach + 2);
        let sides = Sides {
            left: self.faces.upper.view(),
            right: self.faces.lower.starting_at(1),
        };
        kernels.fluxes(
            [stencil[2], stencil[3]],
            sides,
            &mut self.speeds,
            &mut self.flux,
            len + 2 * reach + 1,
        );
        let fluxes = [-2, -1, 0, 1, 2, 3].map(|face| self.flux.starting_at(reach as isize + face));
        kernels.add_divergence(fluxes, change, len);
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

    /// Takes the next step towards the divergence of row `target`, in a march whose first row
    /// is `first`. `cells` gives the row at an index along the axis.
    pub fn advance<'a>(
        &mut self,
        kernels: &AxisKernels<'_>,
        scratch: &mut FaceScratch,
        cells: impl Fn(isize) -> View<'a>,
        [first, target]: [isize; 2],
        len: usize,
    ) {
        let lead = kernels.setup.der_reach() as isize + 1;
        let (row, first_row) = (target + lead, first - lead);
        if row < first_row {
            return;
        }
        let reach = kernels.setup.interpolation_reach() as isize;
        let stencil = [-reach, -1, 0, 1, reach].map(|offset| cells(row + offset));
        kernels.interpolate(stencil, &mut scratch.faces, len);
        if row > first_row {
            let sides = Sides {
                left: self.behind.view(),
                right: scratch.faces.lower.view(),
            };
            let slot = self.slot(row);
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
        row: isize,
        change: &mut Row,
        len: usize,
    ) {
        let fluxes = [-2, -1, 0, 1, 2, 3].map(|face| self.fluxes[self.slot(row + face)].view());
        kernels.add_divergence(fluxes, change, len);
    }
}
