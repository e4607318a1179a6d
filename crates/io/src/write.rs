//! Writing a snapshot or checkpoint from all ranks into one file.
//!
//! The file gets its real name only when it has been synced and read back, so a file with a real
//! name is always whole.

use std::mem::ManuallyDrop;
use std::path::Path;

use hdf5::Dataset;
use splitmhd_domain::{Region, World};

use crate::directory::{partial_path, publish};
use crate::error::{During, IoError};
use crate::h5::Transfer;
use crate::snapshot::{Header, Snapshot, add_checksums};
use crate::{SLAB_CELLS, checksum, skeleton};

/// How fields are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Storage {
    /// Bytes for each value: 4 or 8.
    pub precision: usize,
    /// The deflate level, or 0 for none.
    pub compression: u8,
}

impl Storage {
    /// Every bit, at full speed.
    pub const EXACT: Self = Self {
        precision: 8,
        compression: 0,
    };

    /// An upper estimate of the size of a file with this many fields on a grid of `cells`.
    pub fn file_bytes(&self, cells: [usize; 3], fields: usize) -> u128 {
        let cells = cells.map(|cells| cells as u128);
        let values = cells.iter().product::<u128>() * (fields * self.precision) as u128;
        values + 8 * cells.iter().sum::<u128>() + 16_384 + 1024 * fields as u128
    }
}

/// What goes into a file. It must be the same on every rank.
pub struct Contents<'a> {
    /// All but the fields.
    pub header: Header,
    /// Which axes are periodic, for viewers.
    pub periodic: [bool; 3],
    /// The names of the fields.
    pub fields: &'a [&'a str],
    /// How the fields are stored.
    pub storage: Storage,
}

/// Fills a buffer with the values of a field, given by its place in the list, in a region.
type Source<'a> = &'a (dyn Fn(usize, &Region, &mut [f64]) + 'a);

/// Writes a file collectively. Each rank supplies the `values` in its `block`, a slab at a time.
/// All ranks get the same result.
pub fn write_snapshot(
    world: &World,
    path: &Path,
    contents: &Contents<'_>,
    block: &Region,
    values: Source<'_>,
) -> Result<(), IoError> {
    let partial = partial_path(path, world.max(f64::from(std::process::id())) as u32);
    let agree = |result| world.agree(result).map_err(IoError::Shared);
    let on_root = |act: &dyn Fn() -> _| agree(if world.is_root() { act() } else { Ok(()) });
    let sync = || {
        std::fs::File::options()
            .write(true)
            .open(&partial)?
            .sync_all()
    };
    let write = || {
        on_root(&|| prepare(&partial, path, contents))?;
        let visible = std::fs::metadata(&partial).map(drop);
        agree(visible.during("reach, from every rank, the directory of", path))?;
        let written = without_colons(&partial, |name| {
            write_fields(world, name, contents, block, values)
        });
        let written = written.during("write", path);
        if let Err(error) = &written
            && world.size() > 1
        {
            // The other ranks may be waiting inside HDF5, where they cannot be told.
            eprintln!("error: rank {}: {error}", world.rank());
            let _ = std::fs::remove_file(&partial);
            world.abort();
        }
        agree(written.and_then(|()| sync().during("write", path)))?;
        // Some MPI-IO libraries do not report a failed write.
        Snapshot::verify_together(world, &partial, contents.fields, block)
            .map_err(|error| format!("it does not read back, so the disk may be full ({error})"))
            .map_err(std::io::Error::other)
            .during("write", path)?;
        on_root(&|| publish(&partial, path).during("write", path))
    };
    let result = write();
    if result.is_err() && world.is_root() {
        let _ = std::fs::remove_file(&partial);
    }
    result
}

fn prepare(partial: &Path, path: &Path, contents: &Contents<'_>) -> Result<(), IoError> {
    let Contents { header, fields, .. } = contents;
    let bytes = contents.storage.file_bytes(header.grid.cells, fields.len());
    skeleton::check_room(partial, bytes as u64 + header.config.len() as u64)
        .during("write", path)?;
    skeleton::create(partial, contents).during("write", path)?;
    skeleton::reserve(partial).during("write", path)
}

/// ROMIO, the MPI-IO of most libraries, takes all before a colon for the name of a file system.
/// So a file in such a directory is used from inside it.
fn without_colons(path: &Path, act: impl FnOnce(&Path) -> hdf5::Result<()>) -> hdf5::Result<()> {
    let Some(name) = path
        .file_name()
        .filter(|_| path.to_string_lossy().contains(':'))
    else {
        return act(path);
    };
    let here = std::env::current_dir().map_err(|error| error.to_string())?;
    let enter = |place: &Path| std::env::set_current_dir(place).map_err(|error| error.to_string());
    enter(&path.with_file_name("."))?;
    let result = act(Path::new(name));
    enter(&here)?;
    result
}

fn write_fields(
    world: &World,
    path: &Path,
    contents: &Contents<'_>,
    block: &Region,
    values: Source<'_>,
) -> hdf5::Result<()> {
    let mut builder = skeleton::file_builder();
    if world.size() > 1 {
        builder.with_fapl(|access| access.mpio(world.raw(), None));
    }
    // Nothing is dropped on an error: closing is collective, and would wait for the other ranks.
    let file = ManuallyDrop::new(builder.open_rw(path)?);
    let transfer = Transfer::new(world.size() > 1)?;
    // Every rank makes as many collective calls as the rank with the most slabs.
    let mut slabs = block.slabs(slab_limit(block, contents.storage));
    slabs.resize(world.max(slabs.len() as f64) as usize, Region::default());
    let mut buffer = vec![0.0; slabs[0].count()];
    for (field, name) in contents.fields.iter().enumerate() {
        let dataset = ManuallyDrop::new(file.dataset(&format!("fields/{name}"))?);
        let mut share = 0_u64;
        for slab in &slabs {
            let buffer = &mut buffer[..slab.count()];
            if !buffer.is_empty() {
                values(field, slab, buffer);
            }
            write_slab(&transfer, &dataset, contents.storage, slab, buffer)?;
            share = share.wrapping_add(checksum::of_region(&contents.header.grid, slab, buffer));
        }
        let sum = add_checksums(world, &[share])[0];
        dataset.attr("checksum")?.write_scalar(&sum)?;
        drop(ManuallyDrop::into_inner(dataset));
    }
    ManuallyDrop::into_inner(file).close()
}

/// A compressed chunk that is written in parts wastes space, so those slabs hold a whole plane
/// unless it is huge.
fn slab_limit(block: &Region, storage: Storage) -> usize {
    match storage.compression {
        0 => SLAB_CELLS,
        _ => (block.cells[0] * block.cells[1]).clamp(SLAB_CELLS, 32 * SLAB_CELLS),
    }
}

/// Writes `values`, and leaves them rounded as they were stored.
fn write_slab(
    transfer: &Transfer,
    dataset: &Dataset,
    storage: Storage,
    slab: &Region,
    values: &mut [f64],
) -> hdf5::Result<()> {
    if storage.precision == 8 {
        return transfer.write(dataset, slab, values);
    }
    // HDF5 would give up collective transfer if it had to convert.
    let singles: Vec<f32> = values.iter().map(|&value| value as f32).collect();
    for (value, &single) in values.iter_mut().zip(&singles) {
        *value = f64::from(single);
    }
    transfer.write(dataset, slab, &singles)
}
