//! Storage for several variables on a block and its ghost cells.

use std::marker::PhantomData;

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::{
    block::Block,
    cell_box::CellBox,
    prefetch::{CACHE_LINE_BYTES, Prefetch, fetch},
};

/// Values in the widest vector. Lines are a multiple of this long.
pub(crate) const WIDEST_VECTOR: usize = 8;

/// This many values can be read from any cell on, though not all belong to its line.
const LONGEST_WINDOW: usize = 256;

/// Where each value of an [`Array`] lies. The order is z, y, variable, x: all that a kernel needs
/// for one row is close together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strides {
    pub variables: usize,
    /// Layers of ghost cells on each side of each axis.
    pub ghosts: [usize; 3],
    /// The distance from one variable to the next.
    pub line: usize,
    /// The distance to the next cell along each axis, and then the whole length.
    pub next: [usize; 4],
}

impl Strides {
    pub fn new(block: &Block, ghosts: usize, variables: usize) -> Self {
        let ghosts: [usize; 3] =
            std::array::from_fn(|axis| if axis < block.dims { ghosts } else { 0 });
        let padded = |axis: usize| block.cells[axis].saturating_add(2 * ghosts[axis]);
        let mut line = padded(0)
            .div_ceil(WIDEST_VECTOR)
            .saturating_mul(WIDEST_VECTOR);
        if line.is_multiple_of(128) {
            // Lines a large power of two apart would compete for the same cache sets.
            line += WIDEST_VECTOR;
        }
        let row = line.saturating_mul(variables);
        let plane = row.saturating_mul(padded(1));
        Self {
            variables,
            ghosts,
            line,
            next: [1, row, plane, plane.saturating_mul(padded(2))],
        }
    }

    #[inline(always)]
    pub fn index(&self, variable: usize, cell: [isize; 3]) -> usize {
        let offset =
            |axis: usize| (cell[axis] + self.ghosts[axis] as isize) as usize * self.next[axis];
        offset(0) + offset(1) + offset(2) + variable * self.line
    }

    /// The first cell, a ghost, of the row with this number in storage order.
    pub fn row_start(&self, row: usize) -> [isize; 3] {
        let rows = self.next[2] / self.next[1];
        let padded = [0, row % rows, row / rows];
        std::array::from_fn(|axis| padded[axis] as isize - self.ghosts[axis] as isize)
    }
}

/// New memory, in large pages where the system allows.
pub(crate) fn zeroed_pages(bytes: usize) -> MmapMut {
    let memory = MmapMut::map_anon(bytes)
        .unwrap_or_else(|error| panic!("cannot allocate {bytes} bytes for the grid: {error}"));
    // A sweep touches many distant lines. Small pages only make that slower, so a refusal
    // does not matter.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    memory
}

/// Several variables on a block and its ghost cells.
pub(crate) struct Array<T> {
    pub strides: Strides,
    storage: MmapMut,
    element: PhantomData<T>,
    /// Skipped values, so that each line's first interior cell is aligned for vectors.
    skip: usize,
}

impl<T: Pod> Array<T> {
    pub fn new(strides: Strides) -> Self {
        let bytes = (strides.next[3] + WIDEST_VECTOR + LONGEST_WINDOW) * size_of::<T>();
        let storage = zeroed_pages(bytes);
        Self {
            strides,
            storage,
            element: PhantomData,
            skip: WIDEST_VECTOR - strides.ghosts[0],
        }
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut bytemuck::cast_slice_mut(&mut self.storage)[self.skip..][..self.strides.next[3]]
    }

    /// The values from a [`Strides::index`] on.
    #[inline(always)]
    pub fn values_from(&self, index: usize) -> &[T] {
        &bytemuck::cast_slice(&self.storage)[self.skip + index..]
    }

    /// `len` values of one variable along x, starting at `cell`.
    #[inline(always)]
    pub fn line(&self, variable: usize, cell: [isize; 3], len: usize) -> &[T] {
        &self.values_from(self.strides.index(variable, cell))[..len]
    }

    #[inline(always)]
    pub fn line_mut(&mut self, variable: usize, cell: [isize; 3], len: usize) -> &mut [T] {
        let index = self.strides.index(variable, cell);
        &mut self.values_mut()[index..][..len]
    }

    /// A fixed number of values from `cell` on, which may run into the next lines.
    #[inline(always)]
    pub fn window<const N: usize>(&self, variable: usize, cell: [isize; 3]) -> &[T; N] {
        self.window_beside(variable, cell, 0, 0)
    }

    /// The same, from the cell that lies `distance` along `axis`.
    #[inline(always)]
    pub fn window_beside<const N: usize>(
        &self,
        variable: usize,
        cell: [isize; 3],
        axis: usize,
        distance: isize,
    ) -> &[T; N] {
        const { assert!(N <= LONGEST_WINDOW) };
        let offset = distance * self.strides.next[axis] as isize;
        let index = self
            .strides
            .index(variable, cell)
            .wrapping_add_signed(offset);
        self.values_from(index)
            .first_chunk()
            .expect("the cell lies in the array")
    }

    /// [`Array::line`] for the first `N` variables, lengthened to whole vectors.
    #[inline(always)]
    pub fn lines<const N: usize>(&self, cell: [isize; 3], len: usize) -> [&[T]; N] {
        let values = self.values_from(self.strides.index(0, cell));
        let mut lines = [values; N];
        for (variable, line) in lines.iter_mut().enumerate() {
            *line = &values[variable * self.strides.line..][..len.next_multiple_of(WIDEST_VECTOR)];
        }
        lines
    }

    /// Notes that the row from `cell` on will be read soon.
    pub fn prefetch(&self, cell: [isize; 3], ahead: &mut Prefetch) {
        ahead.add(
            self.line(0, cell, 1).as_ptr().cast(),
            self.strides.line,
            self.strides.variables,
        );
    }

    /// Asks at once for the two cache lines from `cell` on.
    pub fn fetch(&self, cell: [isize; 3]) {
        let first = self.line(0, cell, 1).as_ptr().addr();
        fetch(first);
        fetch(first + CACHE_LINE_BYTES);
    }

    /// The first `N` variables of one cell.
    #[inline]
    pub fn first<const N: usize>(&self, cell: [isize; 3]) -> [T; N] {
        std::array::from_fn(|variable| self.line(variable, cell, 1)[0])
    }

    pub fn set_first<const N: usize>(&mut self, cell: [isize; 3], values: [T; N]) {
        for (variable, value) in values.into_iter().enumerate() {
            self.line_mut(variable, cell, 1)[0] = value;
        }
    }

    pub fn shared(&mut self) -> SharedArray<'_, T> {
        let strides = self.strides;
        SharedArray {
            strides,
            values: self.values_mut().as_mut_ptr(),
            borrow: PhantomData,
        }
    }
}

/// An array that several threads write at once, each in its own tile. Tiles interleave in memory,
/// so slices cannot express the split.
pub(crate) struct SharedArray<'a, T> {
    strides: Strides,
    values: *mut T,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: the only access is through `ArrayTile`s, which never overlap.
unsafe impl<T: Send> Sync for SharedArray<'_, T> {}

impl<T> SharedArray<'_, T> {
    /// Write access to `tile`.
    ///
    /// # Safety
    /// `tile` lies in the block's interior and overlaps no other tile that is in use.
    pub unsafe fn tile(&self, tile: CellBox) -> ArrayTile<'_, T> {
        ArrayTile { array: self, tile }
    }
}

/// Write access to one tile of an array.
pub(crate) struct ArrayTile<'a, T> {
    array: &'a SharedArray<'a, T>,
    tile: CellBox,
}

impl<T> ArrayTile<'_, T> {
    /// Notes that the row from `cell` on will be written soon.
    pub fn prefetch(&self, cell: [isize; 3], ahead: &mut Prefetch) {
        let strides = &self.array.strides;
        ahead.add(
            self.array
                .values
                .wrapping_add(strides.index(0, cell))
                .cast(),
            strides.line,
            strides.variables,
        );
    }

    /// One variable along the tile's row that starts at `cell`.
    pub fn line_mut(&mut self, variable: usize, cell: [isize; 3]) -> &mut [T] {
        let (strides, len) = (&self.array.strides, self.tile.len(0));
        assert!(
            variable < strides.variables
                && cell[0] == self.tile.start[0]
                && self.tile.contains(cell)
        );
        // SAFETY: the line lies in the tile, which belongs to `self` alone.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.array.values.add(strides.index(variable, cell)),
                len,
            )
        }
    }

    /// If the tile holds the cell `source`, gives its values to the ghost cell at `ghost` along
    /// that row. `image` gets each variable's number and value.
    ///
    /// # Safety
    /// No other cell is ever the source of this ghost cell.
    #[inline(always)]
    pub unsafe fn copy_to_ghost(
        &mut self,
        source: [isize; 3],
        ghost: isize,
        image: impl Fn(usize, T) -> T,
    ) where
        T: Copy,
    {
        if !self.tile.contains(source) {
            return;
        }
        let strides = &self.array.strides;
        assert!((ghost + strides.ghosts[0] as isize).cast_unsigned() < strides.line);
        let [from, to] = [source[0], ghost].map(|i| strides.index(0, [i, source[1], source[2]]));
        for variable in 0..strides.variables {
            // SAFETY: the source lies in the tile, which belongs to `self` alone. So does its ghost.
            unsafe {
                let line = self.array.values.add(variable * strides.line);
                *line.add(to) = image(variable, *line.add(from));
            }
        }
    }

    /// The first `N` variables along the tile's row that starts at `cell`.
    #[inline(always)]
    pub fn lines_mut<const N: usize>(&mut self, cell: [isize; 3]) -> [&mut [T]; N] {
        let (strides, len) = (&self.array.strides, self.tile.len(0));
        assert!(
            N <= strides.variables && cell[0] == self.tile.start[0] && self.tile.contains(cell)
        );
        let first = strides.index(0, cell);
        // SAFETY: the lines are apart, and lie in the tile, which belongs to `self` alone.
        std::array::from_fn(
            #[inline(always)]
            |variable| unsafe {
                std::slice::from_raw_parts_mut(
                    self.array.values.add(first + variable * strides.line),
                    len,
                )
            },
        )
    }
}
