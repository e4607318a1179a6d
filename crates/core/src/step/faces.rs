//! From rows of cells to the flux divergence along one axis.

use super::{
    input::StageInput,
    route::{LoadedRows, RowStart},
    settings::Settings,
};
use crate::{
    cell_box::{CellBox, shifted},
    coordinates::Coordinates,
    kernels::{
        divergence::{Divergence, FaceStencil},
        interpolation::{Interpolation, Stencil},
        riemann::{self, Sides},
        row::{Lines, Row, TRACERS},
        tracers,
    },
    physics::{force_free::ForceFree, interpolation::Faces, split::Conserved},
    prefetch::Prefetch,
    report::Accounts,
    scheme::Reconstruction,
    simd::vectorised,
    variables::Part,
};

/// The kernels that act along one axis in one stage.
pub struct AxisKernels<'a> {
    settings: &'a Settings,
    coordinates: &'a Coordinates,
    axis: usize,
    perturbed: bool,
    interpolation: Interpolation,
    divergence: Divergence<'a>,
}

impl<'a> AxisKernels<'a> {
    pub fn new(input: &StageInput<'a>, axis: usize) -> Self {
        let (settings, perturbed) = (input.settings, input.is_perturbed());
        let [has_field, has_plasma] = [settings.subsystems.field, settings.subsystems.plasma];
        let when = |condition: bool, slots| if condition { slots } else { 0..0 };
        let (last_part, fluxes_end) = if perturbed {
            (Part::Perturbation, Conserved::COUNT)
        } else {
            (Part::Plasma, Conserved::SLOT.plasma.b.x)
        };
        Self {
            settings,
            coordinates: input.coordinates,
            axis,
            perturbed,
            interpolation: Interpolation {
                field: when(has_field, Part::Field.slots()),
                plasma: when(
                    has_plasma,
                    Part::Plasma.slots().start..last_part.slots().end,
                ),
                tracers: TRACERS..TRACERS + settings.scheme.tracers.count,
                smoothness: settings.scheme.smooth_cells.powi(-2),
            },
            divergence: Divergence {
                field: when(has_field, 0..ForceFree::COUNT),
                plasma: when(has_plasma, ForceFree::COUNT..fluxes_end),
                factor: -input.stage.step * input.dt / input.coordinates.length_unit(axis),
                metric: None,
            },
        }
    }

    /// Fills `scratch.faces`.
    fn interpolate(&self, cells: Stencil<'_>, scratch: &mut FaceScratch, len: usize) {
        let (simd, interpolation) = (self.settings.simd, &self.interpolation);
        let FaceScratch {
            faces: Faces { lower, upper },
            ahead,
            ..
        } = scratch;
        let (lower, upper) = (lower.lines_mut(), upper.lines_mut());
        match self.settings.scheme.reconstruction {
            // Every cell is at the limited level, so `make_safe` does all the work.
            Reconstruction::Tvd2 => {}
            Reconstruction::Weno3 => vectorised!(simd, |R| interpolation
                .weno::<R, false>(cells, lower, upper, ahead, len)),
            Reconstruction::Weno5 => vectorised!(simd, |R| interpolation
                .weno::<R, true>(cells, lower, upper, ahead, len)),
        }
        vectorised!(simd, |R| interpolation
            .make_safe::<R>(cells, lower, upper, len));
        let carried = &self.settings.scheme.tracers;
        if carried.count > 0 {
            vectorised!(simd, |R| tracers::find_rooms::<R>(
                carried, cells, lower, upper, len
            ));
        }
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
        let Settings {
            simd, subsystems, ..
        } = self.settings;
        let flux = flux.lines_mut();
        vectorised!(simd, |R| riemann::der_weights::<R>(cells, flux, len));
        if subsystems.field {
            vectorised!(simd, |R| riemann::force_free_flux::<R>(sides, flux, len));
        }
        if self.perturbed {
            self.perturbation_fluxes::<true>(sides, speeds, flux, len);
        } else if subsystems.plasma {
            self.perturbation_fluxes::<false>(sides, speeds, flux, len);
        }
        let count = self.settings.scheme.tracers.count;
        if count > 0 {
            vectorised!(simd, |R| tracers::carry::<R>(
                count, cells, sides, flux, len
            ));
        }
    }

    fn perturbation_fluxes<const PERTURBED: bool>(
        &self,
        sides: Sides<'_>,
        speeds: &mut Row,
        flux: &mut Lines,
        len: usize,
    ) {
        let (simd, gas) = (self.settings.simd, self.settings.scheme.gas);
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

    /// Adds this axis's part to the change of the row from `first` on, or starts the sum if it is
    /// the `FIRST`.
    fn add_divergence<const FIRST: bool>(
        &self,
        faces: FaceStencil<'_>,
        first: RowStart,
        change: &mut Change,
        len: usize,
    ) {
        match self.settings.der_reach() {
            0 => self.add_with_reach::<0, FIRST>(faces, first, change, len),
            1 => self.add_with_reach::<1, FIRST>(faces, first, change, len),
            _ => self.add_with_reach::<2, FIRST>(faces, first, change, len),
        }
    }

    fn add_with_reach<const REACH: usize, const FIRST: bool>(
        &self,
        faces: FaceStencil<'_>,
        first: RowStart,
        change: &mut Change,
        len: usize,
    ) {
        let divergence = &Divergence {
            metric: self.coordinates.metric(self.axis, first),
            ..self.divergence.clone()
        };
        self.add_inflow::<REACH>(divergence, faces, first, len, &mut change.accounts);
        let total = change.row.lines_mut();
        let (simd, count) = (self.settings.simd, self.settings.scheme.tracers.count);
        vectorised!(simd, |R| divergence
            .add::<R, REACH, FIRST>(faces, total, len));
        if count > 0 {
            vectorised!(simd, |R| tracers::add_divergence::<R, REACH, FIRST>(
                count, divergence, faces, total, len
            ));
        }
    }

    /// Accounts for what enters the row through the grid's edges.
    fn add_inflow<const REACH: usize>(
        &self,
        divergence: &Divergence<'_>,
        faces: FaceStencil<'_>,
        first: RowStart,
        len: usize,
        accounts: &mut Accounts,
    ) {
        let (block, axis) = (&self.settings.block, self.axis);
        let (extent, ends) = if axis == 0 {
            (len, [0..1, len - 1..len])
        } else {
            (1, [0..len, 0..len])
        };
        let touches = [
            first[axis] == 0,
            first[axis] as usize + extent == block.cells[axis],
        ];
        for (side, cells) in ends.into_iter().enumerate() {
            if touches[side] && block.sides[axis][side].is_edge() {
                let [mass, energy] =
                    divergence.inflow::<REACH>(faces, side, cells, self.coordinates.volumes(first));
                accounts.mass_boundaries += mass;
                accounts.energy_boundaries += energy;
            }
        }
    }
}

/// How a row of cells has changed since the start of the step.
pub struct Change {
    /// The change of the conserved variables.
    pub row: Box<Row>,
    /// Where this stage's part of it came from.
    pub accounts: Accounts,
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
        let reach = kernels.settings.der_reach();
        let stencil =
            [-2, -1, 0, 1, 2].map(|offset| cells.starting_at(offset - 1 - reach as isize));
        kernels.interpolate(stencil, self, len + 2 * reach + 2);
    }

    /// Finds the fluxes between the values that [`FaceScratch::interpolate_row`] left.
    pub fn solve_row(&mut self, kernels: &AxisKernels<'_>, cells: &Row, len: usize) {
        let reach = kernels.settings.der_reach();
        let cells = [-1, 0].map(|offset| cells.starting_at(offset - reach as isize));
        let sides = Sides {
            left: self.faces.upper.lines(),
            right: self.faces.lower.starting_at(1),
            direction: 0,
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
    pub fn start_change(
        &self,
        kernels: &AxisKernels<'_>,
        row: RowStart,
        change: &mut Change,
        len: usize,
    ) {
        let reach = kernels.settings.der_reach() as isize;
        let fluxes = [-2, -1, 0, 1, 2, 3].map(|face| self.flux.starting_at(reach + face));
        kernels.add_divergence::<true>(fluxes, row, change, len);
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
    pub fn rows(settings: &Settings) -> usize {
        2 * settings.der_reach() + 3
    }

    pub fn new(settings: &Settings) -> Self {
        Self {
            behind: Row::new(),
            fluxes: (1..Self::rows(settings)).map(|_| Row::new()).collect(),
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
        tile: CellBox,
        target: RowStart,
    ) {
        let (axis, len) = (kernels.axis, tile.len(0));
        let lead = kernels.settings.der_reach() as isize + 1;
        let (row, first) = (shifted(target, axis, lead), tile.start[axis] - lead);
        if row[axis] < first {
            return;
        }
        let reach = kernels.settings.interpolation_reach() as isize;
        let stencil =
            [-reach, -1, 0, 1, reach].map(|offset| loaded.get(shifted(row, axis, offset)).lines());
        kernels.interpolate(stencil, scratch, len);
        if row[axis] > first {
            let sides = Sides {
                left: self.behind.lines(),
                right: scratch.faces.lower.lines(),
                direction: kernels.settings.block.geometry.direction(axis),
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
        change: &mut Change,
        len: usize,
    ) {
        let fluxes = [-2, -1, 0, 1, 2, 3]
            .map(|face| self.fluxes[self.slot(row[kernels.axis] + face)].lines());
        kernels.add_divergence::<false>(fluxes, row, change, len);
    }
}
