//! How ranks tell each other that they are alive in a stall, when MPI is of no use.
//!
//! A heartbeat is an empty file whose name says it all. No two ranks write into one file, which NFS
//! does not keep coherent, and one listing of the directory reads every heartbeat.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use splitmhd_domain::Awaited;

use crate::claim::ClaimFile;

/// What a rank says of itself while the job makes no progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heartbeat {
    /// Whose it is.
    pub rank: usize,
    /// What the rank is waiting for.
    pub awaited: Awaited,
    /// The exchanges of ghost cells that it has begun.
    pub exchanges: u64,
    /// The seconds without progress that it asks the job to allow.
    pub limit: u64,
}

impl Heartbeat {
    /// Shows it to the other ranks, unless the job has lost its directory.
    pub fn publish(&self, claim: &ClaimFile) -> io::Result<()> {
        claim.open()?;
        File::create(self.path(claim)).map(drop)
    }

    /// Takes it back.
    pub fn withdraw(&self, claim: &ClaimFile) -> io::Result<()> {
        fs::remove_file(self.path(claim))
    }

    /// Those of the job's ranks, in the order of the ranks. A rank has two while it replaces one.
    pub fn list(claim: &ClaimFile) -> io::Result<Vec<Self>> {
        let mut heartbeats = Vec::new();
        for entry in fs::read_dir(claim.sibling("."))? {
            let name = entry?.file_name();
            let numbers = name
                .to_str()
                .and_then(|name| name.strip_prefix(claim.name()));
            heartbeats.extend(numbers.and_then(Self::parse));
        }
        heartbeats.sort_by_key(|heartbeat| heartbeat.rank);
        Ok(heartbeats)
    }

    fn path(&self, claim: &ClaimFile) -> PathBuf {
        let (job, awaited) = (claim.name(), self.awaited.code());
        let (rank, exchanges, limit) = (self.rank, self.exchanges, self.limit);
        claim.sibling(&format!("{job}-{rank}-{awaited}-{exchanges}-{limit}"))
    }

    fn parse(numbers: &str) -> Option<Self> {
        let mut numbers = numbers.strip_prefix('-')?.split('-');
        Some(Self {
            rank: numbers.next()?.parse().ok()?,
            awaited: Awaited::from_code(numbers.next()?.parse().ok()?),
            exchanges: numbers.next()?.parse().ok()?,
            limit: numbers.next()?.parse().ok()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heartbeats_are_listed_for_their_own_job_until_they_are_withdrawn() {
        let scratch = tempfile::tempdir().unwrap();
        let [own, other] = ["a", "b"].map(|job| ClaimFile::new(&scratch.path().join(job)).unwrap());
        let [first, second, third] = [0, 2, 10].map(|rank| Heartbeat {
            rank,
            awaited: Awaited::Neighbour(1 << 24),
            exchanges: u64::MAX,
            limit: 640,
        });
        File::create(own.path()).unwrap();
        for heartbeat in [third, first, second] {
            heartbeat.publish(&own).unwrap();
        }
        first.withdraw(&own).unwrap();
        assert_eq!(Heartbeat::list(&own).unwrap(), [second, third]);
        assert!(other.is_lost() && first.publish(&other).is_err());
        assert_eq!(Heartbeat::list(&other).unwrap(), []);
    }
}
