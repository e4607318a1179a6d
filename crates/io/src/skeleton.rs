//! The skeleton of a snapshot: everything but the fields' values. One rank writes it, so that a
//! full disk or a forbidden directory is found before any collective call.

use std::io;
use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::VarLenUnicode;
use hdf5::{File, FileBuilder, Group};
use rustix::fs::FallocateFlags;
use rustix::io::Errno;

use crate::contents::{ALIGNED_FROM, ALIGNMENT, Contents};
use crate::{grid_group, h5, viewers};

/// Cells in a compressed chunk, which then fits HDF5's default chunk cache.
const CHUNK_CELLS: usize = 1 << 16;

/// Opens files in the 1.8 format: the oldest whose metadata carry checksums.
pub(crate) fn file_builder() -> FileBuilder {
    let mut builder = File::with_options();
    builder.with_fapl(|access| access.libver_v18().alignment(ALIGNED_FROM, ALIGNMENT));
    builder
}

/// Creates an empty file at `path` if the disk and the process's limits allow it `bytes`.
pub(crate) fn check_room(path: &Path, bytes: u64) -> io::Result<()> {
    let file = std::fs::File::create(path)?;
    // Some network file systems do not report their size.
    if let Ok(disk) = rustix::fs::fstatvfs(&file)
        && disk.f_blocks > 0
        && disk.f_bfree.saturating_mul(disk.f_frsize) < bytes
    {
        return Err(Errno::NOSPC.into());
    }
    file.set_len(bytes)?;
    reserve(path)?;
    file.set_len(0)
}

/// Claims the disk space of the whole file, where the file system can.
pub(crate) fn reserve(path: &Path) -> io::Result<()> {
    let file = std::fs::File::options().write(true).open(path)?;
    match rustix::fs::fallocate(&file, FallocateFlags::empty(), 0, file.metadata()?.len()) {
        Err(error @ (Errno::NOSPC | Errno::DQUOT)) => Err(error.into()),
        _ => Ok(()),
    }
}

pub(crate) fn create(path: &Path, contents: &Contents<'_>) -> hdf5::Result<()> {
    let file = file_builder().create(path)?;
    write_header(&file, contents)?;
    let fields = file.create_group("fields")?;
    for name in contents.fields {
        create_field(&fields, name, contents)?;
    }
    drop(fields);
    viewers::describe(&file, contents)?;
    file.close()
}

fn write_header(file: &File, contents: &Contents<'_>) -> hdf5::Result<()> {
    let header = &contents.header;
    let version: VarLenUnicode = env!("CARGO_PKG_VERSION").parse().expect("no NUL");
    h5::set(file, "time", header.time)?;
    h5::set(file, "step", header.step as i64)?;
    h5::set(file, "format_version", header.format_version() as i64)?;
    h5::set(file, "code_version", version)?;
    h5::put_text(file, "config", &header.config)?;
    if let Some(restart) = &header.restart {
        h5::put_text(file, "restart", restart)?;
    }
    grid_group::write(file, &header.grid, contents.ticks)?;
    h5::set(file, "checksum", header.checksum(&contents.ticks.centres))
}

fn create_field(fields: &Group, name: &str, contents: &Contents<'_>) -> hdf5::Result<()> {
    let [nx, ny, nz] = contents.header.grid.cells;
    let builder = match contents.storage.precision {
        4 => fields.new_dataset::<f32>(),
        _ => fields.new_dataset::<f64>(),
    };
    let builder = match contents.storage.compression {
        0 => (builder.alloc_time(Some(AllocTime::Early))).fill_time(FillTime::Never),
        level => {
            // One plane thick, so that slabs of whole planes write each chunk once.
            let along_x = nx.min(CHUNK_CELLS / ny.min(256));
            let along_y = ny.min(CHUNK_CELLS / along_x);
            let builder = builder.chunk((1, along_y, along_x));
            builder.shuffle().deflate(level)
        }
    };
    let dataset = builder.shape((nz, ny, nx)).create(name)?;
    h5::set(&dataset, "checksum", 0_u64)
}
