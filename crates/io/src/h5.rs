//! Small wrappers around HDF5, for the calls that its Rust interface lacks.

use std::ffi::{CStr, CString, c_char};
use std::ptr::null_mut;

use hdf5::plist::DatasetAccess;
use hdf5::types::{FixedAscii, TypeDescriptor};
use hdf5::{Dataset, Dataspace, Datatype, Group, H5Type, Hyperslab, Location, PropertyList};
use hdf5::{Result, SliceOrIndex, h5check, sync::sync};
use hdf5_sys::{h5d, h5l, h5p, h5s, h5t, h5z};
use splitmhd_grid::Region;

/// The version of the HDF5 library.
pub fn library_version() -> String {
    let (major, minor, patch) = hdf5::library_version();
    format!("HDF5 {major}.{minor}.{patch}")
}

/// Call this before MPI starts. HDF5 otherwise has `MPI_Finalize` close its files, and crashes
/// there on a file whose write has failed.
pub fn start_library() {
    sync(|| ());
}

pub(crate) fn set<T: H5Type>(place: &Location, name: &str, value: T) -> Result<()> {
    place.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(crate) fn set_list<T: H5Type>(place: &Location, name: &str, values: &[T]) -> Result<()> {
    let attribute = place.new_attr::<T>().shape(values.len()).create(name)?;
    attribute.write_raw(values)
}

/// Sets a string attribute of fixed length, the only kind that every viewer reads.
pub(crate) fn set_ascii<const N: usize>(
    place: &Location,
    name: &str,
    text: &[u8; N],
) -> Result<()> {
    let text = FixedAscii::<N>::from_ascii(text).map_err(|error| error.to_string())?;
    set(place, name, text)
}

pub(crate) fn get<T: H5Type>(place: &Location, name: &str) -> Result<T> {
    place.attr(name)?.read_scalar()
}

pub(crate) fn has_attribute(place: &Location, name: &str) -> Result<bool> {
    Ok(place.attr_names()?.iter().any(|present| present == name))
}

pub(crate) fn get_if_present<T: H5Type>(place: &Location, name: &str) -> Result<Option<T>> {
    has_attribute(place, name)?
        .then(|| get(place, name))
        .transpose()
}

/// The kind of a dataset's values. Rust's description knows only some sizes of number.
pub(crate) fn type_class(dataset: &Dataset) -> h5t::H5T_class_t {
    let Ok(kind) = dataset.dtype() else {
        return h5t::H5T_class_t::H5T_NO_CLASS;
    };
    // SAFETY: a valid datatype.
    sync(|| unsafe { h5t::H5Tget_class(kind.id()) })
}

/// Room for a name or a path that HDF5 hands out.
const TEXT_BYTES: usize = 4096;

/// The bytes that `fill` puts into a buffer of [`TEXT_BYTES`], and a NUL after them.
fn filled(fill: impl FnOnce(*mut c_char)) -> Vec<u8> {
    let mut buffer = vec![0_u8; TEXT_BYTES + 1];
    sync(|| fill(buffer.as_mut_ptr().cast()));
    buffer
}

fn first_string(bytes: &[u8]) -> String {
    let text = CStr::from_bytes_until_nul(bytes).unwrap_or_default();
    text.to_string_lossy().into_owned()
}

/// Where a soft or external link leads.
pub(crate) fn link_target(group: &Group, name: &str) -> Option<String> {
    let name = CString::new(name).ok()?;
    // SAFETY: the buffer has the size that is given.
    let value = filled(|buffer| unsafe {
        h5l::H5Lget_val(group.id(), name.as_ptr(), buffer.cast(), TEXT_BYTES, 0);
    });
    // An external link is a zero byte, then the file and the object.
    let parts = value
        .split(|&byte| byte == 0)
        .filter(|part| !part.is_empty());
    let parts: Vec<_> = parts.map(String::from_utf8_lossy).collect();
    (!parts.is_empty()).then(|| parts.join(":"))
}

/// The number and name of a dataset's first filter that this library cannot undo.
pub(crate) fn missing_filter(dataset: &Dataset) -> Option<(i32, String)> {
    let settings = dataset.dcpl().ok()?;
    let list = settings.id();
    // SAFETY: a valid property list.
    let count = sync(|| unsafe { h5p::H5Pget_nfilters(list) });
    (0..count.max(0) as u32).find_map(|index| {
        let (mut number, none) = (0, null_mut());
        // SAFETY: the buffer has the size that is given, and the other results are optional.
        let name = filled(|name| unsafe {
            number = h5p::H5Pget_filter2(list, index, none, &mut 0, none, TEXT_BYTES, name, none);
        });
        // SAFETY: any number may be asked about.
        let is_missing = sync(|| unsafe { h5z::H5Zfilter_avail(number) }) <= 0;
        is_missing.then(|| (number, first_string(&name)))
    })
}

/// The file and the dataset of each part of a virtual dataset, given its creation `settings`.
pub(crate) fn virtual_sources(settings: &PropertyList) -> Vec<(String, String)> {
    let (list, mut count) = (settings.id(), 0);
    // SAFETY: a valid property list.
    sync(|| unsafe { h5p::H5Pget_virtual_count(list, &mut count) });
    let source = |index| {
        let getters = [h5p::H5Pget_virtual_filename, h5p::H5Pget_virtual_dsetname];
        let text = |get: unsafe extern "C" fn(_, _, _, _) -> _| {
            first_string(&filled(|name| {
                // SAFETY: the buffer has the size that is given.
                unsafe { get(list, index, name, TEXT_BYTES) };
            }))
        };
        getters.map(text).into()
    };
    (0..count).map(source).collect()
}

/// Writes a small dataset from one rank.
pub(crate) fn put<T: H5Type>(
    group: &Group,
    name: &str,
    shape: &[usize],
    values: &[T],
) -> Result<()> {
    let dataset = group.new_dataset::<T>().shape(shape).create(name)?;
    dataset.write_raw(values)
}

/// Writes `text` as a scalar UTF-8 string of exactly its length.
pub(crate) fn put_text(group: &Group, name: &str, text: &str) -> Result<()> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(bytes.len().max(1), 0);
    let kind = TypeDescriptor::FixedUnicode(bytes.len());
    let dataset = group.new_dataset_builder().empty_as(&kind).create(name)?;
    let (kind, all, data) = (dataset.dtype()?, h5s::H5S_ALL, bytes.as_ptr().cast());
    // SAFETY: the dataset is one string of the buffer's length.
    sync(|| h5check(unsafe { h5d::H5Dwrite(dataset.id(), kind.id(), all, all, 0, data) }))?;
    Ok(())
}

pub(crate) fn get_text(group: &Group, name: &str) -> Result<String> {
    let dataset = group.dataset(name)?;
    let kind = dataset.dtype()?;
    let is_fixed = matches!(
        kind.to_descriptor()?,
        TypeDescriptor::FixedUnicode(_) | TypeDescriptor::FixedAscii(_)
    );
    if !is_fixed || !dataset.is_scalar() {
        return Err(format!("/{name} is not a string of fixed length").into());
    }
    let mut bytes = vec![0_u8; kind.size()];
    let (all, data) = (h5s::H5S_ALL, bytes.as_mut_ptr().cast());
    // SAFETY: the dataset is one string of the buffer's length.
    sync(|| h5check(unsafe { h5d::H5Dread(dataset.id(), kind.id(), all, all, 0, data) }))?;
    Ok(String::from_utf8_lossy(&bytes).replace('\0', ""))
}

/// The memory and file selections of `region`, in a dataset that may lack its leading axes.
fn select(dataset: &Dataset, region: &Region) -> Result<(Dataspace, Dataspace)> {
    let space = dataset.space()?;
    if region.count() == 0 {
        // SAFETY: a valid dataspace.
        sync(|| h5check(unsafe { h5s::H5Sselect_none(space.id()) }))?;
        return Ok((space.clone(), space));
    }
    let axes = || (0..space.ndim().min(3)).rev();
    let shape: Vec<usize> = axes().map(|axis| region.cells[axis]).collect();
    let ranges: Vec<SliceOrIndex> = axes()
        .map(|axis| (region.start[axis]..region.start[axis] + region.cells[axis]).into())
        .collect();
    let selected = space.select(Hyperslab::from(ranges))?;
    Ok((Dataspace::try_new(shape)?, selected))
}

pub(crate) fn read_region(dataset: &Dataset, region: &Region) -> Result<Vec<f64>> {
    let (memory, file) = select(dataset, region)?;
    let kind = Datatype::from_type::<f64>()?;
    let mut values = vec![0.0; region.count()];
    let data = values.as_mut_ptr().cast();
    // SAFETY: the memory selection has at most one f64 for each cell of the region.
    sync(|| unsafe {
        let (memory, file) = (memory.id(), file.id());
        h5check(h5d::H5Dread(dataset.id(), kind.id(), memory, file, 0, data))
    })?;
    Ok(values)
}

/// Opens a dataset on all ranks of a parallel file, with one of them reading its metadata. Asking
/// for that when the file is opened has no such effect in HDF5 1.10.8.
pub(crate) fn open_together(group: &Group, name: &str) -> Result<Dataset> {
    let access = DatasetAccess::build()
        .all_coll_metadata_ops(true)
        .finish()?;
    let name = CString::new(name).map_err(|error| error.to_string())?;
    // SAFETY: valid handles and a C string; the new handle goes to the wrapper that will close it.
    sync(|| unsafe {
        hdf5::from_id(h5check(h5d::H5Dopen2(
            group.id(),
            name.as_ptr(),
            access.id(),
        ))?)
    })
}

/// How raw data reach the file: from all ranks at once, or from a lone rank.
pub(crate) struct Transfer(PropertyList);

impl Transfer {
    pub(crate) fn new(collective: bool) -> Result<Self> {
        // SAFETY: the list is created here with the class that the setting needs, and handed to
        // the wrapper that will close it.
        sync(|| unsafe {
            let list = h5check(h5p::H5Pcreate(*hdf5::globals::H5P_DATASET_XFER))?;
            if collective {
                let mode = h5p::H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE;
                h5check(h5p::H5Pset_dxpl_mpio(list, mode))?;
            }
            hdf5::from_id(list).map(Self)
        })
    }

    /// Writes this rank's `region`, which may be empty.
    pub(crate) fn write<T: H5Type>(
        &self,
        to: &Dataset,
        region: &Region,
        values: &[T],
    ) -> Result<()> {
        assert_eq!(values.len(), region.count());
        let (memory, file) = select(to, region)?;
        let (kind, data) = (Datatype::from_type::<T>()?, values.as_ptr().cast());
        // SAFETY: the memory selection has one T for each cell of the region, as has the buffer.
        sync(|| unsafe {
            let list = self.0.id();
            h5check(h5d::H5Dwrite(
                to.id(),
                kind.id(),
                memory.id(),
                file.id(),
                list,
                data,
            ))
        })?;
        Ok(())
    }
}
