//! What a checkpoint holds beyond a snapshot, and whether it can be continued.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use splitmhd_config::Config;
use splitmhd_fields::Field;
use splitmhd_grid::Grid;
use splitmhd_io::{Integrity, Snapshot, Table};
use splitmhd_simulation::{Clock, Error, Job, Plan, Result, Totals, agree};

use super::changes;
use super::definitions::{self, Definitions};

/// The JSON in `/restart`. This is part of the file format: a new key needs a default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RunState {
    pub clock: Clock,
    pub totals: Totals,
    pub written: Written,
}

/// How far the outputs have got.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Written {
    /// The number of the next snapshot.
    snapshots: u64,
    last_snapshot_step: Option<u64>,
    pub last_history_step: Option<u64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    streams: BTreeMap<String, Count>,
    /// Their rows, which [`Count`] calls files.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub histograms: BTreeMap<String, Count>,
    /// Of every name that the outputs have had, even if a restart has dropped it since.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub definitions: Definitions,
}

/// How far one series of files has got.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Count {
    /// The number of its next file.
    pub files: u64,
    pub last_step: Option<u64>,
}

impl Written {
    /// For the stream or the species with this name, or else the snapshots.
    pub fn count(&self, stream: Option<&str>) -> Count {
        match stream {
            None => Count {
                files: self.snapshots,
                last_step: self.last_snapshot_step,
            },
            Some(name) => self.streams.get(name).copied().unwrap_or_default(),
        }
    }

    pub fn add_file(&mut self, series: Option<&str>, step: u64) {
        let (files, last_step) = (self.count(series).files + 1, Some(step));
        match series {
            None => (self.snapshots, self.last_snapshot_step) = (files, last_step),
            Some(name) => drop(self.streams.insert(name.into(), Count { files, last_step })),
        }
    }
}

/// A checkpoint that has passed its checksums and fits the configuration.
pub(super) struct Checkpoint {
    pub path: PathBuf,
    pub state: RunState,
    pub grid: Grid,
    /// The settings that wrote it.
    pub config: Config,
}

/// A file's soundness: the damage that was found, or what was read.
type Sound<T> = std::result::Result<T, String>;

impl Checkpoint {
    /// Checks a file. An error means that it is not for this run, or that some host cannot read
    /// it as the others do. Collective.
    pub fn open(job: &Job, plan: &Plan, path: &Path, regrids: bool) -> Result<Sound<Self>> {
        // The checksums come first, so that a damaged configuration is not taken for a changed one.
        if let Integrity::Damaged(damage) =
            splitmhd_io::check_integrity(&job.world, path).map_err(Error::input)?
        {
            return Ok(Err(damage.to_string()));
        }
        let state = job.on_root(|| read_state(plan, path, regrids))?;
        let grid = match regrids && state.is_ok() {
            true => {
                agree(&job.world, Snapshot::open(path).map_err(Error::input))?
                    .header
                    .grid
            }
            false => plan.grid,
        };
        let path = path.to_owned();
        Ok(state.map(|(state, config)| Self {
            path,
            state,
            grid,
            config: stored_config(&config, plan),
        }))
    }
}

/// A configuration that this release cannot read is still compared key by key, by [`changes`].
fn stored_config(yaml: &str, plan: &Plan) -> Config {
    Config::from_stored(yaml).unwrap_or_else(|_| plan.config.clone())
}

/// The run's state, and its configuration.
fn read_state(plan: &Plan, path: &Path, regrids: bool) -> Result<Sound<(RunState, String)>> {
    let file = Snapshot::open(path).map_err(Error::input)?;
    let (fields, header) = (file.field_names(), file.header.clone());
    let name = path.display();
    let Some(restart) = header.restart else {
        return Ok(Err(format!(
            "{name} is a snapshot, not a checkpoint; `problem: {{type: file}}` starts from those"
        )));
    };
    let config = stored_config(&header.config, plan);
    let state_names = Field::state_names(header.grid.geometry).map(String::from);
    let mut needed = state_names.iter().chain(config.tracers.keys());
    if let Some(lost) = needed.find(|name| !fields.contains(name)) {
        return Ok(Err(format!("{name} has no /fields/{lost}")));
    }
    let tables = file.tables().unwrap_or_default();
    let is_stored = |species: &&String| {
        tables
            .iter()
            .any(|table| table.place == Table::place_in_checkpoint(species))
    };
    if let Some(lost) = config.particles.keys().find(|species| !is_stored(species)) {
        return Ok(Err(format!(
            "{name} has no /{}",
            Table::place_in_checkpoint(lost)
        )));
    }
    let mut continued = plan.config.clone();
    continued.continue_from(&config);
    changes::check(&header.config, &continued, path, regrids)?;
    let mut state: RunState = match serde_json::from_str(&restart) {
        Ok(state) => state,
        Err(error) => return Ok(Err(format!("{name}: /restart: {error}"))),
    };
    // Earlier releases did not record them.
    state.written.definitions.extend(definitions::of(&config));
    Ok(Ok((state, header.config)))
}
