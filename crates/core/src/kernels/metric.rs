//! What stretched and curved grids change in a row: the weights of its fluxes, its geometric
//! sources, and whatever is measured per step.

use splitmhd_grid::Geometry;
use splitmhd_simd::Real;

use super::{
    row::{At, Lines, Slots, vectors},
    update::CellTransfer,
};
use crate::{
    physics::{
        curvature::{Curvature, Law},
        equation_of_state::EquationOfState,
        split::Conserved,
    },
    scheme::Subsystems,
    variables::Primitive,
};

/// A number for each cell of a row, as a product.
#[derive(Clone, Copy)]
pub struct Scale<'a> {
    pub line: &'a [f64],
    pub factor: f64,
}

impl Scale<'_> {
    #[inline(always)]
    pub fn at<R: Real>(self, i: At<R>) -> R {
        R::load(&self.line[i.cell..]) * self.factor
    }
}

/// How a row's cells feel the fluxes along one axis.
#[derive(Clone, Copy)]
pub struct Metric<'a> {
    pub geometry: Geometry,
    pub per_width: Scale<'a>,
    /// On a curved axis, the area of the lower and of the upper face over the cell's volume; and
    /// then the same times the face's share of the cell's lever arm.
    pub areas_per_volume: Option<[[Scale<'a>; 2]; 2]>,
}

impl<'a> Metric<'a> {
    /// The weights of the two faces for the conserved variable in `slot`, if they differ.
    #[inline(always)]
    pub fn areas_per_volume_of(&self, slot: usize) -> Option<[Scale<'a>; 2]> {
        let areas_per_volume = self.areas_per_volume.as_ref()?;
        match Law::of(self.geometry, slot) {
            Law::Pointwise => None,
            Law::Volume => Some(areas_per_volume[0]),
            Law::Torque => Some(areas_per_volume[1]),
        }
    }

    #[inline(always)]
    pub fn weights_of(&self, slot: usize) -> [Scale<'a>; 2] {
        self.areas_per_volume_of(slot)
            .unwrap_or([self.per_width; 2])
    }
}

/// The curvature of the grid along a row.
#[derive(Clone, Copy)]
pub struct RowCurvature<'a> {
    pub geometry: Geometry,
    pub per_radius: &'a [f64],
    pub cot: f64,
    /// The areas per volume along each of the first two axes that is curved.
    pub areas_per_volume: [Option<[Scale<'a>; 2]>; 2],
}

impl RowCurvature<'_> {
    /// The geometric sources of some cells, which are to act for the time `duration`.
    #[inline(always)]
    pub fn at<R: Real>(&self, i: At<R>, duration: f64) -> Curvature<R> {
        let mut area_growth = [R::splat(0.0); 2];
        for (growth, areas_per_volume) in area_growth.iter_mut().zip(&self.areas_per_volume) {
            if let Some([lower, upper]) = areas_per_volume {
                *growth = (upper.at(i) - lower.at(i)) * duration;
            }
        }
        Curvature {
            geometry: self.geometry,
            per_radius: R::load(&self.per_radius[i.cell..]) * duration,
            cot: self.cot,
            area_growth,
        }
    }
}

/// One stage's use of the geometric sources.
pub struct GeometricSources<'a> {
    pub curvature: RowCurvature<'a>,
    pub subsystems: Subsystems,
    pub eos: EquationOfState,
    /// The time for which the stage applies the sources.
    pub duration: f64,
}

impl GeometricSources<'_> {
    /// Adds the sources of `cells` to `change`.
    #[inline(always)]
    pub fn apply<R: Real, const PERTURBED: bool>(
        &self,
        cells: &Lines,
        change: &mut Lines,
        len: usize,
    ) {
        let slot = Conserved::SLOT;
        for i in vectors::<R>(len) {
            let (state, curvature) = (
                cells.get(Primitive::SLOT, i),
                self.curvature.at(i, self.duration),
            );
            if self.subsystems.field {
                let (gain, sum) = (curvature.of_field(&state), change.get(slot.field, i));
                change.set(slot.field.momentum, i, sum.momentum + gain.momentum);
                let energy = sum.energy + curvature.of_field_energy(&state);
                change.set(slot.field.energy, i, energy);
                change.set(slot.field.b, i, sum.b + gain.b);
                change.set(slot.field.phi, i, sum.phi + gain.phi);
            }
            if self.subsystems.plasma {
                let (gain, sum) = (
                    curvature.of_plasma::<PERTURBED>(&state, self.eos),
                    change.get(slot.plasma, i),
                );
                change.set(slot.plasma.momentum, i, sum.momentum + gain.momentum);
                if PERTURBED {
                    change.set(slot.plasma.b, i, sum.b + gain.b);
                    change.set(slot.plasma.phi, i, sum.phi + gain.phi);
                }
            }
        }
    }
}

/// Notes each cell's size ratio, and scales its heating rules by that.
#[inline(always)]
pub fn set_size_ratios<R: Real>([x, y, z]: [Scale<'_>; 3], transfers: &mut Lines, len: usize) {
    const SLOT: CellTransfer<usize> = CellTransfer::SLOT;
    for i in vectors::<R>(len) {
        let size_ratio = x.at(i).max(y.at(i)).max(z.at(i));
        transfers.set(SLOT.size_ratio, i, size_ratio);
        for rule in [SLOT.rule, SLOT.kept_rule] {
            transfers.set(rule, i, transfers.get(rule, i).for_size_ratio(size_ratio));
        }
    }
}
