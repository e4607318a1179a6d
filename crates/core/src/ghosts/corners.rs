//! The ghost cells at edges and corners, for stencils that do not run along one axis.

use super::exchange::{GhostExchange, Selection};
use crate::{
    array::Array, boundary::BoundaryKind, cell_box::CellBox, halo::Halo, settings::Settings,
    variables::STATE,
};

/// Fills them in an array of the state whose other ghost cells are complete. The values do not
/// depend on how the grid is cut into blocks.
pub fn fill(
    settings: &Settings,
    state: &mut Array<f64>,
    depth: usize,
    exchange: &mut GhostExchange,
    halo: &mut dyn Halo,
) {
    let (block, interior) = (&settings.block, CellBox::interior(&settings.block));
    // Where two ends of the grid meet, the later axis copies the ghost cells of the earlier.
    let mut filled = interior;
    for axis in 0..block.dims {
        for side in (0..2).filter(|&side| block.sides[axis][side].ends_the_grid()) {
            let faces = interior.layers_outside(axis, side, depth);
            let cells = filled
                .with_range(axis, interior.range(axis))
                .layers_outside(axis, side, depth);
            copy_layers(
                settings,
                state,
                (axis, side),
                cells.cells().filter(|&cell| !faces.contains(cell)),
            );
            let wider = [
                faces.start[axis]..filled.end[axis],
                filled.start[axis]..faces.end[axis],
            ];
            filled = filled.with_range(axis, wider[side].clone());
        }
    }
    // Any other is a face's ghost cell, or an inner cell, of some block. It arrives axis by axis.
    for axis in 0..block.dims {
        let selection = Selection {
            depth,
            with_corners: Some(axis),
            ..Selection::ALL
        };
        exchange.pack(&[&mut *state], selection.clone());
        exchange.transfer(halo, None, &mut || false);
        exchange.unpack(&mut [&mut *state]);
        for side in (0..2).filter(|&side| block.sides[axis][side] == BoundaryKind::Periodic) {
            let cells = selection
                .across(block, axis)
                .layers_outside(axis, side, depth);
            copy_layers(settings, state, (axis, side), cells.cells());
        }
    }
}

/// Gives ghost `cells` beyond one side the values that they copy or mirror along its axis.
fn copy_layers(
    settings: &Settings,
    state: &mut Array<f64>,
    (axis, side): (usize, usize),
    cells: impl Iterator<Item = [isize; 3]>,
) {
    let block = &settings.block;
    let (kind, last) = (block.sides[axis][side], block.cells[axis] as isize - 1);
    for ghost in cells {
        let distance = [-1 - ghost[axis], ghost[axis] - last - 1][side];
        let Some(inward) = kind.copied_layer(distance as usize, block.cells[axis]) else {
            continue;
        };
        let mut source = ghost;
        source[axis] = [inward as isize, last - inward as isize][side];
        for variable in 0..state.strides.variables {
            let reverses =
                |&component| kind.is_wall() && kind.reverses(component, axis, block.geometry);
            let sign = if STATE.get(variable).is_some_and(reverses) {
                -1.0
            } else {
                1.0
            };
            state.line_mut(variable, ghost, 1)[0] = sign * state.line(variable, source, 1)[0];
        }
    }
}
