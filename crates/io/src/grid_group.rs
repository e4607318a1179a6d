//! The group `/grid`, which says where a file's cells lie.

use hdf5::types::FixedAscii;
use hdf5::{File, Group, Location, Result};
use splitmhd_grid::{Geometry, Grid, Reduction, Region, Spacing};

use crate::checksum;
use crate::h5::{self, Transfer};
use crate::slab::SLAB_CELLS;

/// The Cartesian coordinates of the corners of a 2D spherical grid's cells, for viewers.
pub(crate) const NODES: [&str; 2] = ["nodes_x", "nodes_z"];

/// The coordinates along each axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Ticks {
    /// The cells' centres.
    pub centres: [Vec<f64>; 3],
    /// Their faces.
    pub faces: [Vec<f64>; 3],
}

impl Ticks {
    /// Those of a view of a grid. Whatever it shares with the grid has the same bits.
    pub fn of(grid: &Grid, view: &Reduction) -> Self {
        let reduced = view.apply(grid);
        let indices =
            |axis: usize| (view.source.start[axis] as isize..).step_by(view.factors[axis]);
        let centres = |axis: usize| match view.factors[axis] {
            1 => indices(axis)
                .take(reduced.cells[axis])
                .map(|index| grid.centre(axis, index))
                .collect(),
            _ => reduced.centres(axis),
        };
        let faces = |axis: usize| {
            indices(axis)
                .take(reduced.cells[axis] + 1)
                .map(|index| grid.face(axis, index))
                .collect()
        };
        Self {
            centres: [0, 1, 2].map(centres),
            faces: [0, 1, 2].map(faces),
        }
    }
}

/// Where the faces along an axis are kept. Files of release 0.1 lack them.
pub(crate) fn faces_place(grid: &Grid, axis: usize) -> String {
    format!("/grid/{}_faces", grid.geometry.axes()[axis])
}

pub(crate) fn needs_nodes(grid: &Grid) -> bool {
    grid.geometry == Geometry::Spherical && grid.dims == 2
}

fn set_word(place: &Location, name: &str, word: &str) -> Result<()> {
    h5::set(
        place,
        name,
        FixedAscii::<16>::from_ascii(word).expect("a short word"),
    )
}

fn word(place: &Location, name: &str) -> Result<Option<String>> {
    Ok(h5::get_if_present::<FixedAscii<16>>(place, name)?.map(|word| word.to_string()))
}

pub(crate) fn write(file: &File, grid: &Grid, ticks: &Ticks) -> Result<()> {
    let group = file.create_group("grid")?;
    h5::set_list(&group, "lower", &grid.lower[..grid.dims])?;
    h5::set_list(&group, "upper", &grid.upper[..grid.dims])?;
    set_word(&group, "coordinates", grid.geometry.name())?;
    for (name, centres) in grid.geometry.axes().iter().zip(&ticks.centres) {
        h5::put(&group, name, &[centres.len()], centres)?;
    }
    for (axis, faces) in ticks.faces.iter().enumerate().take(grid.dims) {
        h5::put(file, &faces_place(grid, axis), &[faces.len()], faces)?;
        let dataset = file.dataset(&faces_place(grid, axis))?;
        h5::set(&dataset, "checksum", checksum::of_numbers(faces))?;
        set_word(&dataset, "spacing", grid.spacing[axis].name())?;
        if let Spacing::Sinh { centre, scale } = grid.spacing[axis] {
            h5::set(&dataset, "centre", centre)?;
            h5::set(&dataset, "scale", scale)?;
        }
    }
    if needs_nodes(grid) {
        write_nodes(&group, &ticks.faces[0], &ticks.faces[1])?;
    }
    Ok(())
}

fn write_nodes(group: &Group, radii: &[f64], angles: &[f64]) -> Result<()> {
    let transfer = Transfer::new(false)?;
    for (name, part) in NODES.into_iter().zip([f64::sin, f64::cos]) {
        let dataset = group
            .new_dataset::<f32>()
            .shape((angles.len(), radii.len()))
            .create(name)?;
        let parts: Vec<f64> = angles.iter().map(|&theta| part(theta)).collect();
        for slab in Region::of([radii.len(), angles.len(), 1]).slabs(SLAB_CELLS) {
            let mut values = Vec::new();
            slab.for_each_cell(|[i, j, _]| values.push((radii[i] * parts[j]) as f32));
            transfer.write(&dataset, &slab, &values)?;
        }
    }
    Ok(())
}

/// The grid, and its centres as they are stored.
pub(crate) fn read(file: &File) -> Result<(Grid, Vec<Vec<f64>>)> {
    let group = file.group("grid")?;
    let name = word(&group, "coordinates")?;
    let geometry = Geometry::ALL
        .into_iter()
        .find(|known| name.as_ref().is_none_or(|name| name == known.name()));
    let geometry = geometry.ok_or("/grid has unknown coordinates")?;
    let centres = geometry
        .axes()
        .into_iter()
        .map(|axis| group.dataset(axis)?.read_raw());
    let centres = centres.collect::<Result<Vec<Vec<f64>>>>()?;
    let lower: Vec<f64> = group.attr("lower")?.read_raw()?;
    let upper: Vec<f64> = group.attr("upper")?.read_raw()?;
    let cells: Vec<usize> = centres.iter().take(lower.len()).map(Vec::len).collect();
    if cells.is_empty() || cells.contains(&0) {
        return Err("/grid is empty".into());
    }
    let mut grid = Grid::new(&cells, &lower, &upper).with_geometry(geometry);
    for axis in 0..grid.dims {
        let place = faces_place(&grid, axis);
        if file.link_exists(&place) {
            let faces = file.dataset(&place)?;
            grid.spacing[axis] = match word(&faces, "spacing")?.as_deref() {
                None | Some("uniform") => Spacing::Uniform,
                Some("log") => Spacing::Log,
                Some("sinh") => Spacing::Sinh {
                    centre: h5::get(&faces, "centre")?,
                    scale: h5::get(&faces, "scale")?,
                },
                Some(_) => return Err(format!("{place} has an unknown spacing").into()),
            };
        }
    }
    Ok((grid, centres))
}
