//! Ghost cells at open sides that need more than a copy of the last cell.

use splitmhd_grid::Geometry;

use super::{
    initial_field::InitialField,
    settings::{Edge, Settings},
    storage::CellStore,
    walls::with_part,
};
use crate::{
    cell_box::shifted,
    coordinates::{Coordinates, MOST_GHOSTS},
    state::State,
    vec3::Vec3,
};

/// Where the last cell moves inwards, gives the ghost cells the mirror image of the flow.
pub fn stop_inflow(settings: &Settings, edge: Edge, store: &mut impl CellStore) {
    let normal = settings.block.geometry.direction(edge.axis);
    for last in edge.cells(settings) {
        if store.get(last).u.to_array()[normal] * edge.outwards() as f64 >= 0.0 {
            continue;
        }
        for layer in 0..settings.ghosts() {
            let mut state = store.get(edge.inside(last, layer));
            state.u = with_part(state.u, normal, -state.u.to_array()[normal]);
            store.set(edge.outside(last, layer), state, settings.subsystems);
        }
    }
}

/// Gives the ghost cells beyond an open side their field, where a copy would carry a current.
pub fn continue_field(
    settings: &Settings,
    coordinates: &Coordinates,
    (edge, initial): (Edge, &InitialField),
    store: &mut impl CellStore,
) {
    let (is_radial, falling) = (
        edge.axis == 0 && settings.block.geometry.is_curved(),
        initial.at_open_side(edge),
    );
    if !is_radial && falling.is_empty() {
        return;
    }
    for (n, last) in edge.cells(settings).enumerate() {
        let falling = falling.get(n).and_then(Option::as_ref);
        if !is_radial && falling.is_none() {
            continue;
        }
        let (inside, continued) = (
            store.get(last),
            continued_field(settings, coordinates, store, edge, last),
        );
        for (layer, &field) in continued[..settings.ghosts()].iter().enumerate() {
            let cell = edge.outside(last, layer);
            let mut ghost = store.get(cell);
            ghost.b = falling.map_or(field, |falling| field + falling.correction(layer, inside.b));
            if is_radial && settings.block.geometry == Geometry::Spherical {
                let ratio = radius_ratio(coordinates, last, cell);
                ghost.u = velocity_in_wind(&ghost, inside.electric_field().y, ratio, settings);
            }
            store.amend(cell, ghost, settings.subsystems);
        }
    }
}

/// The field in each ghost layer beyond the cell `last`. It is a copy, except that beyond a radial
/// side it goes on without divergence, and Bφ falls as 1/r. A copy would bend a monopole or a wind.
pub fn continued_field(
    settings: &Settings,
    coordinates: &Coordinates,
    store: &impl CellStore,
    edge: Edge,
    last: [isize; 3],
) -> [Vec3; MOST_GHOSTS] {
    let (block, b) = (&settings.block, store.get(last).b);
    if edge.axis != 0 || !block.geometry.is_curved() {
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
        let ratio = radius_ratio(coordinates, last, edge.outside(last, layer));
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
fn radius_ratio(coordinates: &Coordinates, last: [isize; 3], ghost: [isize; 3]) -> f64 {
    let radius = coordinates.position(last).x;
    // Ghost cells inside a small hole can lie at or beyond its centre.
    radius / coordinates.position(ghost).x.max(0.25 * radius)
}

/// The four-velocity that gives a ghost cell `ratio` times the Eθ `inside`, as far as its field
/// outweighs its plasma. In a wind Eθ falls as 1/r, like Bφ, and a copied velocity would send a wave
/// back to the star.
fn velocity_in_wind(ghost: &State, inside: f64, ratio: f64, settings: &Settings) -> Vec3 {
    let wanted = inside * ratio;
    let (b, squared, electric) = (ghost.b, ghost.b.norm_squared(), ghost.electric_field());
    if squared == 0.0 || wanted == electric.y {
        return ghost.u;
    }
    let inertia = if settings.subsystems.plasma {
        settings.scheme.gas.plasma_energy(ghost)
    } else {
        0.0
    };
    let change = Vec3::new(
        0.0,
        (wanted - electric.y) * squared / (squared + inertia),
        0.0,
    );
    let [old, new] = [electric, electric + change].map(|electric| electric.cross(b) / squared);
    // These are 1/γ² of each drift. In a wind γ grows no faster than r.
    let [before, unlimited] = [old, new].map(|drift| 1.0 - drift.norm_squared());
    let after = unlimited.max(before * (ratio * ratio).min(1.0));
    if after <= 0.0 {
        return ghost.u;
    }
    let new = if after > unlimited {
        new * ((1.0 - after) / (1.0 - unlimited)).sqrt()
    } else {
        new
    };
    // The motion along the field, as seen in the drift's frame, stays the same.
    let along = b * (ghost.u.dot(b) / squared);
    along + new * ((1.0 + along.norm_squared()) / after).sqrt()
}
