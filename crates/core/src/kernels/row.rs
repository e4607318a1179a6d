//! Scratch rows: the variables of up to [`WIDTH`] cells, at addresses fixed at compile time.

use std::marker::PhantomData;

use splitmhd_simd::Real;

use crate::{
    array::WIDEST_VECTOR,
    physics::tracer::MAX_TRACERS,
    record::{Address, Read, Write},
    variables::Cell,
};

/// The most cells along x in one tile. Wider tiles repeat less work at their ends, but a tile
/// much narrower than this wastes cache on the unused part of each line.
pub const WIDTH: usize = 104;
/// Room for ghost cells at each end of a line.
pub const MARGIN: usize = WIDEST_VECTOR;
/// The distance between variables.
pub const LINE: usize = WIDTH + 2 * MARGIN;
/// The first tracer's slot, in rows of cells and of conserved variables.
pub const TRACERS: usize = Cell::COUNT;
/// Room for the largest record and its tracers. A larger one [stops the build](assert_fits).
const SLOTS: usize = TRACERS + 3 * MAX_TRACERS;

/// The cells of one vector in a row, and the axis that their vectors' x components lie along.
pub struct At<R> {
    pub cell: usize,
    axis: usize,
    lanes: PhantomData<R>,
}

impl<R> Clone for At<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for At<R> {}

impl<R> At<R> {
    #[inline(always)]
    pub fn new(cell: usize) -> Self {
        Self {
            cell,
            axis: 0,
            lanes: PhantomData,
        }
    }

    /// The same cells, in a frame where `axis` is called x.
    #[inline(always)]
    pub fn turned(self, axis: usize) -> Self {
        Self { axis, ..self }
    }
}

/// The vectors in a row of `len` cells.
#[inline(always)]
pub fn vectors<R: Real>(len: usize) -> impl Iterator<Item = At<R>> {
    // A bound that the compiler can see removes the index checks from the loop.
    (0..len.div_ceil(R::LANES).min(LINE / R::LANES)).map(|vector| At::new(vector * R::LANES))
}

/// The same cells as whole [wide](Real::Wide) vectors, and then the vectors that are left.
#[inline(always)]
pub fn wide_vectors<R: Real>(
    len: usize,
) -> (
    impl Iterator<Item = At<R::Wide>>,
    impl Iterator<Item = At<R>>,
) {
    let len = len.next_multiple_of(R::LANES).min(LINE);
    let whole = len - len % R::Wide::LANES;
    let rest = (whole < len).then_some(whole.min(LINE - R::LANES));
    const { assert!(R::Wide::LANES <= 2 * R::LANES) };
    (vectors(whole), rest.into_iter().map(At::new))
}

/// Variables along one row of a tile, with its ghost cells.
#[repr(C, align(64))]
pub struct Row([f64; SLOTS * LINE + 2 * MARGIN]);

impl Row {
    pub fn new() -> Box<Self> {
        Box::new(Self([0.0; _]))
    }

    /// Gives one slot the same value everywhere, ghost cells included.
    pub fn fill(&mut self, slot: usize, value: f64) {
        self.starting_at_mut(-(MARGIN as isize))
            .line_mut(slot)
            .fill(value);
    }

    /// The lines from cell `first` on, which may be a ghost.
    #[inline(always)]
    pub fn starting_at(&self, first: isize) -> &Lines {
        self.0[MARGIN.wrapping_add_signed(first)..]
            .first_chunk()
            .expect("the margins are wide enough")
    }

    /// The lines from each of `N` neighbouring cells on.
    #[inline(always)]
    pub fn shifts<const N: usize>(&self, first: isize) -> [&Lines; N] {
        let mut shifts = [self.lines(); N];
        for (cell, lines) in (first..).zip(&mut shifts) {
            *lines = self.starting_at(cell);
        }
        shifts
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
    /// A scalar, a vector or a whole record. What the caller leaves unused is never loaded.
    fn get<R: Real, A: Address<R>>(&self, address: A, at: At<R>) -> A::Value;
    fn set<R: Real, A: Address<R>>(&mut self, address: A, at: At<R>, value: A::Value);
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

    #[inline(always)]
    fn get<R: Real, A: Address<R>>(&self, address: A, at: At<R>) -> A::Value {
        address.get(&Column(self, at.cell), at.axis)
    }

    #[inline(always)]
    fn set<R: Real, A: Address<R>>(&mut self, address: A, at: At<R>, value: A::Value) {
        address.set(&mut Column(self, at.cell), at.axis, value);
    }
}

/// Stops the build if a record of `count` slots would overrun a row.
pub const fn assert_fits(count: usize) {
    assert!(count <= SLOTS, "a record has more slots than a row");
}

/// Every slot of a row at one place.
struct Column<L>(L, usize);

impl<R: Real> Read<R> for Column<&Lines> {
    #[inline(always)]
    fn read(&self, slot: usize) -> R {
        R::load(&self.0.line(slot)[self.1..])
    }
}

impl<R: Real> Write<R> for Column<&mut Lines> {
    #[inline(always)]
    fn write(&mut self, slot: usize, value: R) {
        value.store(&mut self.0.line_mut(slot)[self.1..]);
    }
}

/// The sum of some values, in an order that does not depend on the instruction set.
#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    // Separate running sums let the compiler use vectors.
    let (vectors, rest) = values.as_chunks::<WIDEST_VECTOR>();
    let mut sums = [0.0; WIDEST_VECTOR];
    for vector in vectors {
        for (sum, value) in sums.iter_mut().zip(vector) {
            *sum += value;
        }
    }
    sums.iter().chain(rest).sum()
}

/// [`sum`] of the values times their weights.
#[inline(always)]
pub fn weighted_sum(values: &[f64], weights: &[f64]) -> f64 {
    let mut products = [0.0; LINE];
    for ((product, value), weight) in products.iter_mut().zip(values).zip(weights) {
        *product = value * weight;
    }
    sum(&products[..values.len()])
}
