//! Scratch rows: the variables of up to [`WIDTH`] cells, at addresses fixed at compile time.

use crate::{grid::WIDEST_VECTOR, real::Real, vec3::Vec3};

/// The most cells along x in one tile. Wider tiles repeat less work at their ends, but a tile
/// much narrower than this wastes cache on the unused part of each line.
pub const WIDTH: usize = 104;
/// Room for ghost cells at each end of a line.
const MARGIN: usize = WIDEST_VECTOR;
/// The distance between variables.
const LINE: usize = WIDTH + 2 * MARGIN;
const SLOTS: usize = 26;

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
    /// The [`level`](super::level) of each subsystem.
    pub const FIELD_LEVEL: usize = 24;
    pub const PLASMA_LEVEL: usize = 25;
    /// After recombination, the two kinds of heating take the place of spent variables.
    pub const TRANSFER: usize = MOMENTUM0;
    pub const INTERACTION: usize = ENERGY0;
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
    /// For each subsystem, 1 on faces that get the DER correction, and 0 on the others.
    pub const FIELD_DER_WEIGHT: usize = 17;
    pub const PLASMA_DER_WEIGHT: usize = 18;
    /// The first of five slots, beside a sum of changes, for the cells' DER stencils.
    pub const DER_STENCIL: usize = 19;
}

/// How cautiously a cell's faces are treated. A face takes the higher level of its two cells.
pub mod level {
    /// WENO and DER.
    pub const SMOOTH: u8 = 0;
    /// WENO, with the density kept between its neighbours, and no DER.
    pub const BOUNDED: u8 = 1;
    /// Limited slopes and no DER: the shock safety zone.
    pub const LIMITED: u8 = 2;
    /// The cell's own values: the retry.
    pub const CONSTANT: u8 = 3;
}

/// The first cell of each vector in a row of `len` cells.
#[inline(always)]
pub fn vectors<R: Real>(len: usize) -> impl Iterator<Item = usize> {
    // A bound that the compiler can see removes the index checks from the loop.
    (0..len.div_ceil(R::LANES).min(LINE / R::LANES)).map(|vector| vector * R::LANES)
}

/// Variables along one row of a tile, with its ghost cells.
#[repr(align(64))]
pub struct Row([f64; SLOTS * LINE + 2 * MARGIN]);

impl Row {
    pub fn new() -> Box<Self> {
        Box::new(Self([0.0; _]))
    }

    /// The lines from cell `first` on, which may be a ghost.
    #[inline(always)]
    pub fn starting_at(&self, first: isize) -> &Lines {
        self.0[MARGIN.wrapping_add_signed(first)..]
            .first_chunk()
            .expect("the margins are wide enough")
    }

    #[inline(always)]
    pub fn starting_at_mut(&mut self, first: isize) -> &mut Lines {
        self.0[MARGIN.wrapping_add_signed(first)..]
            .first_chunk_mut()
            .expect("the margins are wide enough")
    }

    #[inline(always)]
    pub fn lines(&self) -> &Lines {
        self.starting_at(0)
    }

    #[inline(always)]
    pub fn lines_mut(&mut self) -> &mut Lines {
        self.starting_at_mut(0)
    }
}

/// A [`Row`] from some cell on: one line of values for each slot.
pub type Lines = [f64; SLOTS * LINE];

/// Access to [`Lines`] by slot and cell.
pub trait Slots {
    fn line(&self, slot: usize) -> &[f64; LINE];
    fn line_mut(&mut self, slot: usize) -> &mut [f64; LINE];

    #[inline(always)]
    fn at<R: Real>(&self, slot: usize, i: usize) -> R {
        R::load(&self.line(slot)[i..])
    }

    #[inline(always)]
    fn set<R: Real>(&mut self, slot: usize, i: usize, value: R) {
        value.store(&mut self.line_mut(slot)[i..]);
    }

    #[inline(always)]
    fn vector<R: Real>(&self, slot: usize, i: usize) -> Vec3<R> {
        self.turned_vector(slot, i, 0)
    }

    #[inline(always)]
    fn set_vector<R: Real>(&mut self, slot: usize, i: usize, value: Vec3<R>) {
        self.set_turned_vector(slot, i, 0, value);
    }

    /// A vector with its components cycled so that the one along `axis` is called x.
    #[inline(always)]
    fn turned_vector<R: Real>(&self, slot: usize, i: usize, axis: usize) -> Vec3<R> {
        let [x, y, z] = cycled(axis);
        Vec3::new(
            self.at(slot + x, i),
            self.at(slot + y, i),
            self.at(slot + z, i),
        )
    }

    #[inline(always)]
    fn set_turned_vector<R: Real>(&mut self, slot: usize, i: usize, axis: usize, value: Vec3<R>) {
        let [x, y, z] = cycled(axis);
        self.set(slot + x, i, value.x);
        self.set(slot + y, i, value.y);
        self.set(slot + z, i, value.z);
    }
}

#[inline(always)]
fn cycled(axis: usize) -> [usize; 3] {
    [axis % 3, (axis + 1) % 3, (axis + 2) % 3]
}

impl Slots for Lines {
    #[inline(always)]
    fn line(&self, slot: usize) -> &[f64; LINE] {
        &self.as_chunks().0[slot]
    }

    #[inline(always)]
    fn line_mut(&mut self, slot: usize) -> &mut [f64; LINE] {
        &mut self.as_chunks_mut().0[slot]
    }
}
