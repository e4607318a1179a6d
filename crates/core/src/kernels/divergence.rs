//! The change of a row's conserved variables by the fluxes along one axis.

use std::ops::Range;

use splitmhd_simd::Real;

use super::{
    fluxes::Face,
    metric::{Metric, Scale},
    row::{At, Lines, Slots, vectors},
};
use crate::{
    physics::{
        der::{Der, corrected},
        perturbation::Perturbation,
        split::Conserved,
    },
    record::{Address, Scalar, record},
    vec3::Vec3,
};

/// The three rows of faces below a row of cells and the three above, lowest first.
pub type FaceStencil<'a> = [&'a Lines; 6];

record! {
    /// What enters through one side of the grid.
    pub struct Inflow {
        mass: Scalar,
        field_energy: Scalar,
        plasma_energy: Scalar,
    }
}

#[derive(Clone)]
pub struct Divergence<'a> {
    /// The slots of each subsystem's variables that have a flux.
    pub field: Range<usize>,
    pub plasma: Range<usize>,
    /// −Δt/Δx, times the stage's weight.
    pub factor: f64,
    /// On a stretched or curved axis, what stands for 1/Δx in this row.
    pub metric: Option<Metric<'a>>,
    /// Whether all of the row's faces get the whole DER correction.
    pub is_smooth: bool,
}

impl Divergence<'_> {
    /// The change of the variable in `slot` by the fluxes through a cell's two faces.
    #[inline(always)]
    pub fn of_fluxes<R: Real>(&self, slot: usize, [lower, upper]: [R; 2], i: At<R>) -> R {
        let Some(metric) = &self.metric else {
            return (upper - lower) * self.factor;
        };
        let weights = metric.weights_of(slot);
        (upper * weights[1].at(i) - lower * weights[0].at(i)) * self.factor
    }

    /// The corrected fluxes through a cell's lower or upper face.
    #[inline(always)]
    pub fn through<const REACH: usize>(
        &self,
        faces: FaceStencil<'_>,
        side: usize,
        i: At<f64>,
    ) -> Conserved {
        let (face, mut fluxes) = (2 + side, [0.0; Conserved::COUNT]);
        let own = faces[face].get(Face::SLOT, i);
        for (slot, flux) in fluxes.iter_mut().enumerate() {
            if self.field.contains(&slot) {
                *flux = corrected_flux::<f64, REACH>(faces, face, slot, own.field_der, i);
            } else if self.plasma.contains(&slot) {
                *flux = corrected_flux::<f64, REACH>(faces, face, slot, own.plasma_der, i);
            }
        }
        let mut flux: Conserved = Conserved::SLOT.get(&fluxes, 0);
        if own.spares_mass > 0.0 {
            flux.plasma = flux.plasma - spared::<f64, REACH>(faces, face, i);
        }
        flux
    }

    /// What a `flux` through one face brings into a cell, times the cell's `volume`.
    #[inline(always)]
    pub fn inflow(&self, flux: &Conserved, side: usize, volume: f64, i: At<f64>) -> Inflow {
        let mass = Conserved::SLOT.plasma.mass;
        let area = volume
            * self
                .metric
                .map_or(1.0, |metric| metric.weights_of(mass)[side].at(i));
        let inflow = Inflow {
            mass: flux.plasma.mass,
            field_energy: flux.field.energy,
            plasma_energy: flux.plasma.energy,
        };
        inflow * (area * [-self.factor, self.factor][side])
    }

    /// Takes a `flux` through one face back out of a cell's `total`.
    pub fn take_back(&self, flux: Conserved, side: usize, total: &mut Lines, i: At<f64>) {
        let mut fluxes = [0.0; Conserved::COUNT];
        Conserved::SLOT.set(&mut fluxes, 0, flux);
        for (slot, flux) in fluxes
            .into_iter()
            .enumerate()
            .filter(|&(_, flux)| flux != 0.0)
        {
            let change = self.of_fluxes(slot, [[flux, 0.0], [0.0, flux]][side], i);
            total.set(slot, i, total.get(slot, i) - change);
        }
    }

    /// Takes the correction of the rest mass's flux back out of `total`, on the faces that spare
    /// it. It would ring at a jump of the density. The rest of the plasma's flux keeps its own,
    /// since switching that on and off disturbs a current sheet.
    #[inline(always)]
    fn spare_rest_mass<R: Real, const REACH: usize>(
        &self,
        faces: FaceStencil<'_>,
        total: &mut Lines,
        len: usize,
    ) {
        let (switch, slot) = (Face::SLOT.spares_mass, Conserved::SLOT.plasma);
        for i in vectors::<R>(len) {
            let applies =
                (faces[2].get(switch, i) + faces[3].get(switch, i)).exceeds(R::splat(0.0));
            if R::bits(applies) == 0 {
                continue;
            }
            let (lower, upper) = (
                spared::<R, REACH>(faces, 2, i),
                spared::<R, REACH>(faces, 3, i),
            );
            let Vec3 { x, y, z } = slot.momentum;
            for (slot, fluxes) in [
                (slot.mass, [lower.mass, upper.mass]),
                (slot.energy, [lower.energy, upper.energy]),
                (x, [lower.momentum.x, upper.momentum.x]),
                (y, [lower.momentum.y, upper.momentum.y]),
                (z, [lower.momentum.z, upper.momentum.z]),
            ] {
                let (sum, excess) = (total.get(slot, i), self.of_fluxes(slot, fluxes, i));
                total.set(slot, i, R::select(applies, sum - excess, sum));
            }
        }
    }

    /// The change of one variable whose two faces have weights of their own.
    #[inline(always)]
    fn add_weighted<R: Real, const REACH: usize, const FIRST: bool>(
        &self,
        faces: FaceStencil<'_>,
        [variable, switch]: [usize; 2],
        [below, above]: [Scale<'_>; 2],
        total: &mut Lines,
        len: usize,
    ) {
        for i in vectors::<R>(len) {
            let lower = corrected_flux::<R, REACH>(faces, 2, variable, faces[2].get(switch, i), i);
            let upper = corrected_flux::<R, REACH>(faces, 3, variable, faces[3].get(switch, i), i);
            let change = (upper * above.at(i) - lower * below.at(i)) * self.factor;
            accumulate::<R, FIRST>(total, variable, i, change);
        }
    }

    /// The change of variables whose two faces have the same weight.
    #[inline(always)]
    fn add_pointwise<R: Real, const REACH: usize, const FIRST: bool>(
        &self,
        faces: FaceStencil<'_>,
        variables: Range<usize>,
        switch: usize,
        total: &mut Lines,
        len: usize,
    ) {
        for i in vectors::<R>(len) {
            let (lower, upper) = (faces[2].get(switch, i), faces[3].get(switch, i));
            let mut der = Der::<R, REACH>::new(lower, upper, self.factor);
            if let Some(metric) = &self.metric {
                der = der.scaled(metric.per_width.at(i));
            }
            // A bound that the compiler can see removes the index checks from the loop.
            for variable in variables.start..variables.end.min(Conserved::COUNT) {
                let mut fluxes = [R::splat(0.0); 6];
                for face in 2 - REACH..4 + REACH {
                    fluxes[face] = faces[face].get(variable, i);
                }
                accumulate::<R, FIRST>(total, variable, i, der.apply(fluxes));
            }
        }
    }

    /// Adds the change to `total`, or overwrites it for the `FIRST` axis.
    #[inline(always)]
    pub fn add<R: Real, const REACH: usize, const FIRST: bool>(
        &self,
        faces: FaceStencil<'_>,
        total: &mut Lines,
        len: usize,
    ) {
        let is_curved = self
            .metric
            .is_some_and(|metric| metric.areas_per_volume.is_some());
        for (variables, switch) in [
            (&self.field, Face::SLOT.field_der),
            (&self.plasma, Face::SLOT.plasma_der),
        ] {
            if !is_curved {
                self.add_pointwise::<R, REACH, FIRST>(faces, variables.clone(), switch, total, len);
                continue;
            }
            for variable in variables.clone() {
                match self
                    .metric
                    .and_then(|metric| metric.areas_per_volume_of(variable))
                {
                    Some(areas_per_volume) => self.add_weighted::<R, REACH, FIRST>(
                        faces,
                        [variable, switch],
                        areas_per_volume,
                        total,
                        len,
                    ),
                    None => self.add_pointwise::<R, REACH, FIRST>(
                        faces,
                        variable..variable + 1,
                        switch,
                        total,
                        len,
                    ),
                }
            }
        }
        if REACH > 0 && !self.is_smooth {
            self.spare_rest_mass::<R, REACH>(faces, total, len);
        }
    }
}

/// Adds to a sum, or starts it with the `FIRST` term.
#[inline(always)]
pub fn accumulate<R: Real, const FIRST: bool>(total: &mut Lines, slot: usize, i: At<R>, term: R) {
    total.set(
        slot,
        i,
        if FIRST {
            term
        } else {
            total.get(slot, i) + term
        },
    );
}

/// The flux in `slot` through the face with this place in the stencil, with `switch` times its
/// DER correction.
#[inline(always)]
pub fn corrected_flux<R: Real, const REACH: usize>(
    faces: FaceStencil<'_>,
    face: usize,
    slot: usize,
    switch: R,
    i: At<R>,
) -> R {
    let mut fluxes = [R::splat(0.0); 5];
    for n in 2 - REACH..3 + REACH {
        fluxes[n] = faces[face + n - 2].get(slot, i);
    }
    corrected(fluxes, switch, REACH)
}

/// The part of a face's DER correction that the rest mass is spared.
#[inline(always)]
fn spared<R: Real, const REACH: usize>(
    faces: FaceStencil<'_>,
    face: usize,
    i: At<R>,
) -> Perturbation<R> {
    let Face {
        flux,
        spares_mass,
        lorentz,
        u,
        ..
    } = faces[face].get(Face::SLOT, i);
    let mass = corrected_flux::<R, REACH>(faces, face, Conserved::SLOT.plasma.mass, spares_mass, i)
        - flux.plasma.mass;
    // Elsewhere the face holds no velocity.
    let applies = spares_mass.exceeds(R::splat(0.0));
    let u = Vec3::new(
        u.x.only_where(applies),
        u.y.only_where(applies),
        u.z.only_where(applies),
    );
    Perturbation {
        momentum: u * mass,
        energy: lorentz.only_where(applies) * mass,
        mass,
        b: Vec3::zero(),
        phi: R::splat(0.0),
    }
}
