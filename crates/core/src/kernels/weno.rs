//! WENO for one variable along a row of cells.
//!
//! A variable of the perturbation takes the weights of the same one in the force-free field. That
//! saves most of its cost, and lets the two cancel on the faces where they do in the cells.
//!
//! A vector's components must not share weights. A large component would then hide the fronts and
//! ripples of a small one, which spoils winds near an axis, and heats the flanks of sheets.

use splitmhd_simd::Real;

use super::{
    row::{At, Lines, Slots, wide_vectors},
    stencil::{Stencil, nearest},
};
use crate::{
    physics::{
        reconstruction::{Faces, Triple},
        weno5::Weights,
    },
    prefetch::Prefetch,
    variables::Part,
};

/// How far a variable of the perturbation lies before the same one of the field.
const TO_PERTURBATION: usize = Part::Field.slots().start - Part::Perturbation.slots().start;

/// Writes the faces of one row, at third or `FIFTH` order.
pub struct Weno<'a, const FIFTH: bool> {
    pub cells: Stencil<'a>,
    pub lower: &'a mut Lines,
    pub upper: &'a mut Lines,
    /// Being bound by arithmetic, this is also where the memory for the next row is fetched.
    pub ahead: &'a mut Prefetch,
    pub len: usize,
    /// 1/n_sm².
    pub smoothness: f64,
}

impl<const FIFTH: bool> Weno<'_, FIFTH> {
    /// The variable in `slot`, and its perturbation if it is `PERTURBED`.
    #[inline(always)]
    pub fn reconstruct<R: Real, const PERTURBED: bool>(&mut self, slot: usize) {
        let mut lines = [self.ahead.next_line(); 2];
        if PERTURBED {
            lines[1] = self.ahead.next_line();
        }
        let lines = &lines[..=usize::from(PERTURBED)];
        let (wide, rest) = wide_vectors::<R>(self.len);
        for i in wide {
            for line in lines {
                line.fetch_at(i.cell, R::Wide::LANES);
            }
            self.at::<_, PERTURBED>(slot, i);
        }
        for i in rest {
            for line in lines {
                line.fetch_at(i.cell, R::LANES);
            }
            self.at::<_, PERTURBED>(slot, i);
        }
        for line in lines {
            line.fetch_rest(self.len);
        }
    }

    #[inline(always)]
    fn at<R: Real, const PERTURBED: bool>(&mut self, slot: usize, i: At<R>) {
        if FIFTH {
            let values = self.five_cells(slot, i);
            let weights = Weights::of(values);
            self.store(slot, i, weights.apply(values));
            if PERTURBED {
                let slot = slot - TO_PERTURBATION;
                self.store(slot, i, weights.apply(self.five_cells(slot, i)));
            }
        } else {
            let triple = Triple::new(nearest(self.cells, slot, i), self.smoothness);
            self.store(slot, i, triple.weno3());
            if PERTURBED {
                let slot = slot - TO_PERTURBATION;
                let perturbation = triple.with_values(nearest(self.cells, slot, i));
                self.store(slot, i, perturbation.weno3());
            }
        }
    }

    #[inline(always)]
    fn five_cells<R: Real>(&self, slot: usize, i: At<R>) -> [R; 5] {
        let ([below, centre, above], cells) = (nearest(self.cells, slot, i), self.cells);
        [
            cells[0].get(slot, i),
            below,
            centre,
            above,
            cells[4].get(slot, i),
        ]
    }

    #[inline(always)]
    fn store<R: Real>(&mut self, slot: usize, i: At<R>, faces: Faces<R>) {
        self.lower.set(slot, i, faces.lower);
        self.upper.set(slot, i, faces.upper);
    }
}
