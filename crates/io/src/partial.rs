//! Files that are written under a temporary name, and get their real one only when whole.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{During, IoError};

/// Starts the name of a file that is still being written.
pub(crate) const PARTIAL: &str = ".splitmhd-partial-";

/// A name that no host has seen before. NFS clients cache what a name leads to, so under a name
/// that is used again, one of them could open the previous file.
pub(crate) fn fresh_name(prefix: &str) -> String {
    format!("{prefix}{:016x}", RandomState::new().hash_one(()))
}

/// Where `path` is written first.
pub(crate) fn partial_path(path: &Path) -> PathBuf {
    path.with_file_name(fresh_name(PARTIAL))
}

/// Gives a synced file its real name, durably.
pub(crate) fn publish(partial: &Path, path: &Path) -> io::Result<()> {
    fs::rename(partial, path)?;
    // Not every file system can sync a directory.
    let _ = File::open(path.with_file_name(".")).and_then(|directory| directory.sync_all());
    Ok(())
}

/// Removes a partial file, and frees its space even if some rank still has it open.
pub(crate) fn discard(partial: &Path) {
    let _ = File::options().write(true).truncate(true).open(partial);
    let _ = fs::remove_file(partial);
}

/// Writes a small file so that it is either whole and new, or as it was. Returns it, still open.
pub fn replace_file(path: &Path, text: &str) -> Result<File, IoError> {
    let partial = partial_path(path);
    let written = File::create(&partial).and_then(|mut file| {
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        publish(&partial, path).map(|()| file)
    });
    if written.is_err() {
        let _ = fs::remove_file(&partial);
    }
    written.during("write", path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_temporary_name_is_used_twice() {
        let names = (0..1000).map(|_| partial_path(Path::new("out/a.h5")));
        assert_eq!(names.collect::<std::collections::HashSet<_>>().len(), 1000);
    }
}
