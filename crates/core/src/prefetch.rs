//! Asking for memory a little before it is needed.
//!
//! A tile's row is dozens of short, distant lines, which the processor does not foresee. Fetching
//! them one at a time between pieces of arithmetic hides the wait.

pub(crate) const CACHE_LINE_BYTES: usize = 64;

/// Lines that are about to be used.
pub(crate) struct Prefetch {
    addresses: [usize; 64],
    count: usize,
    bytes: usize,
}

impl Default for Prefetch {
    fn default() -> Self {
        Self {
            addresses: [0; _],
            count: 0,
            bytes: 0,
        }
    }
}

impl Prefetch {
    /// Starts a new list, of lines with `len` values.
    pub fn restart(&mut self, len: usize) {
        (self.count, self.bytes) = (0, len * size_of::<f64>());
    }

    /// Adds the lines of the row at `first`, which lie `line` values apart, while there is room.
    pub fn add(&mut self, first: *const f64, line: usize, variables: usize) {
        for (variable, address) in (0..variables).zip(&mut self.addresses[self.count..]) {
            *address = first.wrapping_add(variable * line).addr();
            self.count += 1;
        }
    }

    /// The next line to fetch. Once none is left, it is one that is in the cache anyway.
    #[inline(always)]
    pub fn next_line(&mut self) -> Line {
        let Some(&first) = self.addresses.get(self.count.wrapping_sub(1)) else {
            return Line {
                first: self.addresses.as_ptr().addr(),
                bytes: 0,
            };
        };
        self.count -= 1;
        Line {
            first,
            bytes: self.bytes,
        }
    }
}

/// A line that is fetched in step with a loop over a row. All at once, the requests would queue.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    first: usize,
    bytes: usize,
}

impl Line {
    /// Fetches what lies beside the `lanes` cells from `cell` on.
    #[inline(always)]
    pub fn fetch_at(self, cell: usize, lanes: usize) {
        for offset in (0..lanes * size_of::<f64>()).step_by(CACHE_LINE_BYTES) {
            fetch(self.first + cell * size_of::<f64>() + offset);
        }
    }

    /// Fetches what lies beyond the `len` cells of the loop.
    #[inline(always)]
    pub fn fetch_rest(self, len: usize) {
        let mut offset = (len * size_of::<f64>()).next_multiple_of(CACHE_LINE_BYTES);
        while offset < self.bytes + self.first % CACHE_LINE_BYTES {
            fetch(self.first + offset);
            offset += CACHE_LINE_BYTES;
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn fetch(address: usize) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: a prefetch is a hint that reads nothing, and every x86-64 processor has it.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address)) }
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn fetch(_address: usize) {}
