//! Reading snapshots and checkpoints. This needs no MPI.

use std::ops::Range;
use std::path::Path;

use hdf5::File;
use splitmhd_grid::Region;

use crate::contents::{FORMAT_VERSION, Header};
use crate::error::{During, IoError};
use crate::field_file::{self, FieldFile};
use crate::table::Table;
use crate::viewers::{Version, release_place};
use crate::{checksum, grid_group, h5};

/// An open snapshot or checkpoint.
pub struct Snapshot {
    /// All but the fields.
    pub header: Header,
    /// The version of the file's format.
    pub format_version: u64,
    pub(crate) fields: FieldFile,
    centres: Vec<Vec<f64>>,
}

impl Snapshot {
    /// Opens a file and reads its header. Checksums are left to [`Snapshot::verify`].
    pub fn open(path: &Path) -> Result<Self, IoError> {
        Self::of(field_file::open(path)?, path)
    }

    /// The header of a file that splitmhd wrote, checked against its checksum if it still has one.
    /// `None` for anyone else's HDF5 file.
    pub fn header_if_ours(path: &Path) -> Result<Option<Header>, IoError> {
        let file = field_file::open(path)?;
        let is_sealed = h5::has_attribute(&file, "checksum").during("read", path)?;
        match Self::of(file, path) {
            Ok(snapshot) => snapshot.verify_seal().map(|()| Some(snapshot.header)),
            Err(IoError::Foreign(_)) => Ok(None),
            Err(IoError::Malformed { .. }) if !is_sealed => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn of(file: File, path: &Path) -> Result<Self, IoError> {
        let path = path.to_owned();
        let Some(version) = h5::get_if_present(&file, "format_version").during("read", &path)?
        else {
            return Err(IoError::Foreign(path));
        };
        if version > FORMAT_VERSION {
            return Err(IoError::LaterFormat { path, version });
        }
        let (header, centres) = read_header(&file).during("read", &path)?;
        let grid = header.grid;
        Ok(Self {
            header,
            format_version: version,
            fields: FieldFile { file, path, grid },
            centres,
        })
    }

    /// The centres of the cells along an axis, as they are stored.
    pub fn centres(&self, axis: usize) -> &[f64] {
        &self.centres[axis]
    }

    /// The names of the fields, in alphabetical order.
    pub fn field_names(&self) -> Vec<String> {
        self.fields.names()
    }

    /// The values of a field in `region`, with x fastest.
    pub fn read(&self, name: &str, region: &Region) -> Result<Vec<f64>, IoError> {
        self.fields.read(name, region)
    }

    /// The tables of particles.
    pub fn tables(&self) -> Result<Vec<Table>, IoError> {
        self.fields.tables()
    }

    /// Some rows of a table's column.
    pub fn read_column(
        &self,
        table: &Table,
        name: &str,
        rows: Range<usize>,
    ) -> Result<Vec<f64>, IoError> {
        self.fields.read_column(table, name, rows)
    }

    /// The bytes in which one value of a field is stored.
    pub fn precision(&self, name: &str) -> Result<usize, IoError> {
        let kind = self.fields.dataset(name)?.dtype();
        Ok(kind.during("read", &self.fields.path)?.size())
    }

    /// The release that wrote the file.
    pub fn code_version(&self) -> Result<String, IoError> {
        // The root's attribute has a variable length, and HDF5 can crash on a damaged one.
        let format = self.fields.file.group(release_place(&self.header.grid));
        let version = format.and_then(|group| h5::get::<Version>(&group, "data_software_version"));
        Ok(version.during("read", &self.fields.path)?.to_string())
    }

    pub(crate) fn has_faces(&self) -> bool {
        self.fields
            .file
            .link_exists(&grid_group::faces_place(&self.header.grid, 0))
    }

    /// Checks the header and every field against their checksums, none of which may be missing.
    pub fn verify(&self) -> Result<(), IoError> {
        self.verify_header()?;
        self.fields.verify()?;
        self.fields.verify_tables()
    }

    /// Like [`Snapshot::verify`], but a user who has edited a part may have deleted its checksum.
    pub fn verify_unless_edited(&self) -> Result<(), IoError> {
        self.verify_seal()?;
        self.fields.verify()?;
        self.fields.verify_tables()
    }

    /// Checks the header against its checksum, and that every field has one.
    pub(crate) fn verify_header(&self) -> Result<(), IoError> {
        let FieldFile { file, path, .. } = &self.fields;
        self.verify_seal()?;
        let names = file.group("fields").and_then(|group| group.member_names());
        let (names, sealed) = (names.during("read", path)?, self.fields.checksums()?);
        let cause = if !h5::has_attribute(file, "checksum").during("read", path)? {
            "its header has no checksum".into()
        } else if names.is_empty() && self.fields.tables()?.is_empty() {
            "it has no fields".into()
        } else if let Some(name) = (names.iter()).find(|name| sealed.iter().all(|s| s.0 != **name))
        {
            self.fields.dataset(name)?;
            format!("/fields/{name} has no checksum")
        } else {
            return Ok(());
        };
        Err(hdf5::Error::from(cause)).during("verify", path)
    }

    /// Checks the header and the faces against those checksums that they have.
    fn verify_seal(&self) -> Result<(), IoError> {
        let FieldFile { file, path, .. } = &self.fields;
        let check = |place: &hdf5::Location, sum: u64, part: &str| {
            let stored = h5::get_if_present::<u64>(place, "checksum").during("read", path)?;
            if stored.is_none_or(|stored| stored == sum) {
                return Ok(());
            }
            let (path, part) = (path.clone(), part.to_owned());
            Err(IoError::Damaged { path, part })
        };
        check(file, self.header.checksum(&self.centres), "the header")?;
        let places = [0, 1, 2].map(|axis| grid_group::faces_place(&self.header.grid, axis));
        for place in places.iter().filter(|place| file.link_exists(place)) {
            let faces = file.dataset(place).during("read", path)?;
            let sum = checksum::of_numbers(&faces.read_raw().during("read", path)?);
            check(&faces, sum, place)?;
        }
        Ok(())
    }
}

fn read_header(file: &File) -> hdf5::Result<(Header, Vec<Vec<f64>>)> {
    let (grid, centres) = grid_group::read(file)?;
    let restart = (file.link_exists("restart")).then(|| h5::get_text(file, "restart"));
    let header = Header {
        time: h5::get(file, "time")?,
        step: h5::get(file, "step")?,
        grid,
        config: h5::get_text(file, "config")?,
        restart: restart.transpose()?,
    };
    Ok((header, centres))
}
