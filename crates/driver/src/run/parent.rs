//! `parent.yaml`, which names the run that this one was started from.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use splitmhd_io::{Directory, PARENT};

use super::checkpoint::Checkpoint;

/// The file's first line, which tells it from a user's file of the same name.
const HEADING: &str = "# The run that this one was started from, written by splitmhd.\n";

/// This is a file format: a new key needs a default.
#[derive(Serialize, Deserialize)]
pub(crate) struct Parent {
    /// The absolute path of its directory.
    pub directory: String,
    /// The path from this run's directory, which still holds when both have been moved.
    pub relative: String,
    /// The name of the checkpoint's file.
    #[serde(default)]
    pub checkpoint: String,
    pub time: f64,
    pub step: u64,
}

/// The path without links and `..`, as far as it exists.
pub(super) fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |head: &Path| {
        let mut real = head.canonicalize().ok()?;
        real.extend(path.strip_prefix(head).ok()?);
        Some(real)
    };
    path.ancestors().find_map(resolve).unwrap_or(path)
}

impl Parent {
    /// `None` for a checkpoint in `directory` itself, whose run is being replaced.
    pub(super) fn of(checkpoint: &Checkpoint, directory: &Directory) -> Option<Self> {
        let (file, child) = (real_path(&checkpoint.path), real_path(directory.path()));
        let parent = file.parent().filter(|parent| *parent != child)?;
        let pairs = parent.components().zip(child.components());
        let shared = pairs.take_while(|(a, b)| a == b).count();
        let up = (child.components().skip(shared)).map(|_| Component::ParentDir);
        let relative: PathBuf = up.chain(parent.components().skip(shared)).collect();
        Some(Self {
            directory: parent.to_string_lossy().into(),
            relative: relative.to_string_lossy().into(),
            checkpoint: file.file_name()?.to_string_lossy().into(),
            time: checkpoint.state.clock.time,
            step: checkpoint.state.clock.step,
        })
    }

    /// The record in a directory, if splitmhd has written one there.
    pub(super) fn read(directory: &Directory) -> Option<Self> {
        let text = std::fs::read_to_string(directory.file(PARENT)).ok()?;
        serde_yaml::from_str(&text).ok()
    }

    pub(super) fn to_yaml(&self) -> String {
        HEADING.to_owned() + &serde_yaml::to_string(self).expect("plain data")
    }

    /// Whether the parent of the run in `child` is the directory with this real path.
    pub(super) fn is_at(&self, place: &Path, child: &Directory) -> bool {
        let moved_along = real_path(child.path()).join(&self.relative);
        [Path::new(&self.directory), &moved_along]
            .iter()
            .any(|known| real_path(known) == place)
    }
}
