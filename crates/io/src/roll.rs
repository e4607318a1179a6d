//! A job's own file in its output directory, which serves three ends. Every rank opens it to
//! show that it can write there. The job owns the directory for as long as the file is in it.
//! And in a stall, when MPI is of no use, the ranks that are still alive sign it.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use splitmhd_domain::Awaited;

/// Starts the file's name.
pub(crate) const ROLL: &str = ".splitmhd-job-";

/// Each rank has a line of this many bytes.
const LINE: usize = 48;

/// What a rank says of itself in a stall.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Answer {
    /// What it is waiting for.
    pub awaited: Awaited,
    /// The exchanges of ghost cells that it has begun.
    pub exchanges: u64,
}

/// The way to that file. Using it needs no MPI.
#[derive(Clone, Debug)]
pub struct Roll(PathBuf);

impl Roll {
    pub(crate) fn new(path: &Path) -> io::Result<Self> {
        // Another thread may use it while the working directory is changed for a write.
        std::path::absolute(path).map(Self)
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Opening, unlike looking, makes an NFS client ask the server.
    pub(crate) fn open(&self) -> io::Result<File> {
        File::options().read(true).write(true).open(&self.0)
    }

    /// Whether an error in using the file means that it has been removed.
    pub fn is_gone(error: &io::Error) -> bool {
        matches!(
            error.kind(),
            io::ErrorKind::NotFound | io::ErrorKind::StaleNetworkFileHandle
        )
    }

    /// Enters a rank's answer, or withdraws it.
    pub fn sign(&self, rank: usize, answer: Option<Answer>) -> io::Result<()> {
        let words = answer.map(|answer| format!("{} {}", answer.awaited.code(), answer.exchanges));
        let line = format!("{:1$}\n", words.unwrap_or_default(), LINE - 1);
        (self.open()?).write_all_at(line.as_bytes(), (rank * LINE) as u64)
    }

    /// The answer of each rank that has given one.
    pub fn answers(&self, ranks: usize) -> io::Result<Vec<Option<Answer>>> {
        let answer = |line: &[u8]| {
            let (code, exchanges) = str::from_utf8(line).ok()?.trim().split_once(' ')?;
            Some(Answer {
                awaited: Awaited::from_code(code.parse().ok()?),
                exchanges: exchanges.parse().ok()?,
            })
        };
        let mut answers: Vec<_> = fs::read(&self.0)?.chunks(LINE).map(answer).collect();
        answers.resize(ranks, None);
        Ok(answers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_are_read_back_until_they_are_withdrawn() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let roll = Roll::new(file.path()).unwrap();
        let answer = Some(Answer {
            awaited: Awaited::Neighbour(1 << 24),
            exchanges: u64::MAX,
        });
        for (rank, answer) in [(2, answer), (0, answer), (0, None)] {
            roll.sign(rank, answer).unwrap();
        }
        assert_eq!(roll.answers(4).unwrap(), [None, None, answer, None]);
    }
}
