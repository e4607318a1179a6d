//! Reading snapshots and checkpoints. This needs no MPI.

use std::path::Path;

use hdf5::File;
use splitmhd_domain::{AXES, Grid, Region, World};

use crate::error::{During, IoError};
use crate::field_file::{self, FieldFile};
use crate::viewers::Version;
use crate::{SLAB_CELLS, checksum, h5};

/// The version of the files that this release writes. It reads this and every earlier one.
pub const FORMAT_VERSION: u64 = 1;

/// All that a snapshot holds apart from its fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    /// The simulation time.
    pub time: f64,
    /// The number of steps taken.
    pub step: u64,
    /// The grid of the fields.
    pub grid: Grid,
    /// The resolved configuration, as YAML.
    pub config: String,
    /// The rest of the run's state, as JSON. Only a checkpoint has it.
    pub restart: Option<String>,
}

impl Header {
    /// The checksum of the header and of the cell centres that go with it.
    pub(crate) fn checksum(&self, centres: &[Vec<f64>]) -> u64 {
        let corners = self.grid.lower.iter().chain(&self.grid.upper);
        let numbers = corners.chain(centres.iter().flatten()).chain([&self.time]);
        let restart = self.restart.as_deref().unwrap_or_default();
        let text = self.config.bytes().chain(restart.bytes()).map(u64::from);
        let numbers = numbers.map(|number| number.to_bits());
        checksum::of_words(0, numbers.chain([self.step]).chain(text))
    }
}

/// An open snapshot or checkpoint.
pub struct Snapshot {
    /// All but the fields.
    pub header: Header,
    /// The version of the file's format.
    pub format_version: u64,
    fields: FieldFile,
    centres: Vec<Vec<f64>>,
}

impl Snapshot {
    /// Opens a file and reads its header. Checksums are left to [`Snapshot::verify`].
    pub fn open(path: &Path) -> Result<Self, IoError> {
        let file = field_file::open(path)?;
        let path = path.to_owned();
        let Ok(version) = h5::get(&file, "format_version") else {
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

    /// The names of the fields, in alphabetical order.
    pub fn field_names(&self) -> Vec<String> {
        self.fields.names()
    }

    /// The values of a field in `region`, with x fastest.
    pub fn read(&self, name: &str, region: &Region) -> Result<Vec<f64>, IoError> {
        self.fields.read(name, region)
    }

    /// The bytes in which one value of a field is stored.
    pub fn precision(&self, name: &str) -> Result<usize, IoError> {
        let kind = self.fields.dataset(name)?.dtype();
        Ok(kind.during("read", &self.fields.path)?.size())
    }

    /// The release that wrote the file.
    pub fn code_version(&self) -> Result<String, IoError> {
        // The root's attribute has a variable length, and HDF5 can crash on a damaged one.
        let format = self.fields.file.group("gridded_data_format");
        let version = format.and_then(|group| h5::get::<Version>(&group, "data_software_version"));
        Ok(version.during("read", &self.fields.path)?.to_string())
    }

    /// Checks the header against its checksum.
    pub fn verify_header(&self) -> Result<(), IoError> {
        self.compare(&[""; 0], &[])
    }

    /// Checks the header and every field against their checksums.
    pub fn verify(&self) -> Result<(), IoError> {
        let names = self.field_names();
        if names.is_empty() {
            let (path, part) = (self.fields.path.clone(), "the list of fields".into());
            return Err(IoError::Damaged { path, part });
        }
        let sums = self.checksums(&names, &self.header.grid.whole())?;
        self.compare(&names, &sums)
    }

    /// Checks the header and the named fields of a file, each rank reading its own `block`.
    pub fn verify_together(
        world: &World,
        path: &Path,
        names: &[&str],
        block: &Region,
    ) -> Result<(), IoError> {
        let read = Self::open(path).and_then(|file| Ok((file.checksums(names, block)?, file)));
        let (shares, file) = world.agree(read).map_err(IoError::Shared)?;
        let verdict = file.compare(names, &add_checksums(world, &shares));
        world.agree(verdict).map_err(IoError::Shared)
    }

    fn checksums(&self, names: &[impl AsRef<str>], block: &Region) -> Result<Vec<u64>, IoError> {
        let field = |name: &str| {
            block.slabs(SLAB_CELLS).iter().try_fold(0, |sum, slab| {
                let share = checksum::of_region(&self.header.grid, slab, &self.read(name, slab)?);
                Ok(share.wrapping_add(sum))
            })
        };
        names.iter().map(|name| field(name.as_ref())).collect()
    }

    fn compare(&self, names: &[impl AsRef<str>], sums: &[u64]) -> Result<(), IoError> {
        let FieldFile { file, path, .. } = &self.fields;
        let check = |place: &hdf5::Location, sum: u64, part: String| {
            if h5::get::<u64>(place, "checksum").during("read", path)? == sum {
                return Ok(());
            }
            let path = path.clone();
            Err(IoError::Damaged { path, part })
        };
        let header = self.header.checksum(&self.centres);
        check(file, header, "the header".into())?;
        for (name, &sum) in names.iter().map(AsRef::as_ref).zip(sums) {
            let dataset = self.fields.dataset(name)?;
            check(&dataset, sum, format!("/fields/{name}"))?;
        }
        Ok(())
    }
}

/// Adds the ranks' shares of checksums, in halves because MPI does not promise to wrap.
pub(crate) fn add_checksums(world: &World, shares: &[u64]) -> Vec<u64> {
    let halves = |share: &u64| [share >> 32, share & 0xffff_ffff];
    let sums = world.sum(&shares.iter().flat_map(halves).collect::<Vec<_>>());
    let joined = |halves: &[u64]| (halves[0] << 32).wrapping_add(halves[1]);
    sums.chunks(2).map(joined).collect()
}

fn read_header(file: &File) -> hdf5::Result<(Header, Vec<Vec<f64>>)> {
    let group = file.group("grid")?;
    let centres = AXES.iter().map(|axis| group.dataset(axis)?.read_raw());
    let centres = centres.collect::<hdf5::Result<Vec<Vec<f64>>>>()?;
    let lower: Vec<f64> = group.attr("lower")?.read_raw()?;
    let upper: Vec<f64> = group.attr("upper")?.read_raw()?;
    let cells: Vec<usize> = centres.iter().take(lower.len()).map(Vec::len).collect();
    if cells.is_empty() || cells.contains(&0) {
        return Err("/grid is empty".into());
    }
    let restart = (file.link_exists("restart")).then(|| h5::get_text(file, "restart"));
    let header = Header {
        time: h5::get(file, "time")?,
        step: h5::get(file, "step")?,
        grid: Grid::new(&cells, &lower, &upper),
        config: h5::get_text(file, "config")?,
        restart: restart.transpose()?,
    };
    Ok((header, centres))
}
