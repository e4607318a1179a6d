//! One writer for each output directory. The system releases the lock when its holder dies, so a
//! file that a killed job left behind blocks nobody.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{During, IoError};

const NAME: &str = ".splitmhd.lock";

/// Ranks outlive a killed `mpirun` by a second or so.
const PATIENCE: Duration = Duration::from_secs(3);

/// The right to write into a directory, until this is dropped.
pub(crate) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    pub(crate) fn acquire(directory: &Path) -> Result<Self, IoError> {
        let path = directory.join(NAME);
        let began = Instant::now();
        loop {
            let opened = File::options().append(true).create(true).open(&path);
            let mut file = opened.during("write into", directory)?;
            match file.try_lock() {
                Ok(()) if is_still_named(&file, &path) => {}
                Err(TryLockError::Error(error)) => log::warn!(
                    "cannot lock {} ({error}); make sure that no other job writes there",
                    directory.display()
                ),
                _ if began.elapsed() < PATIENCE => {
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
            return Ok(Self { path, _file: file });
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
    }
}

/// False if the previous holder removed the file between our opening and our locking it.
fn is_still_named(file: &File, path: &Path) -> bool {
    matches!((file.metadata(), path.metadata()), (Ok(a), Ok(b)) if a.ino() == b.ino())
}

fn holder() -> String {
    let process = std::process::id();
    match std::env::var("SLURM_JOB_ID") {
        Ok(job) => format!("SLURM job {job}, process {process}"),
        Err(_) => format!("process {process}"),
    }
}
