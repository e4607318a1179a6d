//! Markers, which move with the plasma.

use rayon::prelude::*;
use splitmhd_core::Vec3;

use crate::{fields::Fields, mesh::Mesh, particle::Particle};

/// The particles that a thread takes at a time.
pub(crate) const BATCH: usize = 2048;
/// Markers that go through each stage together, so that the processor can overlap their work.
const GROUP: usize = 32;

/// Takes markers through a step of length `dt` by Heun's method, given the fields at its two ends.
pub fn move_markers(markers: &mut [Particle], mesh: &Mesh, [before, after]: [&Fields; 2], dt: f64) {
    markers.par_chunks_mut(BATCH).for_each(|batch| {
        for group in batch.chunks_mut(GROUP) {
            let mut first_speeds = [Vec3::ZERO; GROUP];
            for (marker, speed) in group.iter().zip(&mut first_speeds) {
                *speed = before.flow_at(mesh, marker.position);
            }
            for (marker, first) in group.iter_mut().zip(first_speeds) {
                let start = Vec3::from(marker.position);
                let second = after.flow_at(mesh, (start + first * dt).to_array());
                marker.position = (start + (first + second) * (0.5 * dt)).to_array();
            }
        }
    });
}
