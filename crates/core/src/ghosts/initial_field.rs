//! What the sides remember of the field at time zero.
//!
//! The cells inside cannot tell what field lies beyond a side, so truncation errors would let it
//! drift without end. Two kinds of side therefore keep the first field as a reference.

use splitmhd_grid::Gradient;

use super::continuation::continued_field;
use crate::{
    array::Array,
    boundary::BoundaryKind,
    cell_box::shifted,
    coordinates::{Coordinates, MOST_GHOSTS},
    settings::{BlockSide, Settings},
    storage::CellStore,
    vec3::{Vec3, with_part},
};

/// A field is held up by its tension where |J × B| is below this share of its pressure's gradient.
const MOST_FORCE: f64 = 0.2;
/// A smaller relative change of B² between cells is no gradient.
const LEAST_CHANGE: f64 = 1e-6;
/// A smaller share of the field along the side, such as a wave's tail, defines no direction.
const LEAST_TANGENTIAL: f64 = 0.05;
/// The steepest exponential that is continued, as the change of ln |B| per cell.
const STEEPEST: f64 = 0.7;

/// For each axis and side, an entry for each of the [edge's cells](BlockSide::cells), or none at all.
type BySide<T> = [[Vec<T>; 2]; 3];

#[derive(Default)]
pub struct InitialField {
    /// For each layer, the sum of the normal field in the ghost cell and in its image.
    conductors: BySide<[f64; MOST_GHOSTS]>,
    open: BySide<Option<FallingField>>,
}

/// A force-free field whose strength changes across an open side, as a dipole's does.
#[derive(Clone, Copy)]
pub struct FallingField {
    /// The field in the last cell.
    last: Vec3,
    /// The direction in which a change of the field is pushed back.
    direction: Vec3,
    /// For each ghost layer, what [`continued_field`] misses of the first field.
    missed: [Vec3; MOST_GHOSTS],
    /// For each ghost layer, the share of such a change that is left out.
    fall: [f64; MOST_GHOSTS],
}

impl FallingField {
    /// What to add to the continued field in a ghost layer, when the last cell has the field `b`.
    pub fn correction(&self, layer: usize, b: Vec3) -> Vec3 {
        // A change that outgrows the first field is a wave or a wind, which does not fall like it.
        let most = self.last.norm();
        let change = (b - self.last).dot(self.direction).clamp(-most, most);
        self.missed[layer] - self.direction * (self.fall[layer] * change)
    }
}

impl InitialField {
    /// Takes the field from a `state` whose ghost cells are filled.
    pub fn new(settings: &Settings, coordinates: &Coordinates, state: &Array<f64>) -> Self {
        let (mut field, block) = (Self::default(), &settings.block);
        for block_side @ BlockSide { axis, side } in
            settings.sides(|kind| kind == BoundaryKind::Conductor)
        {
            // A wall that moves along the grid carries its flux with it.
            if (0..block.dims).any(|along| {
                along != axis && settings.moving_walls[block.geometry.direction(along)]
            }) {
                continue;
            }
            let sums = |last| {
                let profile = Profile::at(state, block_side, last);
                let normal =
                    |depth| profile.field(depth).to_array()[block.geometry.direction(axis)];
                std::array::from_fn(|layer| normal(layer as f64) + normal(-1.0 - layer as f64))
            };
            field.conductors[axis][side] = block_side.cells(settings).map(sums).collect();
        }
        for block_side in settings
            .sides(BoundaryKind::is_open)
            .filter(|block_side| block.cells[block_side.axis] >= 3)
        {
            let falling = |last| falling_field(settings, coordinates, state, block_side, last);
            let cells: Vec<_> = block_side.cells(settings).map(falling).collect();
            if cells.iter().any(Option::is_some) {
                field.open[block_side.axis][block_side.side] = cells;
            }
        }
        field
    }

    /// The most memory that [`InitialField::new`] takes.
    pub fn bytes(settings: &Settings) -> u128 {
        let cells = |kind| settings.ghost_count(kind) / settings.ghosts() as u128;
        cells(BoundaryKind::Conductor) * size_of::<[f64; MOST_GHOSTS]>() as u128
            + (cells(BoundaryKind::Outflow) + cells(BoundaryKind::OutflowOnly))
                * size_of::<Option<FallingField>>() as u128
    }

    pub fn is_empty(&self) -> bool {
        self.conductors.as_flattened().iter().all(Vec::is_empty)
            && self.open.as_flattened().iter().all(Vec::is_empty)
    }

    pub fn at_conductor(&self, block_side: BlockSide) -> &[[f64; MOST_GHOSTS]] {
        &self.conductors[block_side.axis][block_side.side]
    }

    pub fn at_open_side(&self, block_side: BlockSide) -> &[Option<FallingField>] {
        &self.open[block_side.axis][block_side.side]
    }
}

/// An exponential times a parabola, through the field of the three cells nearest to a side.
struct Profile {
    /// The change of ln |B| per cell, inwards.
    rate: f64,
    /// The three fields, less that exponential.
    levelled: [Vec3; 3],
}

impl Profile {
    fn at(state: &Array<f64>, block_side: BlockSide, last: [isize; 3]) -> Self {
        let b = [0, 1, 2].map(|depth| state.get(block_side.inside(last, depth)).b);
        let rate = 0.5 * (b[2].norm() / b[0].norm()).ln();
        let rate = if rate.abs() <= STEEPEST { rate } else { 0.0 };
        Self {
            rate,
            levelled: [0, 1, 2].map(|depth| b[depth] * (-rate * depth as f64).exp()),
        }
    }

    /// The field `depth` cells inwards from the last one.
    fn field(&self, depth: f64) -> Vec3 {
        let [first, second, third] = self.levelled;
        let (near, far) = (second - first, third - second);
        (first + near * depth + (far - near) * (0.5 * depth * (depth - 1.0)))
            * (self.rate * depth).exp()
    }
}

/// The field at the cell `last` of an open side, if its tension holds up a gradient of its pressure.
/// Any other gradient is a wave or needs none, and to keep it would drive the cells for ever.
fn falling_field(
    settings: &Settings,
    coordinates: &Coordinates,
    state: &Array<f64>,
    block_side: BlockSide,
    last: [isize; 3],
) -> Option<FallingField> {
    let block = &settings.block;
    // Test the nearest cell whose neighbours are all inside the grid.
    let mut cell = last;
    for BlockSide { axis, side } in settings
        .sides(BoundaryKind::ends_the_grid)
        .filter(|block_side| block.cells[block_side.axis] >= 3)
    {
        cell[axis] = [
            cell[axis].max(1),
            cell[axis].min(block.cells[axis] as isize - 2),
        ][side];
    }
    let (b, position) = (state.get(cell).b, coordinates.position(cell).to_array());
    let mut partials = [[0.0; 3]; 3];
    let mut changes = [0.0; 3];
    for axis in 0..block.dims {
        let [below, above] = [-1, 1].map(|by| state.get(shifted(cell, axis, by)).b);
        partials[axis] =
            ((above - below) * coordinates.per_span(axis, cell[axis] as usize)).to_array();
        changes[axis] = 0.5 * (above.norm_squared() - below.norm_squared());
    }
    let current =
        Vec3::from(Gradient::new(block.geometry, position, b.to_array(), partials).curl());
    let per_length = coordinates.per_span(block_side.axis, cell[block_side.axis] as usize)
        / block.geometry.scale(block_side.axis, position[0]);
    let change = changes[block_side.axis].abs();
    if change <= LEAST_CHANGE * b.norm_squared()
        || current.cross(b).norm() > MOST_FORCE * change * per_length
    {
        return None;
    }

    let (profile, b) = (Profile::at(state, block_side, last), state.get(last).b);
    let normal = block.geometry.direction(block_side.axis);
    let (direction, rate) = if profile.rate > 0.0 {
        // A change of the field along the side falls off outwards as the field itself did.
        let mut along = with_part(b, normal, 0.0);
        if block_side.axis == 0 && block.geometry.is_curved() {
            along = with_part(along, block.geometry.azimuth(), 0.0);
        }
        (
            along / along.norm().max(LEAST_TANGENTIAL * b.norm()),
            profile.rate,
        )
    } else {
        // Towards the field's source, diffusion drains the flux. That is an error of third order,
        // so a push of second order holds it, and still vanishes on a fine grid.
        (
            with_part(Vec3::ZERO, normal, 1.0),
            profile.rate * profile.rate,
        )
    };
    let continued = continued_field(settings, coordinates, state, block_side, last);
    Some(FallingField {
        last: b,
        direction,
        missed: std::array::from_fn(|layer| profile.field(-1.0 - layer as f64) - continued[layer]),
        fall: std::array::from_fn(|layer| 1.0 - (-rate * (layer + 1) as f64).exp()),
    })
}
