//! Tables of particles: a group with one array for each column, in the order of the ids.

use std::ops::Range;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, File};
use splitmhd_domain::{Awaited, World};
use splitmhd_grid::Region;

use crate::alignment::padded;
use crate::checksum;
use crate::error::{During, IoError, agree};
use crate::field_file::FieldFile;
use crate::h5::{self, Transfer};
use crate::slab::SLAB_CELLS;

/// The one column that holds whole numbers.
const ID: &str = "id";

/// The shape of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// Its group in the file.
    pub place: String,
    /// The names of its arrays.
    pub columns: Vec<String>,
    /// The particles in it.
    pub rows: usize,
    /// The particles of the species that have left the grid.
    pub left: u64,
}

impl Table {
    /// The group of the one table in a species' own file.
    pub const ALONE: &str = "particles";
    /// The group under which a checkpoint has a table for each species.
    const IN_CHECKPOINT: &str = "species";

    /// The place of a species in a checkpoint.
    pub fn place_in_checkpoint(species: &str) -> String {
        format!("{}/{species}", Self::IN_CHECKPOINT)
    }

    /// An upper estimate of the bytes that a table takes in a file.
    pub fn bytes(rows: u64, columns: usize) -> u128 {
        padded(8 * u128::from(rows)) * columns as u128 + 1024
    }

    pub(crate) fn create(&self, file: &File) -> hdf5::Result<()> {
        let group = file.create_group(&self.place)?;
        h5::set(&group, "left", self.left as i64)?;
        for name in &self.columns {
            let builder = if name == ID {
                group.new_dataset::<i64>()
            } else {
                group.new_dataset::<f64>()
            };
            let builder = builder
                .alloc_time(Some(AllocTime::Early))
                .fill_time(FillTime::Never);
            let dataset = builder.shape(self.rows).create(name.as_str())?;
            h5::set(&dataset, "checksum", 0_u64)?;
        }
        Ok(())
    }

    /// The rows that one of several readers takes.
    fn share(&self, place: usize, readers: usize) -> Range<usize> {
        self.rows * place / readers..self.rows * (place + 1) / readers
    }
}

fn region_of(rows: Range<usize>) -> Region {
    Region {
        start: [rows.start, 0, 0],
        cells: [rows.len(), 1, 1],
    }
}

fn checksum_of(first: usize, values: &[f64]) -> u64 {
    checksum::of_words(first as u64, values.iter().map(|value| value.to_bits()))
}

/// Writes this rank's `values` of a column, which begin at the row `first`. Returns their share of
/// its checksum. Collective.
pub(crate) fn write_column(
    world: &World,
    (transfer, dataset): (&Transfer, &Dataset),
    name: &str,
    (first, values): (usize, &[f64]),
) -> hdf5::Result<u64> {
    // Every rank makes as many collective calls as the rank with the most slabs.
    for slab in 0..world.max(values.len().div_ceil(SLAB_CELLS) as f64) as usize {
        let [start, end] = [slab, slab + 1].map(|slab| values.len().min(slab * SLAB_CELLS));
        let (region, values) = (region_of(first + start..first + end), &values[start..end]);
        Awaited::File.during(|| match name {
            ID => transfer.write(
                dataset,
                &region,
                &Vec::from_iter(values.iter().map(|&id| id as i64)),
            ),
            _ => transfer.write(dataset, &region, values),
        })?;
    }
    Ok(checksum_of(first, values))
}

impl FieldFile {
    /// The file's tables.
    pub fn tables(&self) -> Result<Vec<Table>, IoError> {
        let describe = |place: String| {
            let group = self.file.group(&place)?;
            let (rows, left) = (group.dataset(ID)?.size(), h5::get(&group, "left")?);
            Ok(Table {
                columns: group.member_names()?,
                place,
                rows,
                left,
            })
        };
        let list = || {
            let mut places = Vec::from_iter(
                self.file
                    .link_exists(Table::ALONE)
                    .then(|| Table::ALONE.to_owned()),
            );
            if self.file.link_exists(Table::IN_CHECKPOINT) {
                let species = self.file.group(Table::IN_CHECKPOINT)?.member_names()?;
                places.extend(species.iter().map(|name| Table::place_in_checkpoint(name)));
            }
            places
                .into_iter()
                .map(describe)
                .collect::<hdf5::Result<_>>()
        };
        list().during("read", &self.path)
    }

    /// Some rows of a column.
    pub fn read_column(
        &self,
        table: &Table,
        name: &str,
        rows: Range<usize>,
    ) -> Result<Vec<f64>, IoError> {
        let dataset = self.file.dataset(&format!("{}/{name}", table.place));
        dataset
            .and_then(|dataset| h5::read_region(&dataset, &region_of(rows)))
            .during("read", &self.path)
    }

    /// The share of a column's checksum that falls to one of several readers.
    pub(crate) fn column_sum(
        &self,
        table: &Table,
        name: &str,
        place: usize,
        readers: usize,
    ) -> Result<u64, IoError> {
        let rows = table.share(place, readers);
        rows.clone().step_by(SLAB_CELLS).try_fold(0, |sum, first| {
            let values = self.read_column(table, name, first..rows.end.min(first + SLAB_CELLS))?;
            Ok(checksum_of(first, &values).wrapping_add(sum))
        })
    }

    /// Refuses a column whose checksum is not `found`.
    pub(crate) fn confirm_column(
        &self,
        table: &Table,
        name: &str,
        found: u64,
    ) -> Result<(), IoError> {
        let part = format!("/{}/{name}", table.place);
        let stored = self
            .file
            .dataset(&part)
            .and_then(|dataset| h5::get::<u64>(&dataset, "checksum"));
        match stored.during("read", &self.path)? == found {
            true => Ok(()),
            false => Err(IoError::Damaged {
                path: self.path.clone(),
                part,
            }),
        }
    }

    /// Checks every column of every table.
    pub fn verify_tables(&self) -> Result<(), IoError> {
        for table in self.tables()? {
            for name in &table.columns {
                self.confirm_column(&table, name, self.column_sum(&table, name, 0, 1)?)?;
            }
        }
        Ok(())
    }

    /// This rank's even share of a column, checked against its checksum. Collective.
    pub fn read_share(
        &self,
        world: &World,
        table: &Table,
        name: &str,
    ) -> Result<Vec<f64>, IoError> {
        let rows = table.share(world.rank(), world.size());
        let values = agree(world, self.read_column(table, name, rows.clone()))?;
        let sum = checksum::over_ranks(world, &[checksum_of(rows.start, &values)])[0];
        agree(world, self.confirm_column(table, name, sum)).map(|()| values)
    }
}
