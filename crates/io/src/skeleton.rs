//! The skeleton of a snapshot: everything but the fields' values. One rank writes it, so that a
//! full disk or a forbidden directory is found before any collective call.

use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::VarLenUnicode;
use hdf5::{File, FileBuilder, Group};

use crate::alignment::{ALIGNED_FROM, ALIGNMENT};
use crate::contents::{Contents, chunk_shape};
use crate::{grid_group, h5, viewers};

/// Opens files in the 1.8 format: the oldest whose metadata carry checksums.
pub(crate) fn file_builder() -> FileBuilder {
    let mut builder = File::with_options();
    builder.with_fapl(|access| access.libver_v18().alignment(ALIGNED_FROM, ALIGNMENT));
    builder
}

pub(crate) fn create(path: &Path, contents: &Contents<'_>) -> hdf5::Result<()> {
    let file = file_builder().create(path)?;
    write_header(&file, contents)?;
    let fields = file.create_group("fields")?;
    for name in contents.fields {
        create_field(&fields, name, contents)?;
    }
    drop(fields);
    contents
        .tables
        .iter()
        .try_for_each(|table| table.create(&file))?;
    viewers::describe(&file, contents)?;
    file.close()
}

fn write_header(file: &File, contents: &Contents<'_>) -> hdf5::Result<()> {
    let header = &contents.header;
    let version: VarLenUnicode = env!("CARGO_PKG_VERSION").parse().expect("no NUL");
    h5::set(file, "time", header.time)?;
    h5::set(file, "step", header.step as i64)?;
    h5::set(file, "format_version", contents.format_version() as i64)?;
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
            let [along_x, along_y] = chunk_shape(&contents.header.grid);
            let builder = builder.chunk((1, along_y, along_x));
            builder.shuffle().deflate(level)
        }
    };
    let dataset = builder.shape((nz, ny, nx)).create(name)?;
    h5::set(&dataset, "checksum", 0_u64)
}
