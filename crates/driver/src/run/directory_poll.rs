//! Looks at the output directory from a thread, so that a slow file system cannot hold up a step.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use splitmhd_io::{ClaimFile, STOP};

/// Looking more often would burden a shared file system.
const LOOK_EVERY: Duration = Duration::from_millis(500);

/// What has been seen in the directory. The thread ends when this is dropped.
#[derive(Default)]
pub(super) struct DirectoryPoll {
    has_stop_file: AtomicBool,
    is_lost: AtomicBool,
}

impl DirectoryPoll {
    pub fn start(claim: ClaimFile) -> std::io::Result<Arc<Self>> {
        let poll = Arc::<Self>::default();
        poll.look(&claim);
        let shared = Arc::downgrade(&poll);
        let thread = std::thread::Builder::new().name("directory".into());
        thread.spawn(move || {
            while shared.upgrade().map(|poll| poll.look(&claim)).is_some() {
                std::thread::sleep(LOOK_EVERY);
            }
        })?;
        Ok(poll)
    }

    fn look(&self, claim: &ClaimFile) {
        let has_stop_file = claim.sibling(STOP).exists();
        self.has_stop_file.store(has_stop_file, Relaxed);
        self.is_lost.store(claim.is_lost(), Relaxed);
    }

    pub fn has_stop_file(&self) -> bool {
        self.has_stop_file.load(Relaxed)
    }

    /// Whether the directory has been removed, or taken by another job.
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Relaxed)
    }
}
