//! Small wrappers around HDF5, for the calls that its Rust interface lacks.

use hdf5::types::{FixedAscii, TypeDescriptor};
use hdf5::{Dataset, Dataspace, Datatype, Group, H5Type, Hyperslab, Location, PropertyList};
use hdf5::{Result, SliceOrIndex, h5check, sync::sync};
use hdf5_sys::{h5d, h5p, h5s};
use splitmhd_domain::Region;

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
