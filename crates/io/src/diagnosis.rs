//! Why an array in someone else's HDF5 file cannot serve as a field. Each fault is worded to
//! follow the array's name.

use std::path::{Path, PathBuf};

use hdf5::dataset::Layout;
use hdf5::{Dataset, File};
use hdf5_sys::h5t::H5T_class_t as Class;
use splitmhd_grid::Grid;

use crate::h5;

/// What a file has in place of a missing field.
pub(crate) fn contents(file: &File) -> hdf5::Result<String> {
    let top = file.member_names()?;
    if !top.iter().any(|name| name == "fields") {
        let top = top.join(", ");
        return Ok(format!("it has no group /fields, only [{top}]"));
    }
    match file.group("fields") {
        Ok(group) => Ok(format!(
            "its fields are [{}]",
            group.member_names()?.join(", ")
        )),
        Err(_) if file.dataset("fields").is_ok() => {
            Ok("/fields is an array, but must be a group with an array for each field".into())
        }
        Err(error) => {
            (broken_link(file, "fields").map(|fault| format!("/fields {fault}"))).ok_or(error)
        }
    }
}

/// For a name that exists but does not open as an array.
pub(crate) fn not_an_array(file: &File, place: &str) -> Option<String> {
    match file.group(place) {
        Ok(_) => Some("is a group, not an array".into()),
        Err(_) => broken_link(file, place),
    }
}

fn broken_link(file: &File, place: &str) -> Option<String> {
    let target = h5::link_target(file, place)?;
    Some(format!("is a link to {target}, which cannot be opened"))
}

pub(crate) fn wrong_type(dataset: &Dataset) -> Option<String> {
    let found = match h5::type_class(dataset) {
        Class::H5T_FLOAT | Class::H5T_INTEGER => return None,
        Class::H5T_STRING => "text",
        Class::H5T_COMPOUND => "complex numbers or records",
        Class::H5T_ENUM => "booleans or an enumeration",
        _ => "values of a special type",
    };
    Some(format!("holds {found}, not real numbers"))
}

pub(crate) fn wrong_shape(shape: &[usize], grid: &Grid) -> Option<String> {
    let significant =
        |shape: &[usize]| -> Vec<usize> { shape.iter().copied().skip_while(|&n| n == 1).collect() };
    let cells = &grid.cells[..grid.dims];
    let wanted: Vec<usize> = cells.iter().copied().rev().collect();
    let (found, needed) = (significant(shape), significant(&wanted));
    let lengths = |shape: &[usize]| {
        let mut lengths: Vec<usize> = shape.iter().copied().filter(|&n| n != 1).collect();
        lengths.sort();
        lengths
    };
    let cause = if !(1..=3).contains(&shape.len()) {
        "a field has one to three axes, and a value for each cell".into()
    } else if found == needed {
        return None;
    } else if lengths(shape) == lengths(&wanted) {
        "arrays are ordered (z, y, x), the reverse of grid.cells".into()
    } else if found.len() != needed.len() {
        "the number of dimensions differs".into()
    } else {
        let cells: Vec<usize> = shape.iter().copied().rev().take(grid.dims).collect();
        format!(
            "the resolution differs. Set grid.cells to {cells:?}, or give the file its cell \
             centres under /grid, as splitmhd.write_initial does, and it will be resampled"
        )
    };
    Some(format!(
        "has shape {shape:?}, but the grid needs {wanted:?}: {cause}"
    ))
}

pub(crate) fn missing_filter(dataset: &Dataset) -> Option<String> {
    let (number, name) = h5::missing_filter(dataset)?;
    Some(format!(
        "is stored with the filter {name} (number {number}), which this HDF5 library lacks; write \
         the file with gzip or no compression, or set HDF5_PLUGIN_PATH"
    ))
}

/// For values that are kept in other files. HDF5 would quietly give zeros for those it lacks.
pub(crate) fn missing_source(dataset: &Dataset) -> Option<String> {
    let (settings, home) = (dataset.dcpl().ok()?, PathBuf::from(dataset.filename()));
    let lost = if dataset.layout() == Layout::Virtual {
        let mut sources = h5::virtual_sources(&settings).into_iter();
        let (file, array) = sources.find(|(file, array)| !is_present(&home, file, array))?;
        format!("{file}:{array}, which cannot be opened")
    } else {
        let mut left = dataset.size() * dataset.dtype().ok()?.size();
        let short = settings.external().into_iter().find(|part| {
            let needed = if part.size == 0 {
                left
            } else {
                part.size.min(left)
            };
            left -= needed;
            let length = std::fs::metadata(&part.name).map_or(0, |file| file.len());
            needed > 0 && length < (part.offset + needed) as u64
        })?;
        format!("{}, which is missing or truncated", short.name)
    };
    Some(format!("takes its values from {lost}"))
}

/// Looks for the source of a virtual array where HDF5 does.
fn is_present(home: &Path, file: &str, array: &str) -> bool {
    let is_pattern = file.contains('%') || array.contains('%');
    let file = if file == "." { home } else { Path::new(file) };
    let bare = Path::new(file.file_name().unwrap_or_default());
    let prefixes = std::env::var("HDF5_VDS_PREFIX").unwrap_or_default();
    let beside = home.parent().unwrap_or(Path::new(""));
    let mut directories = prefixes.split(':').map(Path::new).chain([beside]);
    let has_array = |path: PathBuf| File::open(path).is_ok_and(|file| file.dataset(array).is_ok());
    is_pattern
        || directories.any(|place| has_array(place.join(file)) || has_array(place.join(bare)))
}

pub(crate) fn has_gaps(dataset: &Dataset) -> bool {
    match dataset.chunk() {
        Some(chunk) => {
            let counts = dataset.shape().into_iter().zip(chunk);
            let all = counts
                .map(|(cells, chunk)| cells.div_ceil(chunk.max(1)))
                .product();
            dataset.num_chunks().is_some_and(|written| written < all)
        }
        None => dataset.layout() == Layout::Contiguous && dataset.storage_size() == 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_shape_is_traced_to_its_cause() {
        let grid = Grid::new(&[8, 6], &[0.0; 2], &[1.0; 2]);
        assert_eq!(wrong_shape(&[1, 6, 8], &grid), None);
        for (shape, cause) in [
            (&[8, 6][..], "ordered (z, y, x)"),
            (&[6, 8, 1], "ordered (z, y, x)"),
            (&[1, 3, 4], "resolution differs. Set grid.cells to [4, 3]"),
            (&[48], "number of dimensions"),
            (&[], "one to three axes"),
            (&[1, 1, 6, 8], "one to three axes"),
        ] {
            let fault = wrong_shape(shape, &grid).unwrap();
            assert!(fault.contains(cause), "{fault}");
        }
    }
}
