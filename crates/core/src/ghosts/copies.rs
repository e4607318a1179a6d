//! Filling the ghost cells beyond a block's own boundaries.
//!
//! The step's stencils run along one axis, so edges and corners are left to [`corners`](super::corners).

use bytemuck::Pod;
use splitmhd_grid::Geometry;

use crate::{
    array::{Array, ArrayTile},
    boundary::BoundaryKind,
    physics::flags::Flags,
    settings::Settings,
    variables::{Component, STAGE, STATE},
};

/// A layer of ghost cells, and the layer of the interior that it copies.
#[derive(Clone, Copy)]
struct Layer {
    ghost: isize,
    source: isize,
    kind: BoundaryKind,
}

/// The ghost layers at the block's own sides along an axis. Fixed sides are treated as outflow.
fn layers(settings: &Settings, axis: usize, depth: usize) -> impl Iterator<Item = Layer> {
    let cells = settings.block.cells[axis];
    let sides = settings.block.sides[axis].into_iter().enumerate();
    sides.flat_map(move |(side, kind)| {
        (0..depth).filter_map(move |distance| {
            let inward = kind.copied_layer(distance, cells)?;
            Some(Layer {
                ghost: [-1 - distance as isize, (cells + distance) as isize][side],
                source: [inward, cells - 1 - inward][side] as isize,
                kind,
            })
        })
    })
}

/// The ghost cells at the ends of rows. A sweep fills them as it stores each row, since a pass of
/// their own would fetch every line from memory again.
pub struct RowEnds {
    /// For the arrays of the state and of the stage: each layer, and a bit for each variable that
    /// it reverses.
    layers: [Vec<(Layer, u64)>; 2],
}

impl RowEnds {
    pub fn new(settings: &Settings) -> Self {
        let with_signs = |components: &[Component]| {
            let reversed = |Layer { kind, .. }| {
                let bits = components.iter().map(|&component| {
                    kind.is_wall() && kind.reverses(component, 0, settings.block.geometry)
                });
                bits.rfold(0, |all, bit| all << 1 | u64::from(bit))
            };
            layers(settings, 0, settings.ghosts())
                .map(|layer| (layer, reversed(layer)))
                .collect()
        };
        Self {
            layers: [with_signs(&STATE), with_signs(&STAGE)],
        }
    }

    pub fn fill_state(&self, tile: &mut ArrayTile<'_, f64>, row: [isize; 3]) {
        Self::fill(&self.layers[0], tile, row);
    }

    pub fn fill_stage(&self, tile: &mut ArrayTile<'_, f64>, row: [isize; 3]) {
        Self::fill(&self.layers[1], tile, row);
    }

    fn fill(layers: &[(Layer, u64)], tile: &mut ArrayTile<'_, f64>, [_, j, k]: [isize; 3]) {
        for &(Layer { ghost, source, .. }, reversed) in layers {
            let image = |variable: usize, value: f64| {
                if reversed == 0 || reversed >> variable & 1 == 0 {
                    value
                } else {
                    -value
                }
            };
            // SAFETY: each ghost layer is listed once.
            unsafe { tile.copy_to_ghost([source, j, k], ghost, image) };
        }
    }
}

/// Fills the ghost layers along each axis from `first_axis` on. `mirror` gets the side, the axis
/// and the variable of each line that was copied at a wall.
fn fill<T: Pod + Send>(
    settings: &Settings,
    array: &mut Array<T>,
    first_axis: usize,
    mirror: impl Fn(BoundaryKind, usize, usize, &mut [T]) + Sync,
) {
    let strides = array.strides;
    for axis in first_axis..settings.block.dims {
        let (layers, len) = (
            Vec::from_iter(layers(settings, axis, strides.ghosts[axis])),
            strides.next[axis],
        );
        let start = |layer: isize| strides.ghosts[axis].wrapping_add_signed(layer) * len;
        settings.for_each_chunk(array.values_mut(), strides.next[axis + 1], |_, chunk| {
            for &Layer {
                ghost,
                source,
                kind,
            } in &layers
            {
                let (ghost, source) = (start(ghost), start(source));
                if axis == 0 {
                    for (variable, line) in chunk.chunks_exact_mut(strides.line).enumerate() {
                        line[ghost] = line[source];
                        if kind.is_wall() {
                            mirror(kind, axis, variable, &mut line[ghost..=ghost]);
                        }
                    }
                    continue;
                }
                chunk.copy_within(source..source + len, ghost);
                if kind.is_wall() {
                    let lines = chunk[ghost..][..len].chunks_exact_mut(strides.line);
                    for (n, line) in lines.enumerate() {
                        mirror(kind, axis, n % strides.variables, line);
                    }
                }
            }
        });
    }
    let block = &settings.block;
    if block.geometry == Geometry::Spherical && block.sides[0][0] == BoundaryKind::Axis {
        swap_hemispheres(array, block.cells[1] as isize);
    }
}

/// Fills all the ghost cells of an array of flags.
pub fn fill_own_sides(settings: &Settings, array: &mut Array<Flags>) {
    fill(settings, array, 0, |_, _, _, _| {});
}

/// What lies beyond the centre of a sphere is at the opposite θ. The block has all `rows` of that.
fn swap_hemispheres<T: Pod>(array: &mut Array<T>, rows: isize) {
    let (strides, values) = (array.strides, array.values_mut());
    for j in 0..rows / 2 {
        for variable in 0..strides.variables {
            for i in -(strides.ghosts[0] as isize)..0 {
                let [north, south] = [j, rows - 1 - j].map(|j| strides.index(variable, [i, j, 0]));
                values.swap(north, south);
            }
        }
    }
}

/// Which ghost cells of an array are still to be filled.
#[derive(Clone, Copy)]
pub enum Missing {
    All,
    /// A sweep has just written the array.
    AllButRowEnds,
}

/// Fills the ghost cells of an array of these components, and perhaps tracers after them.
pub fn fill_own_field_sides(
    settings: &Settings,
    array: &mut Array<f64>,
    components: &[Component],
    missing: Missing,
) {
    let first_axis = match missing {
        Missing::All => 0,
        Missing::AllButRowEnds => 1,
    };
    fill(
        settings,
        array,
        first_axis,
        |side, axis, variable, values| {
            if components
                .get(variable)
                .is_some_and(|&component| side.reverses(component, axis, settings.block.geometry))
            {
                values.iter_mut().for_each(|value| *value = -*value);
            }
        },
    );
}
