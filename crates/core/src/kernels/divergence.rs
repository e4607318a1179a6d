//! The flux divergence along one axis, with the high-order correction (DER) of Del Zanna et al.

use std::ops::Range;

use super::row::{Lines, Slots, conserved, level, primitive, vectors};
use crate::real::Real;

/// Fluxes through the three faces below a row of cells and the three above, lowest first.
pub type FluxStencil<'a> = [&'a Lines; 6];

/// Marks the faces between two rows of cells that get the DER correction.
#[inline(always)]
pub fn der_weights<R: Real>(below: &Lines, above: &Lines, flux: &mut Lines, len: usize) {
    for (slot, weight) in [
        (primitive::FIELD_LEVEL, conserved::FIELD_DER_WEIGHT),
        (primitive::PLASMA_LEVEL, conserved::PLASMA_DER_WEIGHT),
    ] {
        for i in vectors::<R>(len) {
            let level = below.at::<R>(slot, i).at_least(above.at(slot, i));
            let cautious = level.exceeds(R::splat(level::SMOOTH.into()));
            flux.set(weight, i, R::select(cautious, R::splat(0.0), R::splat(1.0)));
        }
    }
}

/// F(i + ½) − F(i − ½) for a cell, as weights on the differences between neighbouring fluxes.
///
/// F = f − δ²f/24 + 3δ⁴f/640, up to the term that spans `REACH` faces on each side.
pub struct Der<R, const REACH: usize>([R; 5]);

impl<R: Real, const REACH: usize> Der<R, REACH> {
    /// `lower` and `upper` are 1 or 0, to switch the correction of that face on or off.
    #[inline(always)]
    pub fn new(lower: R, upper: R, factor: f64) -> Self {
        let (near, far) = match REACH {
            0 => (0.0, 0.0),
            1 => (-factor / 24.0, 0.0),
            _ => (-factor * (107.0 / 1920.0), factor * (9.0 / 1920.0)),
        };
        Self([
            lower * far,
            lower * near - upper * far,
            R::splat(factor) - (lower + upper) * near,
            upper * near - lower * far,
            upper * far,
        ])
    }

    /// The sums are paired so that a mirror image gives the same bits.
    #[inline(always)]
    pub fn apply(&self, f: [R; 6]) -> R {
        let weights = &self.0;
        let middle = f[3] - f[2];
        if REACH == 0 {
            return middle * weights[2];
        }
        let mut below = (f[2] - f[1]) * weights[1];
        let mut above = (f[4] - f[3]) * weights[3];
        if REACH == 2 {
            below = (f[1] - f[0]).mul_add(weights[0], below);
            above = (f[5] - f[4]).mul_add(weights[4], above);
        }
        middle.mul_add(weights[2], below + above)
    }
}

/// The change of the conserved variables by the fluxes along one axis.
pub struct Divergence {
    pub variables: Range<usize>,
    /// −Δt/Δx, times the stage's weight.
    pub factor: f64,
}

impl Divergence {
    /// Adds the change to `total`, or overwrites it for the `FIRST` axis.
    #[inline(always)]
    pub fn add<R: Real, const REACH: usize, const FIRST: bool>(
        &self,
        fluxes: FluxStencil<'_>,
        total: &mut Lines,
        len: usize,
    ) {
        let Range { start, end } = self.variables;
        let (field, plasma) = (start..conserved::MOMENTUM1, conserved::MOMENTUM1..end);
        self.add_subsystem::<R, REACH, FIRST>(
            field,
            conserved::FIELD_DER_WEIGHT,
            fluxes,
            total,
            len,
        );
        self.add_subsystem::<R, REACH, FIRST>(
            plasma,
            conserved::PLASMA_DER_WEIGHT,
            fluxes,
            total,
            len,
        );
    }

    #[inline(always)]
    fn add_subsystem<R: Real, const REACH: usize, const FIRST: bool>(
        &self,
        variables: Range<usize>,
        weight: usize,
        fluxes: FluxStencil<'_>,
        total: &mut Lines,
        len: usize,
    ) {
        for i in vectors::<R>(len) {
            let (lower, upper) = (fluxes[2].at(weight, i), fluxes[3].at(weight, i));
            let der = Der::<R, REACH>::new(lower, upper, self.factor);
            for n in 2 - REACH..3 + REACH {
                total.set(conserved::DER_STENCIL + n, i, der.0[n]);
            }
        }
        // One variable at a time reads the fluxes in order, which the processor foresees.
        for variable in variables.start..variables.end.min(conserved::COUNT) {
            for i in vectors::<R>(len) {
                let (mut der, mut f) = (Der::<R, REACH>([R::splat(0.0); 5]), [R::splat(0.0); 6]);
                for n in 2 - REACH..3 + REACH {
                    der.0[n] = total.at(conserved::DER_STENCIL + n, i);
                }
                for face in 2 - REACH..4 + REACH {
                    f[face] = fluxes[face].at(variable, i);
                }
                let change = der.apply(f);
                total.set(
                    variable,
                    i,
                    if FIRST {
                        change
                    } else {
                        total.at::<R>(variable, i) + change
                    },
                );
            }
        }
    }
}
