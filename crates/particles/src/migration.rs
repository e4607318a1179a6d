//! What becomes of particles that have left their block.

use splitmhd_core::{BoundaryKind, Halo, Solver};

use crate::{mesh::Mesh, particle::Particle};

/// Reflects particles at walls, wraps them at periodic sides and hands them to neighbouring ranks.
/// Returns how many have left the grid here. All ranks call this together.
pub fn migrate(
    particles: &mut Vec<Particle>,
    mesh: &Mesh,
    solver: &mut Solver,
    halo: &mut dyn Halo,
) -> u64 {
    let mut faces = [[f64::NEG_INFINITY, f64::INFINITY]; 3];
    faces
        .iter_mut()
        .zip(&mesh.axes)
        .for_each(|(faces, axis)| *faces = axis.faces);
    let mut travellers = Vec::new();
    for place in (0..particles.len()).rev() {
        let position = particles[place].position;
        if (0..3).any(|n| position[n] < faces[n][0] || position[n] >= faces[n][1]) {
            travellers.push(particles.swap_remove(place));
        }
    }

    let mut left = 0;
    // Axis by axis, a particle also reaches a block that touches this one only at a corner.
    for (n, axis) in mesh.axes.iter().enumerate() {
        let ([lower, upper], mut outgoing) = (axis.ends, [Vec::new(), Vec::new()]);
        travellers.retain_mut(|particle| {
            axis.reflect(&mut particle.position[n], &mut particle.u[n]);
            let x = &mut particle.position[n];
            let Some(side) = [*x < axis.faces[0], *x >= axis.faces[1]]
                .iter()
                .position(|&is_beyond| is_beyond)
            else {
                return true;
            };
            if *x < lower {
                *x = (upper - (lower - *x)).min(upper.next_down());
            } else if *x >= upper {
                *x = lower + (*x - upper);
            }
            match axis.sides[side] {
                BoundaryKind::Periodic => return true,
                BoundaryKind::Neighbour => outgoing[side].push(*particle),
                _ => left += 1,
            }
            false
        });
        travellers.extend(
            solver
                .exchange_lists(n, [&outgoing[0], &outgoing[1]], halo)
                .concat(),
        );
    }
    // A rank may gather most of a species, for which doubling its memory would be too much.
    if particles.capacity() < particles.len() + travellers.len() {
        particles.reserve_exact(travellers.len() + particles.len() / 8);
    }
    particles.extend(travellers);
    left
}
