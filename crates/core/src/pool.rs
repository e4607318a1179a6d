//! Scratch rows that lie together in large pages.
//!
//! In 3D a sweep visits over a hundred rows in turn. On the heap they span more pages than the
//! processor keeps track of.

use std::{
    ops::{Deref, DerefMut},
    ptr::NonNull,
    sync::Arc,
};

use memmap2::MmapMut;

use crate::{array::zeroed_pages, kernels::row::Row};

const LARGE_PAGE: usize = 2 << 20;

/// Room for a fixed number of rows.
pub struct Pool {
    memory: Arc<MmapMut>,
    next: NonNull<Row>,
    left: usize,
}

/// A row that is owned like a `Box`.
pub struct PooledRow {
    row: NonNull<Row>,
    _memory: Arc<MmapMut>,
    /// Whether its cells' levels, or its faces' DER switches, are those of smooth flow from end to
    /// end. They then need not be read, nor written again for the next such row. For a row
    /// of reconstructed values, this says that no cell is steep.
    pub is_smooth: bool,
}

impl Pool {
    pub fn bytes(rows: usize) -> usize {
        (rows * size_of::<Row>()).next_multiple_of(LARGE_PAGE)
    }

    pub fn new(rows: usize) -> Self {
        let mut memory = zeroed_pages(Self::bytes(rows) + LARGE_PAGE);
        let skip = memory.as_ptr().addr().wrapping_neg() % LARGE_PAGE;
        let next = NonNull::from(&mut memory[skip..]).cast();
        Self {
            memory: Arc::new(memory),
            next,
            left: rows,
        }
    }

    /// A new row of zeros.
    pub fn take(&mut self) -> PooledRow {
        self.left = self.left.checked_sub(1).expect("every row was counted");
        let row = self.next;
        // SAFETY: there was room for this row, so its end lies in the memory.
        self.next = unsafe { row.add(1) };
        PooledRow {
            row,
            _memory: self.memory.clone(),
            is_smooth: false,
        }
    }
}

// SAFETY: no two `PooledRow`s share a row, and nothing else touches the memory.
unsafe impl Send for PooledRow {}
// SAFETY: a shared `PooledRow` only reads.
unsafe impl Sync for PooledRow {}

impl Deref for PooledRow {
    type Target = Row;

    #[inline(always)]
    fn deref(&self) -> &Row {
        // SAFETY: the row is aligned, is kept alive, and began as zeros, which make a valid `Row`.
        unsafe { self.row.as_ref() }
    }
}

impl DerefMut for PooledRow {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Row {
        // SAFETY: as above, and the row belongs to `self` alone.
        unsafe { self.row.as_mut() }
    }
}
