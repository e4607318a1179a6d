//! The change of a row's conserved variables by the fluxes along one axis.

use std::ops::Range;

use super::{
    riemann::Face,
    row::{Lines, Slots, TRACERS, vectors},
};
use crate::{
    physics::{
        der::{Der, corrected},
        split::Conserved,
    },
    real::Real,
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
    pub fn inflow(
        &self,
        faces: FaceStencil<'_>,
        side: usize,
        cells: Range<usize>,
        reach: usize,
    ) -> [f64; 2] {
        let through = |slot: usize, switch: usize| -> f64 {
            let each = cells.clone().map(|i| {
                let fluxes = std::array::from_fn(|n| faces[side + n].line(slot)[i]);
                corrected(fluxes, faces[side + 2].line(switch)[i], reach)
            });
            each.sum::<f64>() * [-self.factor, self.factor][side]
        };
        let Face {
            flux,
            field_der,
            plasma_der,
        } = Face::SLOT;
        let energy =
            through(flux.field.energy, field_der) + through(flux.plasma.energy, plasma_der);
        [through(flux.plasma.mass, plasma_der), energy]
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
    }
}
