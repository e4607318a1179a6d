//! The change of a row's conserved variables by the fluxes along one axis.

use std::ops::Range;

use super::{
    riemann::Face,
    row::{At, Lines, Slots, TRACERS, vectors},
};
use crate::{
    physics::{
        der::{Der, corrected},
        perturbation::Perturbation,
        split::Conserved,
    },
    real::Real,
    vec3::Vec3,
};

/// The three rows of faces below a row of cells and the three above, lowest first.
pub type FaceStencil<'a> = [&'a Lines; 6];

/// The first of five slots, after a sum of changes, for the weights of the cells' [`Der`].
const WEIGHTS: usize = Conserved::COUNT;
const _: () = assert!(WEIGHTS + 5 <= TRACERS);

pub struct Divergence {
    /// The slots of each subsystem's variables that have a flux.
    pub field: Range<usize>,
    pub plasma: Range<usize>,
    /// −Δt/Δx, times the stage's weight.
    pub factor: f64,
}

impl Divergence {
    /// The mass and the energy that enter `cells` through their lower or upper faces.
    pub fn inflow<const REACH: usize>(
        &self,
        faces: FaceStencil<'_>,
        side: usize,
        cells: Range<usize>,
    ) -> [f64; 2] {
        let (face, Conserved { field, plasma }) = (2 + side, Conserved::SLOT);
        let (mut mass, mut energy) = (0.0, 0.0);
        for i in cells.map(At::<f64>::new) {
            let through = |slot, switch| corrected_flux::<f64, REACH>(faces, face, slot, switch, i);
            let (own, spared) = (
                faces[face].get(Face::SLOT, i),
                spared::<f64, REACH>(faces, face, i),
            );
            mass += through(plasma.mass, own.plasma_der) - spared.mass;
            energy += through(field.energy, own.field_der)
                + (through(plasma.energy, own.plasma_der) - spared.energy);
        }
        [mass, energy].map(|sum| sum * [-self.factor, self.factor][side])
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
            let excess = (spared::<R, REACH>(faces, 3, i) - spared::<R, REACH>(faces, 2, i))
                * R::splat(self.factor);
            let Vec3 { x, y, z } = slot.momentum;
            for (slot, excess) in [
                (slot.mass, excess.mass),
                (slot.energy, excess.energy),
                (x, excess.momentum.x),
                (y, excess.momentum.y),
                (z, excess.momentum.z),
            ] {
                let sum = total.get(slot, i);
                total.set(slot, i, R::select(applies, sum - excess, sum));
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
        for (variables, switch) in [
            (&self.field, Face::SLOT.field_der),
            (&self.plasma, Face::SLOT.plasma_der),
        ] {
            for i in vectors::<R>(len) {
                let der = Der::<R, REACH>::new(
                    faces[2].get(switch, i),
                    faces[3].get(switch, i),
                    self.factor,
                );
                for n in 2 - REACH..3 + REACH {
                    total.set(WEIGHTS + n, i, der.0[n]);
                }
            }
            // One variable at a time reads the fluxes in order, which the processor foresees.
            for variable in variables.start..variables.end.min(Conserved::COUNT) {
                for i in vectors::<R>(len) {
                    let (mut der, mut f) =
                        (Der::<R, REACH>([R::splat(0.0); 5]), [R::splat(0.0); 6]);
                    for n in 2 - REACH..3 + REACH {
                        der.0[n] = total.get(WEIGHTS + n, i);
                    }
                    for face in 2 - REACH..4 + REACH {
                        f[face] = faces[face].get(variable, i);
                    }
                    let change = der.apply(f);
                    total.set(
                        variable,
                        i,
                        if FIRST {
                            change
                        } else {
                            total.get(variable, i) + change
                        },
                    );
                }
            }
        }
        if REACH > 0 {
            self.spare_rest_mass::<R, REACH>(faces, total, len);
        }
    }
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
