//! Reading from the `/fields` group of any HDF5 file. Ranks read independently, without MPI-IO,
//! so that a damaged file cannot leave some of them waiting for the others.

use std::path::{Path, PathBuf};

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, File};
use splitmhd_domain::{Grid, Region};

use crate::error::{During, IoError};
use crate::h5;

/// An HDF5 file with fields on a known grid.
pub struct FieldFile {
    pub(crate) file: File,
    pub(crate) path: PathBuf,
    pub(crate) grid: Grid,
}

/// Opens a file for reading.
pub(crate) fn open(path: &Path) -> Result<File, IoError> {
    // The system names a missing or forbidden file more clearly than HDF5.
    std::fs::File::open(path).during("open", path)?;
    File::open(path).during("read the HDF5 file", path)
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

    /// The names in `/fields`, in alphabetical order.
    pub fn names(&self) -> Vec<String> {
        let group = self.file.group("fields");
        let mut names = (group.and_then(|group| group.member_names())).unwrap_or_default();
        names.sort();
        names
    }

    /// The values of a field in `region`, with x fastest.
    pub fn read(&self, name: &str, region: &Region) -> Result<Vec<f64>, IoError> {
        h5::read_region(&self.dataset(name)?, region).during("read", &self.path)
    }

    /// A field that holds numbers and has the grid's shape, give or take leading axes of length 1.
    pub(crate) fn dataset(&self, name: &str) -> Result<Dataset, IoError> {
        let (path, name) = (self.path.clone(), name.to_owned());
        let present = self.names();
        if !present.contains(&name) {
            return Err(IoError::MissingField {
                path,
                name,
                present,
            });
        }
        let dataset = (self.file.dataset(&format!("fields/{name}"))).during("read", &path)?;
        let shape = dataset.shape();
        let wanted: Vec<usize> = self.grid.cells.into_iter().rev().collect();
        let significant = |shape: &[usize]| -> Vec<usize> {
            shape.iter().copied().skip_while(|&n| n == 1).collect()
        };
        if !(1..=3).contains(&shape.len()) || significant(&shape) != significant(&wanted) {
            return Err(IoError::WrongShape {
                path,
                name,
                shape,
                wanted: wanted[3 - self.grid.dims..].to_vec(),
            });
        }
        use TypeDescriptor::{Float, Integer, Unsigned};
        match dataset.dtype().and_then(|kind| kind.to_descriptor()) {
            Ok(Float(_) | Integer(_) | Unsigned(_)) => Ok(dataset),
            _ => Err(IoError::NotNumbers { path, name }),
        }
    }
}
