//! Ghost cells at walls that need more than a mirror image.
//!
//! A mirror image turns any gradient into a kink. Where the solution may have a gradient at the
//! wall, the image is therefore tilted to continue it. The fluxes that a wall must stop are then no
//! longer zero by symmetry, and [`Wall::stopped`] takes them out.

use std::collections::BTreeSet;

use super::initial_field::InitialField;
use crate::{
    boundary::BoundaryKind,
    physics::split::Conserved,
    settings::{BlockSide, Settings},
    state::State,
    storage::CellStore,
    vec3::{Vec3, with_part},
};

/// A steeper change of ln p per cell is no atmosphere that the grid resolves.
const STEEPEST: f64 = 0.5;

/// What a wall does besides mirroring.
#[derive(Clone, Copy)]
pub struct Wall {
    is_conductor: bool,
    is_moving: bool,
    /// Whether gravity, or the turning of the flow, can hold up a gradient of the pressure.
    is_stratified: bool,
    /// The component that is normal to it.
    normal: usize,
}

impl Wall {
    /// The wall at one side of the block, unless a plain image is right there.
    pub fn at(settings: &Settings, axis: usize, side: usize) -> Option<Self> {
        let (block, kind) = (&settings.block, settings.block.sides[axis][side]);
        let is_conductor = kind == BoundaryKind::Conductor;
        let is_stratified = settings.has_force || (axis == 0 && block.geometry.is_curved());
        (is_conductor || (kind == BoundaryKind::Reflect && is_stratified)).then(|| Self {
            is_conductor,
            is_moving: is_conductor && settings.moving_walls.contains(&true),
            is_stratified,
            normal: block.geometry.direction(axis),
        })
    }

    /// The part of a `flux` through the wall that must not pass. `velocity` finds the wall's.
    pub fn stopped(self, flux: Conserved, velocity: impl FnOnce() -> Vec3) -> Conserved {
        let mut stopped = Conserved::default();
        (stopped.plasma.mass, stopped.plasma.energy) = (flux.plasma.mass, flux.plasma.energy);
        if self.is_moving {
            // The wall does work on the plasma and on the field.
            stopped.plasma.energy -= velocity().dot(flux.plasma.momentum);
        } else {
            stopped.field.energy = flux.field.energy;
        }
        if !self.is_conductor {
            let along = |vector| with_part(vector, self.normal, 0.0);
            (stopped.field.b, stopped.plasma.b) = (along(flux.field.b), along(flux.plasma.b));
            stopped.field.momentum = along(flux.field.momentum);
            stopped.plasma.momentum = along(flux.plasma.momentum);
        }
        stopped
    }

    /// Completes the ghost cells beyond `block_side`, which hold mirror images so far. `velocities` are
    /// those of a moving wall, at each of the side's cells.
    pub fn complete(
        self,
        settings: &Settings,
        block_side: BlockSide,
        (initial, velocities, nozzles): (&InitialField, &[Vec3], &BTreeSet<[isize; 3]>),
        store: &mut impl CellStore,
    ) {
        let anchors = initial.at_conductor(block_side);
        for (n, last) in block_side.cells(settings).enumerate() {
            let inside = [0, 1, 2].map(|depth| store.get(block_side.inside(last, depth)));
            let slope = |of: &dyn Fn(&State) -> f64| slope_at_wall(inside.each_ref().map(of));
            let mut field =
                Vec3::from([0, 1, 2].map(|part| slope(&|state| state.b.to_array()[part])));
            if nozzles.contains(&block_side.outside(last, 0)) {
                // Continuing the field against an inflow would be unstable.
                field = Vec3::ZERO;
            } else if !self.is_conductor {
                field = with_part(field, self.normal, 0.0);
            }
            // The temperature stays a plain image, so that no heat is conducted through the wall.
            let log_pressure = if self.is_stratified {
                slope(&|state| state.p.ln()).clamp(-STEEPEST, STEEPEST)
            } else {
                0.0
            };
            for layer in 0..settings.ghosts() {
                let cell = block_side.outside(last, layer);
                let (image, distance) = (store.get(cell), (2 * layer + 1) as f64);
                let mut ghost = State {
                    b: image.b - field * distance,
                    ..image
                };
                if self.is_stratified {
                    let factor = (-log_pressure * distance).exp();
                    (ghost.rho, ghost.p) = (image.rho * factor, image.p * factor);
                }
                if let Some(sums) = anchors.get(n) {
                    // The normal field is held at its first value, which numerical diffusion would
                    // wear away. Φ must then be free, or both would be fixed at the wall.
                    let mirrored = sums[layer] - image.b.to_array()[self.normal];
                    (ghost.b, ghost.phi) = (with_part(ghost.b, self.normal, mirrored), -image.phi);
                }
                if self.is_moving {
                    ghost.u = velocity_beyond(velocities[n], -image.velocity(), [image.b, ghost.b]);
                }
                if ghost != image {
                    store.amend(cell, ghost, settings.subsystems);
                }
            }
        }
    }
}

/// The inward change per cell at the wall, from the parabola through the three nearest cells. It is
/// limited so that a jump among those is not continued.
fn slope_at_wall([first, second, third]: [f64; 3]) -> f64 {
    let (near, far) = (second - first, third - second);
    let (slope, most) = (2.0 * near - far, 3.0 * far);
    if near * far > 0.0 && slope * far > 0.0 {
        if slope.abs() < most.abs() {
            slope
        } else {
            most
        }
    } else {
        0.0
    }
}

/// The four-velocity of a ghost cell beyond a moving `wall`, whose image inside has the velocity
/// `v`. It is the opposite of the image's, relative to the wall. Motion along the field follows the
/// field from the image's `b` to the ghost's, so that it makes no electric field.
fn velocity_beyond(wall: Vec3, v: Vec3, b: [Vec3; 2]) -> Vec3 {
    let [inside, outside] = b.map(|b| b / b.norm().max(f64::MIN_POSITIVE));
    let relative = wall - v;
    let relative = relative + (outside - inside) * relative.dot(inside);
    // If need be, cut the relative velocity so that the ghost stays well below light speed.
    let limit = 0.5 * (1.0 + wall.norm_squared().max(v.norm_squared()));
    let mut share = 1.0;
    if (wall + relative).norm_squared() > limit {
        let (along, squared) = (wall.dot(relative), relative.norm_squared());
        share =
            ((along * along + squared * (limit - wall.norm_squared())).sqrt() - along) / squared;
    }
    let ghost = wall + relative * share;
    ghost / (1.0 - ghost.norm_squared()).sqrt()
}
