//! Ghost cells at open sides that need more than a copy of the last cell.

use splitmhd_grid::Geometry;

use super::{settings::Settings, storage::CellStore};
use crate::{
    cell_box::{CellBox, shifted},
    coordinates::Coordinates,
    vec3::Vec3,
};

/// Where the last cell moves inwards, gives the ghost cells the mirror image of the flow.
pub fn stop_inflow(settings: &Settings, axis: usize, side: usize, store: &mut impl CellStore) {
    let (outwards, normal) = ([-1, 1][side], settings.block.geometry.direction(axis));
    for last in CellBox::interior(&settings.block)
        .layers_inside(axis, side, 1)
        .cells()
    {
        if store.get(last).u.to_array()[normal] * outwards as f64 >= 0.0 {
            continue;
        }
        for distance in 0..settings.ghosts() as isize {
            let mut state = store.get(shifted(last, axis, -outwards * distance));
            let mut u = state.u.to_array();
            u[normal] = -u[normal];
            state.u = u.into();
            store.set(
                shifted(last, axis, outwards * (distance + 1)),
                state,
                settings.subsystems,
            );
        }
    }
}

/// Beyond a radial side of a curved grid, lets the field go on without divergence, and Bφ fall
/// as 1/r. A mere copy would bend a monopole or a wind.
pub fn continue_field(
    settings: &Settings,
    coordinates: &Coordinates,
    side: usize,
    store: &mut impl CellStore,
) {
    let (block, outwards) = (&settings.block, [-1, 1][side]);
    for last in CellBox::interior(block).layers_inside(0, side, 1).cells() {
        let (b, radius) = (store.get(last).b, coordinates.position(last).x);
        // r ∂B/∂r.
        let slope = if block.geometry == Geometry::Cylindrical {
            -Vec3::new(b.x, b.y, 0.0)
        } else {
            let by_theta = match block.dims {
                1 => Vec3::ZERO,
                _ => {
                    (store.get(shifted(last, 1, 1)).b - store.get(shifted(last, 1, -1)).b)
                        * coordinates.per_span(1, last[1] as usize)
                }
            };
            // Continuing Bθ without current would be unstable at the axis.
            let cot = coordinates.curvature(last).1;
            Vec3::new(-(2.0 * b.x + cot * b.y + by_theta.y), 0.0, -b.z)
        };
        for distance in 1..=settings.ghosts() as isize {
            let ghost = shifted(last, 0, outwards * distance);
            let mut state = store.get(ghost);
            state.b = state.b + slope * (coordinates.position(ghost).x / radius - 1.0);
            store.set(ghost, state, settings.subsystems);
        }
    }
}
