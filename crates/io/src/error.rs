//! What can go wrong with a file.

use std::path::{Path, PathBuf};

use splitmhd_domain::World;

/// A file that cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum IoError {
    /// The system refused. This says nothing about the file's contents.
    #[error("cannot {action} {}: {cause}", path.display())]
    Access {
        action: &'static str,
        path: PathBuf,
        cause: String,
    },
    /// HDF5 could make no sense of the bytes that it was given.
    #[error("cannot {action} {}: {cause}", path.display())]
    Malformed {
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
    #[error("{} has no /fields/{name}; {instead}", path.display())]
    MissingField {
        path: PathBuf,
        name: String,
        instead: String,
    },
    #[error("/fields/{name} in {} {fault}", path.display())]
    BadField {
        path: PathBuf,
        name: String,
        fault: String,
    },
    #[error("{} is damaged: {part} does not match its checksum", path.display())]
    Damaged { path: PathBuf, part: String },
    #[error(
        "{} is not the same file for {} and {}: they read {part} differently. All ranks need one \
         file system, or identical copies",
        path.display(), readers[0], readers[1]
    )]
    Differs {
        path: PathBuf,
        part: String,
        readers: [String; 2],
    },
    #[error("{}, line {line}: {cause}", path.display())]
    BadLine {
        path: PathBuf,
        line: usize,
        cause: String,
    },
    #[error("another job ({holder}) is writing into {}", path.display())]
    Locked { path: PathBuf, holder: String },
    #[error(
        "this job no longer owns {}, and writes nothing more: the directory was removed, moved or \
         taken by another job ({cause})",
        path.display()
    )]
    Disowned { path: PathBuf, cause: String },
    /// An error that one rank met and all ranks report.
    #[error("{message}")]
    Shared { message: String, is_damage: bool },
}

impl IoError {
    pub(crate) fn access(action: &'static str, path: &Path, cause: &std::io::Error) -> Self {
        Self::Access {
            action,
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }

    /// Whether the fault lies in the bytes that were read, and not in getting at them.
    pub fn is_damage(&self) -> bool {
        match self {
            Self::Malformed { .. } | Self::Damaged { .. } | Self::Foreign(_) => true,
            Self::MissingField { .. } | Self::BadField { .. } => true,
            Self::Shared { is_damage, .. } => *is_damage,
            _ => false,
        }
    }
}

/// Makes the ranks fail together: all get the error of the lowest rank that has one, with its
/// rank and host. It counts as damage only if no rank had another kind.
pub(crate) fn agree<T>(world: &World, result: Result<T, IoError>) -> Result<T, IoError> {
    let own = result.as_ref().err();
    let first = |error: Option<&IoError>| {
        let message = error.map(|error| world.tag(error));
        world.first_text(message.as_deref())
    };
    let Some(any) = first(own) else {
        return result;
    };
    if world.size() == 1 {
        return result;
    }
    let other = first(own.filter(|error| !error.is_damage()));
    Err(IoError::Shared {
        is_damage: other.is_none(),
        message: other.unwrap_or(any),
    })
}

/// Runs `act` on rank 0 alone, and gives every rank its error.
pub(crate) fn on_root<T>(
    world: &World,
    act: impl FnOnce() -> Result<T, IoError>,
) -> Result<Option<T>, IoError> {
    agree(world, world.is_root().then(act).transpose())
}

/// Adds the action and the path to an error of the system or of HDF5.
pub(crate) trait During<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T, IoError>;
}

impl<T> During<T> for std::io::Result<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T, IoError> {
        self.map_err(|error| IoError::access(action, path, &error))
    }
}

impl<T> During<T> for hdf5::Result<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T, IoError> {
        self.or_else(|error| {
            let text = innermost(&error);
            match between(&text, "error message = '", "'") {
                Some(cause) => Err(std::io::Error::other(cause)).during(action, path),
                None => Err(IoError::Malformed {
                    action,
                    path: path.to_owned(),
                    cause: in_plain_words(&text),
                }),
            }
        })
    }
}

/// The innermost entry of HDF5's error stack, which quotes the system's message if it has one.
fn innermost(error: &hdf5::Error) -> String {
    let entry = (error.stack()).and_then(|stack| Some(stack.last()?.desc().to_owned()));
    entry.unwrap_or_else(|| error.to_string())
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    text.split(before).nth(1)?.split(after).next()
}

fn in_plain_words(text: &str) -> String {
    let sizes =
        between(text, "truncated file: eof = ", ",").zip(between(text, "stored_eof = ", ","));
    match sizes {
        Some((has, needs)) => format!("it is truncated, to {has} of its {needs} bytes"),
        None if text.contains("signature not found") => "it is not an HDF5 file".into(),
        None if text.contains("inflate") => format!("its compressed data are corrupt ({text})"),
        None => text.to_owned(),
    }
}
