//! What a checkpoint holds beyond a snapshot, and the search for a sound one.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use splitmhd_core::State;
use splitmhd_io::{IoError, Snapshot};

use super::changes;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::simulation::{Clock, Plan, Totals};

/// The JSON in `/restart`. This is part of the file format: a new key needs a default.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct RunState {
    pub clock: Clock,
    pub totals: Totals,
    pub written: Written,
}

/// How far the outputs have got.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Written {
    /// The number of the next snapshot.
    pub snapshots: u64,
    pub last_snapshot_step: Option<u64>,
    pub last_history_step: Option<u64>,
}

/// A checkpoint that has passed its checksums and fits the configuration.
pub(super) struct Checkpoint {
    pub path: PathBuf,
    pub state: RunState,
}

/// A file's soundness: the damage that was found, or what was read.
type Sound<T> = std::result::Result<T, String>;

impl Checkpoint {
    /// Checks a file. An error means that it is sound, but not for this run. Collective.
    pub fn open(job: &Job, plan: &Plan, path: &Path) -> Result<Sound<Self>> {
        let state = match job.on_root(|| read_state(plan, path))? {
            Ok(state) => state,
            Err(damage) => return Ok(Err(damage)),
        };
        let block = plan.layout.block(job.world.rank());
        let verdict = Snapshot::verify_together(&job.world, path, &State::NAMES, &block);
        let path = path.to_owned();
        Ok(verdict
            .map(|()| Self { path, state })
            .map_err(|damage| damage.to_string()))
    }
}

fn read_state(plan: &Plan, path: &Path) -> Result<Sound<RunState>> {
    // The checksum comes first, so that a damaged configuration is not taken for a changed one.
    let header = match Snapshot::open(path).and_then(|file| file.verify_header().map(|()| file)) {
        Ok(file) => file.header,
        Err(error @ IoError::LaterFormat { .. }) => return Err(Error::input(error)),
        Err(damage) => return Ok(Err(damage.to_string())),
    };
    let name = path.display();
    let Some(restart) = header.restart else {
        return Ok(Err(format!(
            "{name} is a snapshot, not a checkpoint; `problem: {{type: file}}` starts from those"
        )));
    };
    changes::check(&header.config, &plan.config, path)?;
    Ok(serde_json::from_str(&restart).map_err(|error| format!("{name}: /restart: {error}")))
}
