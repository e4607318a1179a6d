//! One writer for each output directory. The system releases the lock when its holder dies, so a
//! file that a killed job left behind blocks nobody.
//!
//! It is an `fcntl` lock, since on GPFS `flock` does not reach other nodes. Closing any handle of
//! the file would release it, so the holder must not open the file again.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;

use crate::error::{During, IoError};

const NAME: &str = ".splitmhd.lock";

/// Ranks outlive a killed `mpirun` by a second or so.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// The type that `statfs` gives for NFS.
const NFS: i128 = 0x6969;

/// The right to write into a directory, until this is dropped.
pub(crate) struct Lock {
    path: PathBuf,
    file: File,
}

impl Lock {
    pub(crate) fn acquire(directory: &Path) -> Result<Self, IoError> {
        let path = directory.join(NAME);
        let began = Instant::now();
        loop {
            let opened = File::options().append(true).create(true).open(&path);
            let mut file = opened.during("write into", directory)?;
            match try_lock(&file) {
                Ok(true) if is_still_named(&file, &path) => {}
                Err(error) => log::warn!(
                    "cannot lock {} ({error}); make sure that no other job writes there",
                    directory.display()
                ),
                _ if began.elapsed() < LONGEST_WAIT => {
                    std::thread::sleep(Duration::from_millis(50));
                    continue;
                }
                _ => {
                    let holder = std::fs::read_to_string(&path).unwrap_or_default();
                    let path = directory.to_owned();
                    return Err(IoError::Locked { path, holder });
                }
            }
            // Only for the message above, so a failure does not matter.
            let _ = (file.set_len(0)).and_then(|()| file.write_all(holder().as_bytes()));
            return Ok(Self { path, file });
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if is_still_named(&self.file, &self.path) {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

/// False if another job has the lock; an error if the file system has no locks.
fn try_lock(file: &File) -> Result<bool, Errno> {
    // Release 0.1 holds a `flock`. Ours is given up at once: on NFS, the two kinds conflict.
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => return Ok(false),
        _ => drop(file.unlock()),
    }
    match fcntl_lock(file, FlockOperation::NonBlockingLockExclusive) {
        Err(Errno::AGAIN | Errno::ACCESS) => Ok(false),
        locked => locked.map(|()| true),
    }
}

/// Refuses a `file` that several ranks could not write together. On NFS, MPI-IO locks for every
/// write, and ROMIO aborts the job if it cannot.
pub(crate) fn check_for_mpi_io(file: &File) -> std::io::Result<()> {
    let is_nfs = rustix::fs::fstatfs(file).is_ok_and(|found| i128::from(found.f_type) == NFS);
    match is_nfs.then(|| fcntl_lock(file, FlockOperation::NonBlockingLockShared)) {
        Some(Err(error)) => Err(std::io::Error::other(format!(
            "it is on NFS without locks ({error}), which MPI-IO needs; use another file system, \
             or one rank with threads"
        ))),
        _ => Ok(()),
    }
}

/// False if the file has been removed since we opened it, perhaps to be made again by another job.
fn is_still_named(file: &File, path: &Path) -> bool {
    matches!((file.metadata(), path.metadata()), (Ok(a), Ok(b)) if a.ino() == b.ino())
}

fn holder() -> String {
    let host = rustix::system::uname()
        .nodename()
        .to_string_lossy()
        .into_owned();
    let process = format!("process {} on {host}", std::process::id());
    match std::env::var("SLURM_JOB_ID") {
        Ok(job) => format!("SLURM job {job}, {process}"),
        Err(_) => process,
    }
}
