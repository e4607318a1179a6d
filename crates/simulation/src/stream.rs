//! The series of files that a run writes.

use splitmhd_config::{Config, Precision};
use splitmhd_fields::Field;
use splitmhd_grid::{Grid, Reduction};
use splitmhd_io::{Family, Storage};

use crate::error::{Error, Result};

/// The snapshots, or an entry of `output.streams`.
#[derive(Clone, Debug)]
pub struct Stream {
    /// `None` for the snapshots.
    pub name: Option<String>,
    /// Simulation time between files; `None` leaves only the first and the last.
    pub every: Option<f64>,
    pub fields: Vec<Field>,
    pub storage: Storage,
    pub view: Reduction,
}

fn storage(precision: Precision, compression: u8) -> Storage {
    let precision = match precision {
        Precision::F32 => 4,
        Precision::F64 => 8,
    };
    Storage {
        precision,
        compression,
    }
}

impl Stream {
    /// The snapshots, and then the others.
    pub(crate) fn all(config: &Config, grid: &Grid) -> Result<Vec<Self>> {
        let output = &config.output;
        let mut streams = vec![Self {
            name: None,
            every: output.snapshot_every,
            fields: config.fields_named(&output.fields),
            storage: storage(output.precision, output.compression),
            view: Reduction::none(grid),
        }];
        for (name, stream) in &output.streams {
            streams.push(Self {
                name: Some(name.clone()),
                every: Some(stream.every),
                fields: config.fields_named(stream.fields.as_ref().unwrap_or(&output.fields)),
                storage: storage(
                    stream.precision.unwrap_or(output.precision),
                    stream.compression.unwrap_or(output.compression),
                ),
                view: stream.reduction(name, grid).map_err(Error::input)?,
            });
        }
        Ok(streams)
    }

    pub fn family(&self) -> Family<'_> {
        self.name.as_deref().map_or(Family::SNAPSHOTS, Family::of)
    }

    /// An upper estimate of the size of one file.
    pub fn file_bytes(&self, grid: &Grid) -> u128 {
        self.storage
            .file_bytes(&self.view.apply(grid), self.fields.len())
    }
}
