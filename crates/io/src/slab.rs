//! How much of a file is handled at once.

/// The most cells that are read or written at once. It bounds the memory that files need, and
/// keeps every call far below the 2 GiB that MPI-IO allows.
pub const SLAB_CELLS: usize = 1 << 20;
