//! Finding out that the disk is full: before a write if possible, and otherwise during it.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rustix::fs::FallocateFlags;
use rustix::io::Errno;
use splitmhd_domain::Progress;

use crate::partial::{discard, partial_path};

/// Less than any HDF5 file of ours takes, so a disk that refuses this would refuse the next file.
const PROBE_BYTES: usize = 16 << 10;
/// A write that makes no progress for this long is suspected of having filled the disk.
const PROBE_EVERY: Duration = Duration::from_secs(1);
/// One whose space is reserved should finish even so, but copy-on-write file systems may break that
/// promise.
const PROBE_EVERY_IF_RESERVED: Duration = Duration::from_secs(15);

/// Creates an empty file at `path` if the disk and the process's limits allow it `bytes`.
pub(crate) fn check_room(path: &Path, bytes: u64) -> io::Result<()> {
    let file = File::create(path)?;
    // Some network file systems do not report their size.
    if let Ok(disk) = rustix::fs::fstatvfs(&file)
        && disk.f_blocks > 0
        && disk.f_bfree.saturating_mul(disk.f_frsize) < bytes
    {
        return Err(Errno::NOSPC.into());
    }
    file.set_len(bytes)?;
    reserve(path)?;
    file.set_len(0)
}

/// Claims the disk space of the whole file. Returns whether the file system can do that.
pub(crate) fn reserve(path: &Path) -> io::Result<bool> {
    let file = File::options().write(true).open(path)?;
    match rustix::fs::fallocate(&file, FallocateFlags::empty(), 0, file.metadata()?.len()) {
        Err(error @ (Errno::NOSPC | Errno::DQUOT)) => Err(error.into()),
        reserved => Ok(reserved.is_ok()),
    }
}

/// The system's error, if the disk or the quota has no room for a small file beside `path`.
/// MPI-IO does not pass that error on.
pub fn full_disk_error(path: &Path) -> Option<io::Error> {
    let probe = partial_path(path);
    let written = File::create(&probe).and_then(|mut file| {
        file.write_all(&[1; PROBE_BYTES])?;
        file.sync_all()
    });
    discard(&probe);
    let full = [ErrorKind::StorageFull, ErrorKind::QuotaExceeded];
    written.err().filter(|error| full.contains(&error.kind()))
}

/// Runs a collective `write` of the file at the absolute `path`. If the disk fills, parallel HDF5 can deadlock
/// in place of returning an error. Another thread then calls `on_full`, which must end the job.
pub(crate) fn guard<T>(
    path: &Path,
    is_reserved: bool,
    on_full: impl FnOnce(io::Error) + Send,
    write: impl FnOnce() -> T,
) -> io::Result<T> {
    let (writing, ended) = mpsc::channel::<()>();
    let interval = if is_reserved {
        PROBE_EVERY_IF_RESERVED
    } else {
        PROBE_EVERY
    };
    let watch = move || {
        let mut seen = Progress::now().operations;
        while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
            let is_stuck = move || Progress::now().operations == seen;
            if is_stuck()
                && let Some(error) = full_disk_error(path)
                && is_stuck()
            {
                return on_full(error);
            }
            seen = Progress::now().operations;
        }
    };
    std::thread::scope(move |scope| {
        // Dropping this ends the other thread.
        let _writing = writing;
        std::thread::Builder::new().spawn_scoped(scope, watch)?;
        Ok(write())
    })
}
