//! Parallel HDF5 snapshots and checkpoints, XDMF and history files for splitmhd.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate. The file
//! formats are stable, and `docs/output.md` describes them.

mod checksum;
mod directory;
mod error;
mod field_file;
mod h5;
mod history;
mod lock;
mod skeleton;
mod snapshot;
mod viewers;
mod write;
mod xdmf;

pub use directory::{
    CONFIG, Directory, HISTORY, STOP, SUMMARY, XDMF, list_checkpoints, list_snapshots, replace_file,
};
pub use error::IoError;
pub use field_file::FieldFile;
pub use h5::{library_version, start_library};
pub use history::{History, HistoryWriter, read_history};
pub use snapshot::{FORMAT_VERSION, Header, Snapshot};
pub use write::{Contents, Storage, write_snapshot};
pub use xdmf::Series;

/// The most cells that are read or written at once. It bounds the memory that files need, and
/// keeps every call far below the 2 GiB that MPI-IO allows.
pub const SLAB_CELLS: usize = 1 << 20;
