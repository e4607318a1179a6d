//! Charged test particles, which take as many sub-steps as their gyration needs.
//!
//! Each lane of a vector holds one particle and the fields on the nodes around it. A lane reloads
//! those when its particle passes a node, and takes the next particle when its own has finished.

use std::f64::consts::TAU;

use rayon::prelude::*;
use splitmhd_core::{Simd, Vec3};
use splitmhd_simd::{Real, vectorised};

use crate::{fields::Fields, higuera_cary, markers::BATCH, mesh::Mesh, particle::Particle};

/// The lanes of the widest vector.
const LANES: usize = 8;

/// What the charges of a species have in common.
#[derive(Clone, Copy, Debug)]
pub struct Charge {
    /// q/m in du/dt = (q/m)(E + v × B).
    pub charge_to_mass: f64,
    /// The least number of sub-steps in one gyration.
    pub substeps_per_turn: u32,
    /// The most in one time step.
    pub max_substeps: u32,
}

impl Charge {
    /// The sub-steps that a particle needs for the time `dt`, in a field of this `strength`.
    #[inline(always)]
    pub fn substeps(&self, strength: f64, lorentz: f64, dt: f64) -> f64 {
        let turns = self.charge_to_mass.abs() * strength * dt / (TAU * lorentz);
        (turns * f64::from(self.substeps_per_turn)).ceil().max(1.0)
    }
}

/// Takes charges through a step of length `dt`, given the fields at its two ends. Returns the
/// position of one that was denied some of the sub-steps that it needed.
pub fn push_charges(
    charges: &mut [Particle],
    (charge, simd): (Charge, Simd),
    mesh: &Mesh,
    [before, after]: [&Fields; 2],
    dt: f64,
) -> Option<[f64; 3]> {
    let step = Step {
        charge,
        mesh,
        before,
        after,
        dt,
    };
    let push = |batch: &mut [Particle]| match mesh.axes.len() {
        1 => vectorised!(simd, |R| step.push::<R, 1>(batch)),
        2 => vectorised!(simd, |R| step.push::<R, 2>(batch)),
        _ => vectorised!(simd, |R| step.push::<R, 3>(batch)),
    };
    charges
        .par_chunks_mut(BATCH)
        .map(push)
        .reduce(|| None, Option::or)
}

struct Step<'a> {
    charge: Charge,
    mesh: &'a Mesh,
    before: &'a Fields,
    after: &'a Fields,
    dt: f64,
}

/// One number for each lane.
type Line = [f64; LANES];

/// A vector for each lane.
#[derive(Clone, Copy, Default)]
struct Vectors([Line; 3]);

impl Vectors {
    #[inline(always)]
    fn load<R: Real>(&self) -> Vec3<R> {
        Vec3::new(
            R::load(&self.0[0]),
            R::load(&self.0[1]),
            R::load(&self.0[2]),
        )
    }

    #[inline(always)]
    fn store<R: Real>(&mut self, Vec3 { x, y, z }: Vec3<R>) {
        x.store(&mut self.0[0]);
        y.store(&mut self.0[1]);
        z.store(&mut self.0[2]);
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> [f64; 3] {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, vector: [f64; 3]) {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]] = vector;
    }
}

/// A field on the nodes around each lane's particle. Bit n of a node's place is its side along axis n.
type Corners = [Vectors; 8];

#[derive(Default)]
struct Lanes {
    /// The place of each lane's particle in the batch.
    place: [usize; LANES],
    position: Vectors,
    u: Vectors,
    lorentz: Line,
    gains: [Line; 2],
    /// Half of a sub-step, and the numbers of sub-steps in all and so far.
    half_step: Line,
    substeps: Line,
    taken: Line,
    /// The lowest node around the particle, and one over the distances to the next.
    node: Vectors,
    per_gap: Vectors,
    /// The box within which these nodes serve, and which no wall cuts.
    bounds: [Vectors; 2],
    /// At the start and the end of the step.
    flow: [Corners; 2],
    magnetic: [Corners; 2],
    ohmic: Corners,
}

impl Step<'_> {
    #[inline(always)]
    fn push<R: Real, const DIMS: usize>(&self, batch: &mut [Particle]) -> Option<[f64; 3]> {
        let (mut lanes, mut denied, mut next) = (Lanes::default(), None, 0);
        let (mut busy, mut free) = (0_u32, (1_u32 << R::LANES) - 1);
        loop {
            for lane in set_bits(free) {
                if busy >> lane & 1 == 1 {
                    lanes.write_back(lane, &mut batch[lanes.place[lane]]);
                    busy ^= 1 << lane;
                }
                if let Some(particle) = batch.get(next) {
                    if !self.begin::<DIMS>(&mut lanes, lane, particle) {
                        denied.get_or_insert(particle.position);
                    }
                    lanes.place[lane] = next;
                    (next, busy) = (next + 1, busy | 1 << lane);
                }
            }
            if busy == 0 {
                return denied;
            }
            lanes.drift::<R>();
            for lane in set_bits(lanes.outside::<R, DIMS>() & busy) {
                self.load_nodes::<DIMS>(&mut lanes, lane);
            }
            lanes.kick::<R, DIMS>(self.charge.charge_to_mass, !self.after.ohmic.is_empty());
            lanes.drift::<R>();
            free = busy & !R::bits(R::load(&lanes.substeps).exceeds(R::load(&lanes.taken)));
        }
    }

    /// Puts a particle into a lane. Returns whether it gets all the sub-steps that it needs.
    #[inline(always)]
    fn begin<const DIMS: usize>(
        &self,
        lanes: &mut Lanes,
        lane: usize,
        particle: &Particle,
    ) -> bool {
        lanes.position.set(lane, particle.position);
        lanes.u.set(lane, particle.u);
        lanes.lorentz[lane] = particle.lorentz();
        [lanes.gains[0][lane], lanes.gains[1][lane]] =
            [particle.gain_parallel, particle.gain_perpendicular];
        self.load_nodes::<DIMS>(lanes, lane);
        let mut strongest = 0.0_f64;
        for corner in &lanes.magnetic[0][..1 << DIMS] {
            strongest = strongest.max(Vec3::from(corner.get(lane)).norm_squared());
        }
        let needed = self
            .charge
            .substeps(strongest.sqrt(), lanes.lorentz[lane], self.dt);
        let substeps = needed.min(self.charge.max_substeps.into());
        (lanes.substeps[lane], lanes.taken[lane]) = (substeps, 0.0);
        lanes.half_step[lane] = 0.5 * self.dt / substeps;
        substeps == needed
    }

    /// Reflects a lane's particle at any wall, and loads the nodes around it.
    #[inline(always)]
    fn load_nodes<const DIMS: usize>(&self, lanes: &mut Lanes, lane: usize) {
        let (axes, mut first) = (&self.mesh.axes[..DIMS], 0);
        for (n, axis) in axes.iter().enumerate() {
            axis.reflect(&mut lanes.position.0[n][lane], &mut lanes.u.0[n][lane]);
            let node = axis.node_below(lanes.position.0[n][lane]);
            (lanes.node.0[n][lane], lanes.per_gap.0[n][lane]) =
                (axis.nodes[node], axis.per_gap[node]);
            for side in 0..2 {
                let bound = axis.nodes[node + side];
                let inside = [bound.max(axis.faces[0]), bound.min(axis.faces[1])][side];
                lanes.bounds[side].0[n][lane] = if axis.sides[side].is_wall() {
                    inside
                } else {
                    bound
                };
            }
            first += node * axis.stride;
        }
        for corner in 0..1 << DIMS {
            let mut node = first;
            for (n, axis) in axes.iter().enumerate() {
                node += (corner >> n & 1) * axis.stride;
            }
            for (time, fields) in [self.before, self.after].into_iter().enumerate() {
                lanes.flow[time][corner].set(lane, fields.flow[node].to_array());
                lanes.magnetic[time][corner].set(lane, fields.magnetic[node].to_array());
            }
            if let Some(&ohmic) = self.after.ohmic.get(node) {
                lanes.ohmic[corner].set(lane, ohmic);
            }
        }
    }
}

impl Lanes {
    #[inline(always)]
    fn write_back(&self, lane: usize, particle: &mut Particle) {
        (particle.position, particle.u) = (self.position.get(lane), self.u.get(lane));
        [particle.gain_parallel, particle.gain_perpendicular] =
            [self.gains[0][lane], self.gains[1][lane]];
    }

    /// Moves on in a straight line for half a sub-step.
    #[inline(always)]
    fn drift<R: Real>(&mut self) {
        let time = R::load(&self.half_step) / R::load(&self.lorentz);
        self.position
            .store(self.position.load() + self.u.load::<R>() * time);
    }

    /// The lanes whose particles have left their bounds.
    #[inline(always)]
    fn outside<R: Real, const DIMS: usize>(&self) -> u32 {
        let mut outside = 0;
        for n in 0..DIMS {
            let x = R::load(&self.position.0[n]);
            outside |= R::bits(R::load(&self.bounds[0].0[n]).exceeds(x))
                | !R::bits(R::load(&self.bounds[1].0[n]).exceeds(x));
        }
        outside
    }

    /// Changes the four-velocity by a whole sub-step, with the fields in its middle.
    #[inline(always)]
    fn kick<R: Real, const DIMS: usize>(&mut self, charge_to_mass: f64, is_resistive: bool) {
        let mut shares = [R::splat(0.0); DIMS];
        for (n, share) in shares.iter_mut().enumerate() {
            *share = (R::load(&self.position.0[n]) - R::load(&self.node.0[n]))
                * R::load(&self.per_gap.0[n]);
        }
        let taken = R::load(&self.taken);
        let when = (taken + 0.5) / R::load(&self.substeps);
        let v = between(
            interpolate(&self.flow[0], shares),
            interpolate(&self.flow[1], shares),
            when,
        );
        let b = between(
            interpolate(&self.magnetic[0], shares),
            interpolate(&self.magnetic[1], shares),
            when,
        );
        let mut e = b.cross(v);
        if is_resistive {
            e = e + interpolate(&self.ohmic, shares);
        }

        let (scale, old) = (R::load(&self.half_step) * charge_to_mass, self.u.load());
        let new = higuera_cary::kick(old, e * scale, b * scale);
        let lorentz = (new.norm_squared() + 1.0).sqrt();
        let mean_v = (old + new) * (R::load(&self.lorentz) + lorentz).recip();
        for (total, gain) in self
            .gains
            .iter_mut()
            .zip(higuera_cary::gains(mean_v, e * scale, b))
        {
            (R::load(total) + gain).store(total);
        }
        self.u.store(new);
        lorentz.store(&mut self.lorentz);
        (taken + 1.0).store(&mut self.taken);
    }
}

#[inline(always)]
fn between<R: Real>(below: Vec3<R>, above: Vec3<R>, share: R) -> Vec3<R> {
    (above - below).mul_add(share, below)
}

/// Halves the corners along one axis after another.
#[inline(always)]
fn interpolate<R: Real, const DIMS: usize>(corners: &Corners, shares: [R; DIMS]) -> Vec3<R> {
    let mut values = [Vec3::zero(); 4];
    for (pair, value) in values[..1 << (DIMS - 1)].iter_mut().enumerate() {
        *value = between(
            corners[2 * pair].load(),
            corners[2 * pair + 1].load(),
            shares[0],
        );
    }
    for (axis, &share) in shares.iter().enumerate().skip(1) {
        for pair in 0..1 << (DIMS - 1 - axis) {
            values[pair] = between(values[2 * pair], values[2 * pair + 1], share);
        }
    }
    values[0]
}

#[inline(always)]
fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
