//! Parallel HDF5 snapshots and checkpoints, XDMF and history files for splitmhd.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate. The file
//! formats are stable, and `docs/output.md` describes them.

mod alignment;
mod blocks;
mod checksum;
mod claim;
mod contents;
mod diagnosis;
mod directory;
mod error;
mod field_file;
mod grid_group;
mod h5;
mod heartbeat;
mod histogram;
mod history;
mod lock;
mod own_grid;
mod partial;
mod skeleton;
mod slab;
mod snapshot;
mod space;
mod span;
mod table;
mod verify;
mod viewers;
mod write;
mod xdmf;

pub use blocks::BlockReader;
pub use claim::ClaimFile;
pub use contents::{Contents, FORMAT_VERSION, Header, Storage};
pub use directory::{
    CONFIG, Directory, Family, HISTORY, PARENT, STOP, SUMMARY, list_checkpoints, list_snapshots,
};
pub use error::IoError;
pub use field_file::FieldFile;
pub use grid_group::Ticks;
pub use h5::{library_version, start_library};
pub use heartbeat::Heartbeat;
pub use histogram::HistogramFile;
pub use history::{History, HistoryWriter, read_history};
pub use own_grid::{OwnAxis, OwnGrid, Positions};
pub use partial::replace_file;
pub use slab::SLAB_CELLS;
pub use snapshot::Snapshot;
pub use space::full_disk_error;
pub use table::Table;
pub use verify::{Integrity, check_integrity};
pub use write::{OutOfRange, Source, write_snapshot};
pub use xdmf::{Entry, Series};
