//! Writing a snapshot or checkpoint from all ranks into one file.
//!
//! The file gets its real name only when it has been synced and read back, so a file with a real
//! name is always whole.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Duration;

use hdf5::Dataset;
use rustix::fs::Access;
use splitmhd_domain::{Awaited, World, exit_at_once};
use splitmhd_grid::Region;

use crate::contents::{Contents, Storage};
use crate::directory::Directory;
use crate::error::{During, IoError, agree, on_root};
use crate::h5::{self, Transfer};
use crate::partial::{PARTIAL, discard, fresh_name, publish};
use crate::slab::SLAB_CELLS;
use crate::space::{self, full_disk_error};
use crate::span::Span;
use crate::table::write_column;
use crate::verify::verify_by;
use crate::{checksum, skeleton};

/// Parts of Open MPI keep a path, with a suffix, in 256 bytes.
const LONGEST_PATH: usize = 200;

const WAIT_FOR_FIRST_REPORT: Duration = Duration::from_secs(2);

type FieldValues<'a> = &'a (dyn Fn(usize, &Region, &mut [f64]) + 'a);
type ColumnValues<'a> = &'a (dyn Fn(usize, usize) -> (usize, Vec<f64>) + 'a);

/// Where a rank's part of a file comes from. Fields, tables and columns go by their places in the lists.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// This rank's cells.
    pub block: &'a Region,
    /// Fills a buffer with a field in a part of those.
    pub field: FieldValues<'a>,
    /// Gives this rank's first row of a table, and its values of a column. All ranks call it together.
    pub column: ColumnValues<'a>,
}

/// A field with values that single precision turned into infinity or zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutOfRange {
    /// The field's place in the list.
    pub field: usize,
    /// The magnitude of one such value.
    pub magnitude: f64,
}

/// Writes the file at `path` in `directory` collectively. All ranks get the same result.
///
/// An error inside parallel HDF5 cannot reach the other ranks, which may be waiting there. It is
/// printed and given to `record_failure`, and then the job is aborted.
pub fn write_snapshot(
    world: &World,
    directory: &Directory,
    path: &Path,
    contents: &Contents<'_>,
    source: Source<'_>,
    record_failure: &(dyn Fn(&str) + Sync),
) -> Result<Vec<OutOfRange>, IoError> {
    let name = world.first_text(Some(&fresh_name(PARTIAL)));
    let partial = path.with_file_name(name.expect("every rank has a name"));
    let write = || {
        let is_reserved = on_root(world, || {
            directory.confirm_claim()?;
            prepare(&partial, path, contents)
        })?;
        agree(world, check_access(world, &partial).during("write", path))?;
        let write_values = || {
            by_a_plain_name(&partial, |name| {
                Awaited::File.during(|| write_arrays(world, name, contents, source))
            })
        };
        let out_of_range = if world.size() == 1 {
            write_values().during("write", path)?
        } else {
            let files = (directory, partial.as_path(), path);
            write_or_abort(world, files, is_reserved, record_failure, write_values)
        };
        let sync = || {
            std::fs::File::options()
                .write(true)
                .open(&partial)?
                .sync_all()
        };
        on_root(world, || sync().during("write", path))?;
        // Some MPI-IO libraries do not report a failed write.
        verify_by(world, &partial, &Vec::from_iter(0..world.size()))
            .map_err(|error| format!("it does not read back, so the disk may be full ({error})"))
            .map_err(std::io::Error::other)
            .during("write", path)?;
        // If the directory changes hands after this look, the partial file goes with it.
        on_root(world, || {
            directory.confirm_claim()?;
            publish(&partial, path).during("write", path)
        })?;
        Ok(out_of_range)
    };
    write().or_else(|error| {
        on_root(world, || {
            let cause = root_cause(directory, path);
            discard(&partial);
            cause
        })?;
        Err(error)
    })
}

/// Runs a collective `write` into the `partial` file. Only rank 0 knows whether it `is_reserved`.
fn write_or_abort<T>(
    world: &World,
    (directory, partial, path): (&Directory, &Path, &Path),
    is_reserved: Option<bool>,
    record_failure: &(dyn Fn(&str) + Sync),
    write: impl FnOnce() -> hdf5::Result<T>,
) -> T {
    // The write may change the working directory.
    let partial = &std::path::absolute(partial).unwrap_or_else(|_| partial.to_owned());
    let tag = world.tag("");
    let report = |error: IoError| {
        let message = format!("{tag}{error}");
        let _ = std::io::stderr().write_all(format!("error: {message}\n").as_bytes());
        discard(partial);
        record_failure(&message);
    };
    let on_full = |cause| {
        report(IoError::access("write", path, &cause));
        exit_at_once()
    };
    let written = match is_reserved {
        Some(is_reserved) => space::guard(partial, is_reserved, on_full, write),
        None => Ok(write()),
    };
    let written = written
        .during("write", path)
        .and_then(|written| written.during("write", path));
    written.unwrap_or_else(|error| {
        let cause = root_cause(directory, path).err();
        // A rank that has discarded the file saw the cause, and is about to end the job.
        if cause.is_none() && !partial.metadata().is_ok_and(|file| file.len() > 0) {
            std::thread::sleep(WAIT_FOR_FIRST_REPORT);
        }
        report(cause.unwrap_or(error));
        world.abort()
    })
}

/// Fails if a write has gone wrong because the directory is lost or the disk is full.
fn root_cause(directory: &Directory, path: &Path) -> Result<(), IoError> {
    directory.confirm_claim()?;
    full_disk_error(path)
        .map_or(Ok(()), Err)
        .during("write", path)
}

/// MPI deadlocks if only some ranks can open a file, so one on each host looks first.
fn check_access(world: &World, path: &Path) -> std::io::Result<()> {
    if !world.is_root() && world.hosts().is_first_on_its_host(world.rank()) {
        rustix::fs::access(path, Access::READ_OK | Access::WRITE_OK)?;
    }
    Ok(())
}

/// Writes the skeleton. Returns whether the disk space for the values is reserved too.
fn prepare(partial: &Path, path: &Path, contents: &Contents<'_>) -> Result<bool, IoError> {
    let (header, bytes) = (&contents.header, contents.bytes());
    let text = header.config.len() + header.restart.as_ref().map_or(0, String::len);
    space::check_room(partial, bytes as u64 + text as u64).during("write", path)?;
    skeleton::create(partial, contents).during("write", path)?;
    let is_reserved = space::reserve(partial).during("write", path)?;
    // Compressed chunks get their space only as they are written.
    Ok(is_reserved && contents.storage.compression == 0)
}

/// ROMIO, the MPI-IO of most libraries, takes all before a colon for the name of a file system.
/// So a file with such a path, or a long one, is used from inside its directory.
fn by_a_plain_name<T>(path: &Path, act: impl FnOnce(&Path) -> hdf5::Result<T>) -> hdf5::Result<T> {
    let text = path.to_string_lossy();
    let is_awkward = text.contains(':') || text.len() > LONGEST_PATH;
    let Some(name) = path.file_name().filter(|_| is_awkward) else {
        return act(path);
    };
    let here = std::env::current_dir().map_err(|error| error.to_string())?;
    let enter = |place: &Path| std::env::set_current_dir(place).map_err(|error| error.to_string());
    enter(&path.with_file_name("."))?;
    let result = act(Path::new(name));
    enter(&here)?;
    result
}

fn write_arrays(
    world: &World,
    path: &Path,
    contents: &Contents<'_>,
    source: Source<'_>,
) -> hdf5::Result<Vec<OutOfRange>> {
    let mut builder = skeleton::file_builder();
    if world.size() > 1 {
        // Rank 0 then reads the metadata for all. Ranks look up compressed chunks on their own.
        let is_shared = contents.storage.compression == 0;
        builder.with_fapl(|access| {
            access
                .all_coll_metadata_ops(is_shared)
                .coll_metadata_write(is_shared);
            access.mpio(world.raw(), None)
        });
    }
    // Nothing is dropped on an error: closing is collective, and would wait for the other ranks.
    let file = ManuallyDrop::new(builder.open_rw(path)?);
    let transfer = Transfer::new(world.size() > 1)?;
    let is_single = contents.storage.precision == 4;
    // Every rank makes as many collective calls as the rank with the most slabs.
    let mut slabs = source
        .block
        .slabs(slab_limit(source.block, contents.storage));
    slabs.resize(world.max(slabs.len() as f64) as usize, Region::default());
    let mut buffer = vec![0.0; slabs[0].count()];
    let mut out_of_range = Vec::new();
    for (field, name) in contents.fields.iter().enumerate() {
        let dataset = ManuallyDrop::new(h5::open_together(&file, &format!("fields/{name}"))?);
        let (mut share, mut span) = (0_u64, Span::EMPTY);
        for slab in &slabs {
            let buffer = &mut buffer[..slab.count()];
            if !buffer.is_empty() {
                (source.field)(field, slab, buffer);
            }
            if is_single {
                span.include(buffer);
            }
            let write = || write_slab(&transfer, &dataset, contents.storage, slab, buffer);
            Awaited::File.during(write)?;
            share = share.wrapping_add(checksum::of_region(&contents.header.grid, slab, buffer));
        }
        if is_single && let Some(magnitude) = span.over_ranks(world).beyond_single() {
            out_of_range.push(OutOfRange { field, magnitude });
        }
        seal(world, dataset, share)?;
    }
    for (number, table) in contents.tables.iter().enumerate() {
        for (column, name) in table.columns.iter().enumerate() {
            let (first, values) = (source.column)(number, column);
            let dataset = ManuallyDrop::new(h5::open_together(
                &file,
                &format!("{}/{name}", table.place),
            )?);
            let share = write_column(world, (&transfer, &dataset), name, (first, &values))?;
            seal(world, dataset, share)?;
        }
    }
    // This syncs each rank's writes, through the handle that it already has.
    file.flush()?;
    ManuallyDrop::into_inner(file).close()?;
    Ok(out_of_range)
}

/// Gives an array the sum of the ranks' shares as its checksum, and closes it.
fn seal(world: &World, dataset: ManuallyDrop<Dataset>, share: u64) -> hdf5::Result<()> {
    let sum = checksum::over_ranks(world, &[share])[0];
    dataset.attr("checksum")?.write_scalar(&sum)?;
    drop(ManuallyDrop::into_inner(dataset));
    Ok(())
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
