//! What stretched and curved grids change in a row: the weights of its fluxes, its geometric
//! sources, and whatever is measured per step.

use splitmhd_grid::Geometry;
use splitmhd_real::Real;

use super::{
    row::{At, Lines, Slots, vectors},
    update::Exchange,
};
use crate::{
    physics::gas::Gas,
    physics::{
        curvature::{Curvature, Law},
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
    pub apertures: Option<[[Scale<'a>; 2]; 2]>,
}

impl<'a> Metric<'a> {
    /// The weights of the two faces for the conserved variable in `slot`, if they differ.
    #[inline(always)]
    pub fn apertures_of(&self, slot: usize) -> Option<[Scale<'a>; 2]> {
        let apertures = self.apertures.as_ref()?;
        match Law::of(self.geometry, slot) {
            Law::Pointwise => None,
            Law::Volume => Some(apertures[0]),
            Law::Torque => Some(apertures[1]),
        }
    }

    #[inline(always)]
    pub fn weights_of(&self, slot: usize) -> [Scale<'a>; 2] {
        self.apertures_of(slot).unwrap_or([self.per_width; 2])
    }
}

/// One stage's use of the geometric sources.
pub struct Bending<'a> {
    pub geometry: Geometry,
    pub subsystems: Subsystems,
    pub gas: Gas,
    pub per_radius: &'a [f64],
    pub cot: f64,
    /// The apertures along each of the first two axes that is curved.
    pub apertures: [Option<[Scale<'a>; 2]>; 2],
    /// The time for which the stage applies the sources.
    pub duration: f64,
}

impl Bending<'_> {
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
            let state = cells.get(Primitive::SLOT, i);
            let mut flare = [R::splat(0.0); 2];
            for (flare, apertures) in flare.iter_mut().zip(&self.apertures) {
                if let Some([lower, upper]) = apertures {
                    *flare = (upper.at(i) - lower.at(i)) * self.duration;
                }
            }
            let per_radius = R::load(&self.per_radius[i.cell..]) * self.duration;
            let curvature = Curvature {
                geometry: self.geometry,
                per_radius,
                cot: self.cot,
                flare,
            };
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
                    curvature.of_plasma::<PERTURBED>(&state, self.gas),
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

/// Notes each cell's pace, and scales its heating rules by that.
#[inline(always)]
pub fn set_pace<R: Real>([x, y, z]: [Scale<'_>; 3], exchanges: &mut Lines, len: usize) {
    const SLOT: Exchange<usize> = Exchange::SLOT;
    for i in vectors::<R>(len) {
        let pace = x.at(i).at_least(y.at(i)).at_least(z.at(i));
        exchanges.set(SLOT.pace, i, pace);
        for rule in [SLOT.rule, SLOT.kept_rule] {
            exchanges.set(rule, i, exchanges.get(rule, i).for_size_ratio(pace));
        }
    }
}
