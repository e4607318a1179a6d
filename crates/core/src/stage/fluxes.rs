//! The kernels that lead from rows of cells to the flux divergence along one axis.

use std::collections::BTreeSet;

use super::{input::StageInput, route::RowStart};
use crate::{
    boundary::WallVelocity,
    cell_box::shifted,
    coordinates::Coordinates,
    ghosts::walls::Wall,
    kernels::{
        divergence::{Divergence, FaceStencil, Inflow},
        fluxes::{self, FaceStates},
        reconstruction::{Reconstructor, keep_positive},
        row::{At, Lines, Row, TRACERS},
        steep,
        stencil::Stencil,
        tracers,
    },
    physics::{reconstruction::Faces, riemann::with_solver, split::Conserved},
    pool::PooledRow,
    prefetch::Prefetch,
    report::Budget,
    scheme::Reconstruction,
    settings::Settings,
    variables::{Part, SPLIT_PERTURBATION},
    vec3::Vec3,
};
use splitmhd_simd::vectorised;

/// The kernels that act along one axis in one stage.
pub struct AxisKernels<'a> {
    pub settings: &'a Settings,
    coordinates: &'a Coordinates,
    wall_velocity: Option<&'a dyn WallVelocity>,
    nozzles: &'a BTreeSet<[isize; 3]>,
    /// The time of the state that gives the fluxes.
    time: f64,
    pub axis: usize,
    perturbed: bool,
    reconstructor: Reconstructor,
    divergence: Divergence<'a>,
}

impl<'a> AxisKernels<'a> {
    pub fn new(input: &StageInput<'a>, axis: usize) -> Self {
        let (settings, perturbed) = (input.settings, input.is_perturbed());
        let [has_field, has_plasma] = [settings.subsystems.field, settings.subsystems.plasma];
        let when = |condition: bool, slots| if condition { slots } else { 0..0 };
        let with_flux = if perturbed {
            Conserved::PERTURBATION
        } else {
            Conserved::PLASMA
        };
        let perturbation = if has_field {
            SPLIT_PERTURBATION
        } else {
            Part::Perturbation.slots()
        };
        Self {
            settings,
            coordinates: input.coordinates,
            wall_velocity: input.terms.wall_velocity.as_deref(),
            nozzles: input.nozzles,
            time: input.time + input.stage.input_time * input.dt,
            axis,
            perturbed,
            reconstructor: Reconstructor {
                field: when(has_field, Part::Field.slots()),
                plasma: when(has_plasma, Part::Plasma.slots()),
                perturbation: when(has_plasma && perturbed, perturbation),
                tracers: TRACERS..TRACERS + settings.scheme.tracers.count,
                smoothness: settings.scheme.smooth_cells.powi(-2),
            },
            divergence: Divergence {
                field: when(has_field, Conserved::FIELD),
                plasma: when(has_plasma, with_flux),
                factor: -input.stage.step * input.dt / input.coordinates.length_unit(axis),
                metric: None,
                is_smooth: false,
            },
        }
    }

    /// Finds the values on the faces. `is_smooth` says that no cell of the stencil lowers the order.
    pub fn reconstruct(
        &self,
        cells: Stencil<'_>,
        is_smooth: bool,
        faces: &mut Faces<PooledRow>,
        ahead: &mut Prefetch,
        len: usize,
    ) {
        let (simd, reconstructor) = (self.settings.simd, &self.reconstructor);
        let (lower, upper) = (faces.lower.lines_mut(), faces.upper.lines_mut());
        match self.settings.scheme.reconstruction {
            // Every cell is at the limited level, so `lower_order` does all the work.
            Reconstruction::Tvd2 => {}
            Reconstruction::Weno3 => vectorised!(simd, |R| reconstructor
                .weno::<R, false>(cells, lower, upper, ahead, len)),
            Reconstruction::Weno5 => vectorised!(simd, |R| reconstructor
                .weno::<R, true>(cells, lower, upper, ahead, len)),
        }
        if !is_smooth {
            vectorised!(simd, |R| reconstructor
                .lower_order::<R>(cells, lower, upper, len));
        }
        let has_steep_cells = self.reconstruct_steep_cells(cells, [lower, upper], len);
        vectorised!(simd, |R| keep_positive::<R>(cells[2], lower, upper, len));
        let carried = &self.settings.scheme.tracers;
        if carried.count > 0 {
            vectorised!(simd, |R| tracers::find_bounds::<R>(
                carried, cells, lower, upper, len
            ));
        }
        (faces.lower.is_smooth, faces.upper.is_smooth) = (!has_steep_cells, !has_steep_cells);
    }

    /// Returns whether there may be any.
    fn reconstruct_steep_cells(
        &self,
        cells: Stencil<'_>,
        [lower, upper]: [&mut Lines; 2],
        len: usize,
    ) -> bool {
        let Settings { simd, scheme, .. } = self.settings;
        if !self.settings.keeps_steep_jumps() {
            return false;
        }
        let perturbation = &self.reconstructor.perturbation;
        match scheme.reconstruction {
            Reconstruction::Tvd2 => false,
            Reconstruction::Weno3 => vectorised!(simd, |R| steep::reconstruct::<R, false>(
                cells,
                perturbation.clone(),
                lower,
                upper,
                len
            )),
            Reconstruction::Weno5 => vectorised!(simd, |R| steep::reconstruct::<R, true>(
                cells,
                perturbation.clone(),
                lower,
                upper,
                len
            )),
        }
    }

    /// The fluxes through the faces between the two rows of `cells`. `speeds` is scratch.
    pub fn fluxes(
        &self,
        cells: [&Lines; 2],
        is_smooth: bool,
        sides: FaceStates<'_>,
        speeds: &mut Row,
        flux: &mut PooledRow,
        len: usize,
    ) {
        let Settings {
            simd, subsystems, ..
        } = self.settings;
        if !is_smooth {
            vectorised!(simd, |R| fluxes::der_weights::<R>(
                cells,
                flux.lines_mut(),
                len
            ));
        } else if !flux.is_smooth {
            fluxes::smooth_der_weights(flux);
        }
        flux.is_smooth = is_smooth && !sides.may_be_steep;
        let flux = flux.lines_mut();
        if sides.may_be_steep {
            vectorised!(simd, |R| steep::switch_der_off::<R>(sides, flux, len));
        }

        if !subsystems.plasma {
            vectorised!(simd, |R| fluxes::force_free_flux::<R>(sides, flux, len));
        } else if !subsystems.field {
            self.fluxes_with_plasma::<false, true>(cells, sides, speeds, flux, len);
        } else if self.perturbed {
            self.fluxes_with_plasma::<true, true>(cells, sides, speeds, flux, len);
        } else {
            self.fluxes_with_plasma::<true, false>(cells, sides, speeds, flux, len);
        }
        let count = self.settings.scheme.tracers.count;
        if count > 0 {
            vectorised!(simd, |R| tracers::carry::<R>(
                count, cells, sides, flux, len
            ));
        }
    }

    fn fluxes_with_plasma<const FIELD: bool, const PERTURBED: bool>(
        &self,
        cells: [&Lines; 2],
        sides: FaceStates<'_>,
        speeds: &mut Row,
        flux: &mut Lines,
        len: usize,
    ) {
        let (simd, eos) = (self.settings.simd, self.settings.scheme.eos);
        vectorised!(simd, |R| eos.known_in(
            #[inline(always)]
            |eos| fluxes::speeds_and_force_free_flux::<R, FIELD, PERTURBED>(
                sides,
                eos,
                speeds.lines_mut(),
                flux,
                len
            )
        ));
        with_solver!(self.settings.scheme.riemann, |S| vectorised!(simd, |R| eos
            .known_in(
                #[inline(always)]
                |eos| fluxes::perturbation_flux::<R, S, PERTURBED>(
                    cells,
                    sides,
                    eos,
                    speeds.lines(),
                    flux,
                    len
                )
            )));
    }

    /// Adds this axis's part to the change of the row from `first` on, or starts the sum if it is
    /// the `FIRST`.
    pub fn add_divergence<const FIRST: bool>(
        &self,
        faces: FaceStencil<'_>,
        is_smooth: bool,
        first: RowStart,
        change: &mut ConservedUpdate,
        len: usize,
    ) {
        let divergence = &Divergence {
            metric: self.coordinates.metric(self.axis, first),
            is_smooth,
            ..self.divergence.clone()
        };
        match self.settings.der_reach() {
            0 => self.add_with_reach::<0, FIRST>(divergence, faces, first, change, len),
            1 => self.add_with_reach::<1, FIRST>(divergence, faces, first, change, len),
            _ => self.add_with_reach::<2, FIRST>(divergence, faces, first, change, len),
        }
    }

    fn add_with_reach<const REACH: usize, const FIRST: bool>(
        &self,
        divergence: &Divergence<'_>,
        faces: FaceStencil<'_>,
        first: RowStart,
        change: &mut ConservedUpdate,
        len: usize,
    ) {
        let total = change.row.lines_mut();
        let (simd, count) = (self.settings.simd, self.settings.scheme.tracers.count);
        vectorised!(simd, |R| divergence
            .add::<R, REACH, FIRST>(faces, total, len));
        if count > 0 {
            vectorised!(simd, |R| tracers::add_divergence::<R, REACH, FIRST>(
                count, divergence, faces, total, len
            ));
        }
        self.finish_boundaries::<REACH>(divergence, faces, first, len, change);
    }

    /// Takes back what a wall must stop, and accounts for the rest that crosses the grid's edges.
    fn finish_boundaries<const REACH: usize>(
        &self,
        divergence: &Divergence<'_>,
        faces: FaceStencil<'_>,
        first: RowStart,
        len: usize,
        ConservedUpdate { row, budget }: &mut ConservedUpdate,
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
            if touches[side] && block.sides[axis][side].ends_the_grid() {
                let (wall, volumes) = (
                    Wall::at(self.settings, axis, side),
                    self.coordinates.volumes(first),
                );
                let mut inflow = Inflow::default();
                for i in cells.map(At::new) {
                    let mut flux = divergence.through::<REACH>(faces, side, i);
                    let cell = shifted(first, 0, i.cell as isize);
                    let ghost = shifted(cell, axis, [-1, 1][side]);
                    if let Some(wall) = wall.filter(|_| !self.nozzles.contains(&ghost)) {
                        let place = self.coordinates.on_side(cell, axis, side);
                        let velocity = || {
                            self.wall_velocity
                                .map_or(Vec3::ZERO, |wall| wall.at(place, self.time))
                        };
                        let stopped = wall.stopped(flux, velocity);
                        let count = self.settings.scheme.tracers.count;
                        divergence.take_back(stopped, side, row.lines_mut(), i);
                        tracers::take_back::<REACH>(
                            count,
                            divergence,
                            (faces, side),
                            row.lines_mut(),
                            i,
                        );
                        flux = flux - stopped;
                    }
                    inflow = inflow + divergence.inflow(&flux, side, volumes.at(i), i);
                }
                budget.mass_boundaries += inflow.mass;
                budget.energy_boundaries += inflow.field_energy + inflow.plasma_energy;
                if block.geometry.is_curved() {
                    // The update subtracts what the cells gain of it.
                    budget.energy_lost += inflow.field_energy;
                }
            }
        }
    }
}

/// How a row of cells differs from the stage's base.
pub struct ConservedUpdate {
    /// The change of the conserved variables.
    pub row: PooledRow,
    /// Where this stage's part of it came from.
    pub budget: Budget,
}
