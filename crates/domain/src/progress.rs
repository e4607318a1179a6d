//! The progress of the thread that calls MPI, for another thread to watch.
//!
//! Only operations that involve the other ranks count as progress, so all ranks fall silent
//! together.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

static OPERATIONS: AtomicU64 = AtomicU64::new(0);
static EXCHANGES: AtomicU64 = AtomicU64::new(0);
static AWAITED: AtomicUsize = AtomicUsize::new(0);

/// What a rank is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Awaited {
    /// It is doing work of its own.
    Nothing,
    /// A collective operation.
    AllRanks,
    /// Work on a file, which may wait for other ranks or for the disk.
    File,
    /// Ghost cells to or from this rank.
    Neighbour(usize),
}

impl Awaited {
    /// A number that [`Awaited::from_code`] reads back.
    pub fn code(self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::AllRanks => 1,
            Self::File => 2,
            Self::Neighbour(rank) => 3 + rank,
        }
    }

    /// The inverse of [`Awaited::code`].
    pub fn from_code(code: usize) -> Self {
        match code {
            0 => Self::Nothing,
            1 => Self::AllRanks,
            2 => Self::File,
            _ => Self::Neighbour(code - 3),
        }
    }

    /// Runs `wait`, whose end counts as progress.
    pub fn during<T>(self, wait: impl FnOnce() -> T) -> T {
        let outer = AWAITED.swap(self.code(), Relaxed);
        let result = wait();
        AWAITED.store(outer, Relaxed);
        OPERATIONS.fetch_add(1, Relaxed);
        result
    }
}

/// The state of this process at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// Operations with other ranks that have completed or begun.
    pub operations: u64,
    /// Exchanges of ghost cells begun. The ranks that are furthest behind are nearest a fault.
    pub exchanges: u64,
    /// What it is waiting for.
    pub awaited: Awaited,
}

impl Progress {
    /// The present state. Any thread may ask.
    pub fn now() -> Self {
        Self {
            operations: OPERATIONS.load(Relaxed),
            exchanges: EXCHANGES.load(Relaxed),
            awaited: Awaited::from_code(AWAITED.load(Relaxed)),
        }
    }
}

pub(crate) fn count_exchange() {
    EXCHANGES.fetch_add(1, Relaxed);
    OPERATIONS.fetch_add(1, Relaxed);
}
