//! The names in an output directory, and safe ways to replace and remove its files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{During, IoError};
use crate::lock::Lock;

/// The resolved configuration.
pub const CONFIG: &str = "config.yaml";
/// Volume integrals and extrema against time.
pub const HISTORY: &str = "history.csv";
/// How the last job ended.
pub const SUMMARY: &str = "summary.json";
/// The time series of snapshots.
pub const XDMF: &str = "snapshots.xdmf";
/// The file with which a user asks a run to stop.
pub const STOP: &str = "STOP";

/// Starts the name of a file that is still being written.
const PARTIAL: &str = ".splitmhd-partial-";

/// A family of numbered HDF5 files: its prefix and its least number of digits.
struct Family(&'static str, usize);
const SNAPSHOTS: Family = Family("snapshot_", 5);
const CHECKPOINTS: Family = Family("checkpoint_", 9);

impl Family {
    fn name(&self, number: u64) -> String {
        format!("{}{number:0width$}.h5", self.0, width = self.1)
    }

    fn list(&self, directory: &Path) -> Result<Vec<(u64, PathBuf)>, IoError> {
        let numbered = |name: &String| {
            let digits = name.strip_prefix(self.0)?.strip_suffix(".h5")?;
            let number = digits.parse().ok()?;
            (self.name(number) == *name).then(|| (number, directory.join(name)))
        };
        let mut files: Vec<_> = names_in(directory)?.iter().filter_map(numbered).collect();
        files.sort();
        Ok(files)
    }
}

fn names_in(directory: &Path) -> Result<Vec<String>, IoError> {
    let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into());
    let names = fs::read_dir(directory).and_then(|entries| entries.map(name).collect());
    names.during("read the directory", directory)
}

/// The snapshots in a directory with their numbers, oldest first.
pub fn list_snapshots(directory: &Path) -> Result<Vec<(u64, PathBuf)>, IoError> {
    SNAPSHOTS.list(directory)
}

/// The checkpoints in a directory with their steps, oldest first.
pub fn list_checkpoints(directory: &Path) -> Result<Vec<(u64, PathBuf)>, IoError> {
    CHECKPOINTS.list(directory)
}

/// Where `path` is written first. The process id keeps a dying job out of its successor's file.
pub(crate) fn partial_path(path: &Path, process: u32) -> PathBuf {
    path.with_file_name(format!("{PARTIAL}{process}"))
}

/// Gives a synced file its real name, durably.
pub(crate) fn publish(partial: &Path, path: &Path) -> io::Result<()> {
    fs::rename(partial, path)?;
    // Not every file system can sync a directory.
    let _ = File::open(path.with_file_name(".")).and_then(|directory| directory.sync_all());
    Ok(())
}

/// Writes a small file so that it is either whole and new, or as it was.
pub fn replace_file(path: &Path, text: &str) -> Result<(), IoError> {
    let partial = partial_path(path, std::process::id());
    let written = File::create(&partial).and_then(|mut file| {
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        publish(&partial, path)
    });
    if written.is_err() {
        let _ = fs::remove_file(&partial);
    }
    written.during("write", path)
}

/// An output directory, which need not exist yet.
pub struct Directory {
    path: PathBuf,
    lock: Option<Lock>,
}

impl Directory {
    /// Names a directory without touching it.
    pub fn new(path: &Path) -> Self {
        let path = path.to_owned();
        Self { path, lock: None }
    }

    /// Where the directory is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The path of a file in it.
    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// The path of a numbered snapshot.
    pub fn snapshot(&self, number: u64) -> PathBuf {
        self.file(&SNAPSHOTS.name(number))
    }

    /// The path of a step's checkpoint.
    pub fn checkpoint(&self, step: u64) -> PathBuf {
        self.file(&CHECKPOINTS.name(step))
    }

    /// Creates the directory if need be, and keeps other jobs out until this is dropped.
    pub fn claim(&mut self) -> Result<(), IoError> {
        if self.lock.is_none() {
            fs::create_dir_all(&self.path).during("create the directory", &self.path)?;
            self.lock = Some(Lock::acquire(&self.path)?);
        }
        Ok(())
    }

    /// Whether this process has claimed the directory.
    pub fn is_claimed(&self) -> bool {
        self.lock.is_some()
    }

    /// The files that have the names of a run's results.
    pub fn results(&self) -> Result<Vec<PathBuf>, IoError> {
        let numbered = [list_snapshots(&self.path)?, list_checkpoints(&self.path)?].concat();
        let fixed = [HISTORY, XDMF, SUMMARY, CONFIG].map(|name| self.file(name));
        let numbered = numbered.into_iter().map(|(_, path)| path);
        let present = fixed.into_iter().filter(|path| path.exists());
        Ok(numbered.chain(present).collect())
    }

    /// Removes a file, if it is there.
    pub fn remove(&self, path: &Path) -> Result<(), IoError> {
        match fs::remove_file(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed.during("remove", path),
        }
    }

    /// Removes what killed jobs were in the middle of writing.
    pub fn remove_partial_files(&self) -> Result<(), IoError> {
        let names = names_in(&self.path)?;
        let mut partial = names.iter().filter(|name| name.starts_with(PARTIAL));
        partial.try_for_each(|name| self.remove(&self.file(name)))
    }

    /// Takes a file out of the run without losing it, by adding `label` to its name.
    pub fn set_aside(&self, path: &Path, label: &str) -> Result<PathBuf, IoError> {
        let mut aside = PathBuf::from(format!("{}.{label}", path.display()));
        let mut copies = 1;
        while aside.exists() {
            copies += 1;
            aside = PathBuf::from(format!("{}.{label}{copies}", path.display()));
        }
        fs::rename(path, &aside).during("rename", path)?;
        Ok(aside)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_exact_names_count_as_results() {
        let scratch = tempfile::tempdir().unwrap();
        let ours = ["snapshot_99999.h5", "snapshot_100000.h5", HISTORY];
        let theirs = [
            "snapshot_1.h5",
            "snapshot_+0001.h5",
            "snapshot_00001.h5.bak",
        ];
        let directory = Directory::new(scratch.path());
        for name in ours.iter().chain(&theirs) {
            replace_file(&directory.file(name), "").unwrap();
        }
        let expected = ours.map(|name| directory.file(name));
        assert_eq!(directory.results().unwrap(), expected);
    }

    #[test]
    fn a_file_set_aside_never_replaces_another() {
        let scratch = tempfile::tempdir().unwrap();
        let directory = Directory::new(scratch.path());
        let aside = ["first", "second"].map(|text| {
            replace_file(&directory.snapshot(1), text).unwrap();
            directory.set_aside(&directory.snapshot(1), "old").unwrap()
        });
        let texts = aside.map(|path| fs::read_to_string(path).unwrap());
        assert_eq!(texts, ["first", "second"]);
    }
}
