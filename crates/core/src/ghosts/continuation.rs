//! How the field goes on beyond an open side.

use splitmhd_grid::Geometry;

use crate::{
    cell_box::shifted,
    coordinates::{Coordinates, MOST_GHOSTS},
    settings::{BlockSide, Settings},
    storage::CellStore,
    vec3::Vec3,
};

/// The field in each ghost layer beyond the cell `last`. It is a copy, except that beyond a radial
/// side it goes on without divergence, and Bφ falls as 1/r. A copy would bend a monopole or a wind.
pub fn continued_field(
    settings: &Settings,
    coordinates: &Coordinates,
    store: &impl CellStore,
    block_side: BlockSide,
    last: [isize; 3],
) -> [Vec3; MOST_GHOSTS] {
    let (block, b) = (&settings.block, store.get(last).b);
    if block_side.axis != 0 || !block.geometry.is_curved() {
        return [b; MOST_GHOSTS];
    }
    // r times the divergence of Bθ. Continuing Bθ itself without current would be unstable.
    let mut across = 0.0;
    if block.geometry == Geometry::Spherical && block.dims > 1 {
        let [below, above] = [-1, 1].map(|by| store.get(shifted(last, 1, by)).b.y);
        across = (above - below) * coordinates.per_span(1, last[1] as usize)
            + coordinates.curvature(last).1 * b.y;
    }
    std::array::from_fn(|layer| {
        let ratio = radius_ratio(coordinates, last, block_side.outside(last, layer));
        if block.geometry == Geometry::Cylindrical {
            Vec3::new(b.x * ratio, b.y * ratio, b.z)
        } else {
            Vec3::new(
                (b.x + 0.5 * across) * (ratio * ratio) - 0.5 * across,
                b.y,
                b.z * ratio,
            )
        }
    })
}

/// The radius of the cell `last` over that of a `ghost` cell.
pub fn radius_ratio(coordinates: &Coordinates, last: [isize; 3], ghost: [isize; 3]) -> f64 {
    let radius = coordinates.position(last).x;
    // Ghost cells inside a small hole can lie at or beyond its centre.
    radius / coordinates.position(ghost).x.max(0.25 * radius)
}
