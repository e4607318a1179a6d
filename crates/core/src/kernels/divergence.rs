//! The flux divergence along one axis, with the high-order correction (DER) of Del Zanna et al.

use std::ops::Range;

use super::row::{View, ViewMut, conserved, level, primitive, vectors};
use crate::real::Real;

/// Fluxes through the three faces below a row of cells and the three above, lowest first.
pub type FluxStencil<'a> = [View<'a>; 6];

/// Marks the faces between two rows of cells that get the DER correction.
#[inline(always)]
pub fn der_weights<R: Real>(below: View<'_>, above: View<'_>, flux: &mut ViewMut<'_>, len: usize) {
    for i in vectors::<R>(len) {
        let level = below
            .get::<R>(primitive::LEVEL, i)
            .at_least(above.get(primitive::LEVEL, i));
        let cautious = level.exceeds(R::splat(level::SMOOTH));
        flux.set(
            conserved::DER_WEIGHT,
            i,
            R::select(cautious, R::splat(0.0), R::splat(1.0)),
        );
    }
}

/// F(i + ½) − F(i − ½), where F = f − δ²f/24 + 3δ⁴f/640 up to the term that spans `REACH` faces
/// on each side. `weights` switch the correction of the lower and the upper face on or off.
#[inline(always)]
pub fn flux_difference<R: Real, const REACH: usize>(f: [R; 6], weights: [R; 2]) -> R {
    let d = [
        f[1] - f[0],
        f[2] - f[1],
        f[3] - f[2],
        f[4] - f[3],
        f[5] - f[4],
    ];
    let (lower, upper, scale) = match REACH {
        0 => return d[2],
        1 => (d[2] - d[1], d[3] - d[2], 1.0 / 24.0),
        _ => {
            let outer = R::splat(-9.0 / 107.0);
            (
                (d[3] - d[0]).mul_add(outer, d[2] - d[1]),
                (d[4] - d[1]).mul_add(outer, d[3] - d[2]),
                107.0 / 1920.0,
            )
        }
    };
    d[2] + (lower * (weights[0] * scale) - upper * (weights[1] * scale))
}

/// The change of the conserved variables by the fluxes along one axis.
pub struct Divergence {
    pub variables: Range<usize>,
    /// Each variable's slot in the fluxes, where the axis is called x.
    pub flux_slots: [usize; conserved::COUNT],
    /// −Δt/Δx, times the stage's weight.
    pub factor: f64,
}

impl Divergence {
    /// Adds the change to `total`, or overwrites it for the `FIRST` axis.
    #[inline(always)]
    pub fn add<R: Real, const REACH: usize, const FIRST: bool>(
        &self,
        fluxes: FluxStencil<'_>,
        total: &mut ViewMut<'_>,
        len: usize,
    ) {
        let factor = R::splat(self.factor);
        for variable in self.variables.clone() {
            let (slot, total) = (self.flux_slots[variable], total.line(variable));
            for i in vectors::<R>(len) {
                let mut f = [factor; 6];
                for face in 2 - REACH..4 + REACH {
                    f[face] = fluxes[face].get(slot, i);
                }
                let weights = [
                    fluxes[2].get(conserved::DER_WEIGHT, i),
                    fluxes[3].get(conserved::DER_WEIGHT, i),
                ];
                let difference = flux_difference::<R, REACH>(f, weights);
                let sum = if FIRST {
                    difference * factor
                } else {
                    difference.mul_add(factor, R::load(&total[i..]))
                };
                sum.store(&mut total[i..]);
            }
        }
    }
}
