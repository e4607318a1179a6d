//! The groups that make a snapshot a VTKHDF image and a yt GDF file too. Both reach the fields
//! through hard links, so no data are stored twice.
//!
//! Neither can describe a stretched or a curved grid, so such a file has neither.

use hdf5::{File, Result};
use splitmhd_grid::Grid;

use crate::contents::Contents;
use crate::h5::{put, set, set_ascii, set_list};

/// The release's number, as a string of fixed length.
pub(crate) type Version = hdf5::types::FixedAscii<32>;

pub(crate) fn describe(file: &File, contents: &Contents<'_>) -> Result<()> {
    let format = file.create_group(release_place(&contents.header.grid))?;
    set_ascii(&format, "data_software", b"splitmhd")?;
    let version = Version::from_ascii(env!("CARGO_PKG_VERSION")).expect("a short version");
    set(&format, "data_software_version", version)?;
    if contents.header.grid.is_plain() && !contents.fields.is_empty() {
        describe_for_vtk(file, contents)?;
        describe_for_yt(file, contents)?;
    }
    Ok(())
}

/// The group that names the release. yt knows a file of its own by the first name.
pub(crate) fn release_place(grid: &Grid) -> &'static str {
    if grid.is_plain() {
        "gridded_data_format"
    } else {
        "software"
    }
}

/// The origin and spacing to draw with: an absent axis is one smallest cell thick.
pub(crate) fn drawn_box(grid: &Grid) -> ([f64; 3], [f64; 3]) {
    let (mut origin, mut spacing) = (grid.lower, [0, 1, 2].map(|axis| grid.width(axis, 0)));
    for axis in grid.dims..3 {
        spacing[axis] = grid.smallest_length();
        origin[axis] = -0.5 * spacing[axis];
    }
    (origin, spacing)
}

fn describe_for_vtk(file: &File, contents: &Contents<'_>) -> Result<()> {
    let grid = &contents.header.grid;
    let [nx, ny, nz] = grid.cells.map(|cells| cells as i64);
    let (origin, spacing) = drawn_box(grid);
    let image = file.create_group("VTKHDF")?;
    set_list(&image, "Version", &[1_i64, 0])?;
    set_ascii(&image, "Type", b"ImageData")?;
    set_list(&image, "WholeExtent", &[0, nx, 0, ny, 0, nz])?;
    set_list(&image, "Origin", &origin)?;
    set_list(&image, "Spacing", &spacing)?;
    set_list(
        &image,
        "Direction",
        &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
    )?;
    image.link_hard("/fields", "CellData")?;
    let extras = image.create_group("FieldData")?;
    put(&extras, "TimeValue", &[1], &[contents.header.time])
}

fn describe_for_yt(file: &File, contents: &Contents<'_>) -> Result<()> {
    let header = &contents.header;
    let grid = &header.grid;
    let cells = grid.cells.map(|cells| cells as i64);
    let parameters = file.create_group("simulation_parameters")?;
    set(&parameters, "current_time", header.time)?;
    set_list(&parameters, "domain_dimensions", &cells)?;
    set_list(&parameters, "domain_left_edge", &grid.lower)?;
    set_list(&parameters, "domain_right_edge", &grid.upper)?;
    // yt tells only periodic (0) from the rest.
    let boundaries = (contents.periodic).map(|periodic| [if periodic { 0_i64 } else { 2 }; 2]);
    set_list(
        &parameters,
        "boundary_conditions",
        boundaries.as_flattened(),
    )?;
    set(&parameters, "unique_identifier", header.checksum(&[]))?;
    for (name, value) in [
        ("dimensionality", grid.dims as i64),
        ("field_ordering", 1), // x varies fastest
        ("refine_by", 2),
        ("num_ghost_zones", 0),
        ("cosmological_simulation", 0),
        ("geometry", 0),
    ] {
        set(&parameters, name, value)?;
    }

    put(file, "grid_dimensions", &[1, 3], &cells)?;
    put(file, "grid_left_index", &[1, 3], &[0_i64; 3])?;
    put(file, "grid_level", &[1], &[0_i64])?;
    put(file, "grid_parent_id", &[1], &[-1_i64])?;
    put(file, "grid_particle_count", &[1, 1], &[0_i64])?;
    file.create_group("particle_types")?;
    let types = file.create_group("field_types")?;
    for name in contents.fields {
        types.create_group(name)?;
    }
    (file.create_group("data")?).link_hard("/fields", "grid_0000000000")
}
