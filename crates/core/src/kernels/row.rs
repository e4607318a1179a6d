//! Scratch rows: the variables of up to [`WIDTH`] cells, at addresses fixed at compile time.

use std::ops::Range;

use crate::{grid::WIDEST_VECTOR, real::Real, vec3::Vec3};

/// The most cells along x in one tile.
pub const WIDTH: usize = 64;
/// Room for ghost cells at each end of a line.
const MARGIN: usize = WIDEST_VECTOR;
/// The distance between variables.
const LINE: usize = WIDTH + 2 * MARGIN;
const SLOTS: usize = 25;
const VIEW: usize = SLOTS * LINE;

/// Where the variables of a cell, or of one side of a face, lie in a [`Row`].
pub mod primitive {
    pub const B0: usize = 0;
    pub const PHI0: usize = 3;
    pub const E0: usize = 4;
    pub const RHO: usize = 7;
    pub const P: usize = 8;
    pub const U: usize = 9;
    pub const B1: usize = 12;
    pub const PHI1: usize = 15;
    pub const E1: usize = 16;
    /// The slots before this one are interpolated to faces.
    pub const INTERPOLATED: usize = 19;
    pub const MOMENTUM0: usize = 19;
    pub const ENERGY0: usize = 22;
    pub const LORENTZ: usize = 23;
    /// A [`level`](super::level) of caution.
    pub const LEVEL: usize = 24;
    /// After recombination, the two kinds of heating take the place of spent variables.
    pub const TRANSFER: usize = MOMENTUM0;
    pub const INTERACTION: usize = ENERGY0;
    pub const VECTORS: [usize; 5] = [B0, E0, U, B1, E1];
}

/// Where the conserved variables, or their fluxes, lie in a [`Row`].
pub mod conserved {
    pub const B0: usize = 0;
    pub const PHI0: usize = 3;
    pub const MOMENTUM0: usize = 4;
    pub const ENERGY0: usize = 7;
    pub const MOMENTUM1: usize = 8;
    pub const ENERGY1: usize = 11;
    pub const MASS: usize = 12;
    pub const B1: usize = 13;
    pub const PHI1: usize = 16;
    pub const COUNT: usize = 17;
    /// 1 on faces that get the DER correction, and 0 on the others.
    pub const DER_WEIGHT: usize = 17;
    pub const VECTORS: [usize; 4] = [B0, MOMENTUM0, MOMENTUM1, B1];
}

/// How cautiously a cell's faces are treated. A face takes the higher level of its two cells.
pub mod level {
    /// WENO and DER.
    pub const SMOOTH: f64 = 0.0;
    /// Limited slopes and no DER: the shock safety zone.
    pub const LIMITED: f64 = 1.0;
    // Anything higher means constant values: the retry.
}

/// Variables, each with its slot in a frame where some axis is called x.
pub struct SlotPairs {
    pairs: [(u8, u8); SLOTS],
    count: usize,
}

impl SlotPairs {
    /// `vectors` holds the first slot of each vector, whose components are cycled.
    pub fn turned(variables: Range<usize>, vectors: &[usize], axis: usize) -> Self {
        let mut pairs = [(0, 0); SLOTS];
        for (pair, variable) in pairs.iter_mut().zip(variables.clone()) {
            let vector = vectors
                .iter()
                .find(|&&first| (first..first + 3).contains(&variable));
            let turned = vector.map_or(variable, |first| first + (variable - first + 3 - axis) % 3);
            *pair = (variable as u8, turned as u8);
        }
        Self {
            pairs,
            count: variables.len(),
        }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        self.pairs[..self.count]
            .iter()
            .map(|&(variable, turned)| (variable.into(), turned.into()))
    }
}

/// The first cell of each vector in a row of `len` cells.
#[inline(always)]
pub fn vectors<R: Real>(len: usize) -> impl Iterator<Item = usize> {
    // A bound that the compiler can see removes the index checks from the loop.
    (0..len.div_ceil(R::LANES).min(LINE / R::LANES)).map(|vector| vector * R::LANES)
}

/// Variables along one row of a tile, with its ghost cells.
#[repr(align(64))]
pub struct Row([f64; VIEW + 2 * MARGIN]);

impl Row {
    pub fn new() -> Box<Self> {
        Box::new(Self([0.0; _]))
    }

    /// A view that starts at cell `first`, which may be a ghost.
    #[inline(always)]
    pub fn starting_at(&self, first: isize) -> View<'_> {
        View(
            self.0[Self::offset(first)]
                .try_into()
                .expect("the range is a view long"),
        )
    }

    #[inline(always)]
    pub fn starting_at_mut(&mut self, first: isize) -> ViewMut<'_> {
        ViewMut(
            (&mut self.0[Self::offset(first)])
                .try_into()
                .expect("the range is a view long"),
        )
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        self.starting_at(0)
    }

    #[inline(always)]
    pub fn view_mut(&mut self) -> ViewMut<'_> {
        self.starting_at_mut(0)
    }

    #[inline(always)]
    fn offset(first: isize) -> Range<usize> {
        let start = MARGIN.wrapping_add_signed(first);
        start..start + VIEW
    }
}

/// Read access to a [`Row`], from some cell on.
#[derive(Clone, Copy)]
pub struct View<'a>(&'a [f64; VIEW]);

impl<'a> View<'a> {
    #[inline(always)]
    pub fn line(self, slot: usize) -> &'a [f64; LINE] {
        &self.0.as_chunks().0[slot]
    }

    #[inline(always)]
    pub fn get<R: Real>(self, slot: usize, i: usize) -> R {
        R::load(&self.line(slot)[i..])
    }

    #[inline(always)]
    pub fn vector<R: Real>(self, slot: usize, i: usize) -> Vec3<R> {
        Vec3::new(
            self.get(slot, i),
            self.get(slot + 1, i),
            self.get(slot + 2, i),
        )
    }
}

/// Write access to a [`Row`], from some cell on.
pub struct ViewMut<'a>(&'a mut [f64; VIEW]);

impl ViewMut<'_> {
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View(self.0)
    }

    #[inline(always)]
    pub fn line(&mut self, slot: usize) -> &mut [f64; LINE] {
        &mut self.0.as_chunks_mut().0[slot]
    }

    #[inline(always)]
    pub fn set<R: Real>(&mut self, slot: usize, i: usize, value: R) {
        value.store(&mut self.line(slot)[i..]);
    }

    #[inline(always)]
    pub fn set_vector<R: Real>(&mut self, slot: usize, i: usize, value: Vec3<R>) {
        self.set(slot, i, value.x);
        self.set(slot + 1, i, value.y);
        self.set(slot + 2, i, value.z);
    }
}
