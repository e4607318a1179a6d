//! Sums of energy over a block, kept apart for each row of each column of tiles.
//!
//! A retry overwrites the entries of the rows that it recomputes, so none is counted twice, and the
//! total does not depend on which thread took which tile.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::{block::Block, record::Address, report::Budget, tiling::Columns};

pub struct RowBudgets {
    columns: Columns,
    rows: usize,
    /// The bits of each entry's numbers.
    entries: Vec<[AtomicU64; Budget::COUNT]>,
}

impl RowBudgets {
    fn len(block: &Block) -> usize {
        Columns::new(block).count() * block.cells[1] * block.cells[2]
    }

    pub fn bytes(block: &Block) -> u128 {
        Self::len(block) as u128 * size_of::<Budget>() as u128
    }

    pub fn new(block: &Block) -> Self {
        Self {
            columns: Columns::new(block),
            rows: block.cells[1],
            entries: (0..Self::len(block)).map(|_| Default::default()).collect(),
        }
    }

    /// Sets the entry of the row that starts at a cell.
    pub fn enter(&self, [i, j, k]: [isize; 3], budget: Budget) {
        let row = k as usize * self.rows + j as usize;
        let mut numbers = [0.0; Budget::COUNT];
        Budget::SLOT.set(&mut numbers, 0, budget);
        for (entry, number) in self.entries[row * self.columns.count() + self.columns.with(i)]
            .iter()
            .zip(numbers)
        {
            entry.store(number.to_bits(), Relaxed);
        }
    }

    pub fn total(&self) -> Budget {
        let read = |entry: &[AtomicU64; _]| {
            entry
                .each_ref()
                .map(|bits| f64::from_bits(bits.load(Relaxed)))
        };
        let entries = self
            .entries
            .iter()
            .map(|entry| Budget::SLOT.get(&read(entry), 0));
        entries.fold(Budget::default(), |total, entry| total + entry)
    }
}
