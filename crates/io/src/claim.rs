//! A job's own file in its output directory. Every rank opens it to show that it can write there,
//! and the job owns the directory for as long as the file is in it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// Starts the names of the file and of its job's heartbeats.
pub(crate) const CLAIM: &str = ".splitmhd-job-";

/// The path of that file. Using it needs no MPI.
#[derive(Clone, Debug)]
pub struct ClaimFile(PathBuf);

impl ClaimFile {
    pub(crate) fn new(path: &Path) -> io::Result<Self> {
        // Another thread may use it while the working directory is changed for a write.
        std::path::absolute(path).map(Self)
    }

    /// The path of another file in the same directory.
    pub fn sibling(&self, name: &str) -> PathBuf {
        self.0.with_file_name(name)
    }

    /// Whether the file has been removed, so that the directory is no longer this job's.
    pub fn is_lost(&self) -> bool {
        self.open().is_err_and(|error| is_gone(&error))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn name(&self) -> &str {
        let name = self.0.file_name().and_then(|name| name.to_str());
        name.expect("a name that we made")
    }

    /// Unlike `stat`, opening a file makes an NFS client ask the server.
    pub(crate) fn open(&self) -> io::Result<File> {
        File::options().read(true).write(true).open(&self.0)
    }
}

/// Whether an error in using a file means that it has been removed.
pub(crate) fn is_gone(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::NotFound | io::ErrorKind::StaleNetworkFileHandle
    )
}
