//! Reading from the `/fields` group of any HDF5 file. Ranks read independently, without MPI-IO,
//! so that a damaged file cannot leave some of them waiting for the others.

use std::io;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, File};
use splitmhd_grid::{Grid, Region};

use crate::error::{During, IoError};
use crate::own_grid::OwnGrid;
use crate::slab::SLAB_CELLS;
use crate::{checksum, diagnosis, h5};

/// An HDF5 file with fields on a known grid.
pub struct FieldFile {
    pub(crate) file: File,
    pub(crate) path: PathBuf,
    pub(crate) grid: Grid,
}

/// Opens a file for reading.
pub(crate) fn open(path: &Path) -> Result<File, IoError> {
    // Opening a pipe would wait for ever.
    let found = std::fs::metadata(path).during("open", path)?;
    if !found.is_file() {
        let kind = if found.is_dir() {
            "a directory"
        } else {
            "a pipe or a device"
        };
        return Err(io::Error::other(format!("it is {kind}, not a file"))).during("open", path);
    }
    // With a sieve buffer, HDF5 would read the gaps between a block's rows too.
    let mut builder = File::with_options();
    builder.with_fapl(|access| access.sieve_buf_size(0));
    match builder.open(path) {
        Err(_) if found.len() == 0 => Err(hdf5::Error::from("it is empty")),
        opened => opened,
    }
    .during("read", path)
}

impl FieldFile {
    /// Opens a file whose fields should cover `grid`.
    pub fn open(path: &Path, grid: &Grid) -> Result<Self, IoError> {
        Ok(Self {
            file: open(path)?,
            path: path.to_owned(),
            grid: *grid,
        })
    }

    /// The coordinates that the file itself gives for its values, if it has any.
    pub fn own_grid(&self) -> Option<OwnGrid> {
        OwnGrid::read(&self.file, &self.grid)
    }

    /// The same file, with fields that should have this many cells.
    pub fn with_cells(self, cells: [usize; 3]) -> Self {
        Self {
            grid: Grid { cells, ..self.grid },
            ..self
        }
    }

    /// The grid that the fields should cover.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The names in `/fields`, in alphabetical order.
    pub fn names(&self) -> Vec<String> {
        let group = self.file.group("fields");
        let mut names = (group.and_then(|group| group.member_names())).unwrap_or_default();
        names.sort();
        names
    }

    /// Whether `/fields` has this name.
    pub fn has(&self, name: &str) -> bool {
        self.names().iter().any(|present| present == name)
    }

    /// The values of a field in `region`, with x fastest.
    pub fn read(&self, name: &str, region: &Region) -> Result<Vec<f64>, IoError> {
        let dataset = self.dataset(name)?;
        h5::read_region(&dataset, region).or_else(|error| {
            // A filter that is missing does no harm until a chunk needs it.
            self.refuse(name, diagnosis::missing_filter(&dataset))?;
            Err(error).during("read", &self.path)
        })
    }

    /// Whether some of a field's values were never written, and read as its fill value.
    pub fn has_gaps(&self, name: &str) -> Result<bool, IoError> {
        Ok(diagnosis::has_gaps(&self.dataset(name)?))
    }

    /// Checks every field that has a checksum.
    pub fn verify(&self) -> Result<(), IoError> {
        for (name, stored) in self.checksums()? {
            if self.sum(&name, &self.pieces(&name)?)? != stored {
                return Err(self.damaged(&name));
            }
        }
        Ok(())
    }

    /// The fields that have a checksum, each with it.
    pub fn checksums(&self) -> Result<Vec<(String, u64)>, IoError> {
        let mut found = Vec::new();
        for name in self.names() {
            // Whatever else a user keeps here is judged when it is asked for.
            if let Ok(dataset) = self.file.dataset(&format!("fields/{name}")) {
                let stored = h5::get_if_present(&dataset, "checksum").during("read", &self.path)?;
                found.extend(stored.map(|stored| (name, stored)));
            }
        }
        Ok(found)
    }

    /// The regions in which to read a whole field, so that no byte of it is read twice.
    pub(crate) fn pieces(&self, name: &str) -> Result<Vec<Region>, IoError> {
        let chunk = self.dataset(name)?.chunk().unwrap_or_default();
        let along = |axis: usize| {
            chunk
                .iter()
                .rev()
                .nth(axis)
                .map_or(1, |&cells| cells.max(1))
        };
        Ok((self.grid.whole()).slabs_of_bricks([0, 1, 2].map(along), SLAB_CELLS))
    }

    /// The share of a field's checksum that lies in `regions`.
    pub(crate) fn sum(&self, name: &str, regions: &[Region]) -> Result<u64, IoError> {
        regions.iter().try_fold(0, |sum, region| {
            let share = checksum::of_region(&self.grid, region, &self.read(name, region)?);
            Ok(share.wrapping_add(sum))
        })
    }

    pub(crate) fn damaged(&self, name: &str) -> IoError {
        let (path, part) = (self.path.clone(), format!("/fields/{name}"));
        IoError::Damaged { path, part }
    }

    /// A field that holds numbers and has the grid's shape, give or take leading axes of length 1.
    pub(crate) fn dataset(&self, name: &str) -> Result<Dataset, IoError> {
        let place = format!("fields/{name}");
        let dataset = self.file.dataset(&place).or_else(|error| {
            if !self.has(name) {
                return Err(IoError::MissingField {
                    path: self.path.clone(),
                    name: name.to_owned(),
                    instead: diagnosis::contents(&self.file).during("read", &self.path)?,
                });
            }
            self.refuse(name, diagnosis::not_an_array(&self.file, &place))?;
            Err(error).during("read", &self.path)
        })?;
        let fault = diagnosis::wrong_type(&dataset)
            .or_else(|| diagnosis::wrong_shape(&dataset.shape(), &self.grid))
            .or_else(|| diagnosis::missing_source(&dataset));
        self.refuse(name, fault).map(|()| dataset)
    }

    fn refuse(&self, name: &str, fault: Option<String>) -> Result<(), IoError> {
        fault.map_or(Ok(()), |fault| {
            let (path, name) = (self.path.clone(), name.to_owned());
            Err(IoError::BadField { path, name, fault })
        })
    }
}
