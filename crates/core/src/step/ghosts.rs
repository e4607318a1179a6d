//! Filling the ghost cells beyond a block's own boundaries.
//!
//! Every stencil runs along one axis, so ghost cells at edges and corners are never read.

use bytemuck::Pod;
use splitmhd_grid::Geometry;

use super::settings::Settings;
use crate::{array::Array, boundary::Side, variables::Component};

/// Fills each ghost layer with the layer that it copies; fixed sides are treated as outflow.
/// `mirror` gets the side, the axis and the variable of each line that was copied at a wall.
pub fn fill_own_sides<T: Pod + Send>(
    settings: &Settings,
    array: &mut Array<T>,
    mirror: impl Fn(Side, usize, usize, &mut [T]) + Sync,
) {
    let strides = array.strides;
    for axis in 0..settings.block.dims {
        let (cells, depth) = (settings.block.cells[axis], strides.ghosts[axis]);
        // Each layer to fill and its source, counted from the lowest ghost layer.
        let mut copies = [(0, 0, Side::Neighbour); 10];
        let mut count = 0;
        for (side, kind) in settings.block.sides[axis].into_iter().enumerate() {
            for distance in 0..depth {
                if let Some(inward) = kind.copied_layer(distance, cells) {
                    let ghost = [depth - 1 - distance, depth + cells + distance][side];
                    copies[count] = (ghost, depth + [inward, cells - 1 - inward][side], kind);
                    count += 1;
                }
            }
        }
        let (copies, layer) = (&copies[..count], strides.next[axis]);
        settings.for_each_chunk(array.values_mut(), strides.next[axis + 1], |_, chunk| {
            for &(ghost, source, kind) in copies {
                if axis == 0 {
                    for (variable, line) in chunk.chunks_exact_mut(strides.line).enumerate() {
                        line[ghost] = line[source];
                        if kind.is_wall() {
                            mirror(kind, axis, variable, &mut line[ghost..=ghost]);
                        }
                    }
                    continue;
                }
                chunk.copy_within(source * layer..(source + 1) * layer, ghost * layer);
                if kind.is_wall() {
                    let lines = chunk[ghost * layer..][..layer].chunks_exact_mut(strides.line);
                    for (n, line) in lines.enumerate() {
                        mirror(kind, axis, n % strides.variables, line);
                    }
                }
            }
        });
    }
    let block = &settings.block;
    if block.geometry == Geometry::Spherical && block.sides[0][0] == Side::Axis {
        swap_hemispheres(array, block.cells[1] as isize);
    }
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

/// [`fill_own_sides`] for an array of these components, and perhaps tracers after them.
pub fn fill_own_field_sides(settings: &Settings, array: &mut Array<f64>, components: &[Component]) {
    fill_own_sides(settings, array, |side, axis, variable, values| {
        if components
            .get(variable)
            .is_some_and(|&component| side.reverses(component, axis, settings.block.geometry))
        {
            values.iter_mut().for_each(|value| *value = -*value);
        }
    });
}
