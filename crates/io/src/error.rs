//! What can go wrong with a file.

use std::path::{Path, PathBuf};

/// A file that cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum IoError {
    #[error("cannot {action} {}: {cause}", path.display())]
    Access {
        action: &'static str,
        path: PathBuf,
        cause: String,
    },
    #[error("{} is not a splitmhd snapshot or checkpoint: it has no format_version", .0.display())]
    Foreign(PathBuf),
    #[error(
        "{} has format version {version}, which needs a later release of splitmhd",
        path.display()
    )]
    LaterFormat { path: PathBuf, version: u64 },
    #[error("{} has no /fields/{name}; its fields are [{}]", path.display(), present.join(", "))]
    MissingField {
        path: PathBuf,
        name: String,
        present: Vec<String>,
    },
    #[error(
        "/fields/{name} in {} has shape {shape:?}, but the grid needs {wanted:?}: \
         arrays are ordered (z, y, x), the reverse of grid.cells",
        path.display()
    )]
    WrongShape {
        path: PathBuf,
        name: String,
        shape: Vec<usize>,
        wanted: Vec<usize>,
    },
    #[error("/fields/{name} in {} does not hold real numbers", path.display())]
    NotNumbers { path: PathBuf, name: String },
    #[error("{} is damaged: {part} does not match its checksum", path.display())]
    Damaged { path: PathBuf, part: String },
    #[error("{}, line {line}: {cause}", path.display())]
    BadLine {
        path: PathBuf,
        line: usize,
        cause: String,
    },
    #[error("another job ({holder}) is writing into {}", path.display())]
    Locked { path: PathBuf, holder: String },
    /// An error that one rank met and all ranks report.
    #[error("{0}")]
    Shared(String),
}

/// Adds the action and the path to an error of the system or of HDF5.
pub(crate) trait During<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T, IoError>;
}

impl<T> During<T> for std::io::Result<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T, IoError> {
        self.map_err(|error| IoError::Access {
            action,
            path: path.to_owned(),
            cause: error.to_string(),
        })
    }
}

impl<T> During<T> for hdf5::Result<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T, IoError> {
        self.map_err(|error| std::io::Error::other(root_cause(&error)))
            .during(action, path)
    }
}

/// The innermost entry of HDF5's error stack, or the system's message if that entry quotes one.
fn root_cause(error: &hdf5::Error) -> String {
    let innermost = (error.stack()).and_then(|stack| Some(stack.last()?.desc().to_owned()));
    let text = innermost.unwrap_or_else(|| error.to_string());
    let quoted = text.split("error message = '").nth(1);
    let cause = quoted.and_then(|rest| rest.split('\'').next());
    cause.unwrap_or(&text).to_owned()
}
