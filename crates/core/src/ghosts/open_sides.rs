//! Ghost cells at open sides that need more than a copy of the last cell.

use splitmhd_grid::Geometry;

use super::{
    continuation::{continued_field, radius_ratio},
    initial_field::InitialField,
};
use crate::{
    cell_box::shifted,
    coordinates::Coordinates,
    settings::{BlockSide, Settings},
    state::State,
    storage::CellStore,
    vec3::{Vec3, with_part},
};

/// Where the last cell moves inwards, gives the ghost cells the mirror image of the flow.
pub fn stop_inflow(settings: &Settings, block_side: BlockSide, store: &mut impl CellStore) {
    let normal = settings.block.geometry.direction(block_side.axis);
    for last in block_side.cells(settings) {
        if store.get(last).u.to_array()[normal] * block_side.outwards() as f64 >= 0.0 {
            continue;
        }
        for layer in 0..settings.ghosts() {
            let mut state = store.get(block_side.inside(last, layer));
            state.u = with_part(state.u, normal, -state.u.to_array()[normal]);
            store.set(block_side.outside(last, layer), state, settings.subsystems);
        }
    }
}

/// Gives the ghost cells beyond an open side their field, where a copy would carry a current.
pub fn continue_field(
    settings: &Settings,
    coordinates: &Coordinates,
    (block_side, initial): (BlockSide, &InitialField),
    store: &mut impl CellStore,
) {
    let geometry = settings.block.geometry;
    let (is_radial, falling) = (
        block_side.axis == 0 && geometry.is_curved(),
        initial.at_open_side(block_side),
    );
    if !is_radial && falling.is_empty() {
        return;
    }
    for (n, last) in block_side.cells(settings).enumerate() {
        let falling = falling.get(n).and_then(Option::as_ref);
        if !is_radial && falling.is_none() {
            continue;
        }
        let (inside, continued) = (
            store.get(last),
            continued_field(settings, coordinates, store, block_side, last),
        );
        let wind = (is_radial && geometry == Geometry::Spherical)
            .then(|| Wind::at(settings, coordinates, store, block_side, last));
        for (layer, &field) in continued[..settings.ghosts()].iter().enumerate() {
            let cell = block_side.outside(last, layer);
            let mut ghost = store.get(cell);
            ghost.b = falling.map_or(field, |falling| field + falling.correction(layer, inside.b));
            if let Some(wind) = &wind {
                ghost.u = wind.velocity(&ghost, radius_ratio(coordinates, last, cell), settings);
            }
            store.amend(cell, ghost, settings.subsystems);
        }
    }
}

/// The flow at a radial side of a sphere. In a wind Eθ falls as 1/r, like Bφ, and the drift's γ
/// grows as r. A copied velocity would send a wave back to the star.
struct Wind {
    /// Eθ in the last cell.
    electric: f64,
    /// Near 1 where the grid resolves the field along θ, and near 0 where it does not.
    resolved: f64,
    /// The least 1/γ² of the drift that the ghost cells continue from.
    least_inverse_lorentz_squared: f64,
}

impl Wind {
    /// Eθ is continued in full up to this γ² of the drift. A faster drift sends little back.
    const SLOW_LORENTZ_SQUARED: f64 = 3.0;
    /// The ghost cells never brake the drift to below this γ².
    const FAST_LORENTZ_SQUARED: f64 = 5.0;

    /// Bφ is resolved where it changes by less than this share of B from one θ to the next.
    const RESOLVED_CHANGE: f64 = 0.35;

    fn at(
        settings: &Settings,
        coordinates: &Coordinates,
        store: &impl CellStore,
        block_side: BlockSide,
        last: [isize; 3],
    ) -> Self {
        // The 1/γ² of the drift that a cell inside predicts for the last one.
        let predicted = |depth| {
            let cell = block_side.inside(last, depth);
            let (state, ratio) = (
                store.get(cell),
                radius_ratio(coordinates, cell, last).min(1.0),
            );
            state.comoving_field_squared() / state.b.norm_squared().max(f64::MIN_POSITIVE)
                * ratio
                * ratio
        };
        let (own, depth) = (predicted(0), settings.block.cells[0].min(3));
        let slowest = (1..depth).map(predicted).fold(own, f64::max);
        let (state, mut change) = (store.get(last), 0.0);
        if settings.block.dims > 1 {
            let [below, above] = [-1, 1].map(|by| store.get(shifted(last, 1, by)).b.z);
            change = 0.5 * (above - below) / state.b.norm().max(f64::MIN_POSITIVE);
        }
        Self {
            electric: state.electric_field().y,
            resolved: 1.0 / (1.0 + (change / Self::RESOLVED_CHANGE).powi(8)),
            // The last cell has an error of first order, which in a fast drift can outgrow B² − E²
            // and run away. So the ghost cells are as much too slow as that cell is too fast.
            least_inverse_lorentz_squared: slowest * slowest / own.max(f64::MIN_POSITIVE),
        }
    }

    /// The four-velocity of a ghost cell, whose radius is that of the last cell over `ratio`.
    fn velocity(&self, ghost: &State, ratio: f64, settings: &Settings) -> Vec3 {
        let (b, squared, electric) = (ghost.b, ghost.b.norm_squared(), ghost.electric_field());
        if squared == 0.0 || (self.electric == 0.0 && electric == Vec3::ZERO) {
            return ghost.u;
        }
        // `copied`, `unlimited` and `limited` are values of the drift's 1/γ².
        let copied = 1.0 - electric.norm_squared() / squared;
        let inertia = if settings.subsystems.plasma {
            settings.scheme.eos.plasma_energy(ghost)
        } else {
            0.0
        };
        let share = self.resolved * squared / (squared + inertia)
            * (Self::SLOW_LORENTZ_SQUARED * copied).min(1.0).powi(2);
        let change = Vec3::new(0.0, share * (self.electric * ratio - electric.y), 0.0);
        let drift = (electric + change).cross(b) / squared;

        let (unlimited, growth) = (1.0 - drift.norm_squared(), ratio.min(1.0).powi(2));
        let braked =
            (self.least_inverse_lorentz_squared * growth).min(Self::FAST_LORENTZ_SQUARED.recip());
        let limited = unlimited.max(copied * growth).max(braked);
        if limited <= 0.0 {
            return ghost.u;
        }
        let drift = if limited > unlimited {
            drift * ((1.0 - limited) / (1.0 - unlimited)).sqrt()
        } else {
            drift
        };
        // The motion along the field, as seen in the drift's frame, stays the same.
        let along = b * (ghost.u.dot(b) / squared);
        along + drift * ((1.0 + along.norm_squared()) / limited).sqrt()
    }
}
