//! HLL fluxes through a row of faces. The formulas call the normal x.

use super::{
    equations::{ForceFree, Gas, Perturbation, Primitive},
    row::{Lines, Slots, conserved, vectors},
};
use crate::{real::Real, vec3::Vec3};

/// Slots of the row that [`signal_speeds`] fills.
mod speeds {
    pub const LORENTZ_LEFT: usize = 0;
    pub const LORENTZ_RIGHT: usize = 1;
    pub const FORWARD: usize = 2;
    pub const BACKWARD: usize = 3;
}

/// The states on the two sides of a row of faces.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub left: &'a Lines,
    pub right: &'a Lines,
    /// The axis that the faces are normal to.
    pub axis: usize,
}

/// One side's part of the HLL flux (a₊ f_L + a₋ f_R − a₊ a₋ (q_R − q_L)) / (a₊ + a₋). Summing two
/// such parts gives mirror images exactly opposite fluxes, so a wall passes no mass.
#[derive(Clone, Copy)]
struct Share<R> {
    of_flux: R,
    of_state: R,
}

impl<R: Real> Share<R> {
    #[inline(always)]
    fn scalar(self, flux: R, state: R) -> R {
        flux.mul_add(self.of_flux, state * self.of_state)
    }

    #[inline(always)]
    fn vector(self, flux: Vec3<R>, state: Vec3<R>) -> Vec3<R> {
        flux.mul_add(self.of_flux, state * self.of_state)
    }
}

/// The fastest speeds along +x and −x, for a wave that moves at a² = c_s² + c_A² − c_s² c_A²
/// in every direction in the plasma's frame.
///
/// With H = (w + b²)γ², m = a² H and n = H − m, the paper's estimate becomes
/// λ± = (n γ u_x ± sqrt(m (H + n u_⊥²))) / (H + n u²), which has no cancellation as a → 1.
#[inline(always)]
pub fn fast_speeds<R: Real, const PERTURBED: bool>(state: &Primitive<R>, gas: Gas) -> (R, [R; 2]) {
    let (u, b) = (
        state.u,
        if PERTURBED {
            state.b0 + state.b1
        } else {
            state.b0
        },
    );
    let across = u.y.mul_add(u.y, u.z * u.z);
    let u_squared = u.x.mul_add(u.x, across);
    let lorentz_squared = u_squared + 1.0;
    let lorentz = lorentz_squared.sqrt();
    let along_field = u.dot(b);
    let m = (state.p * gas.gamma).mul_add(
        lorentz_squared,
        along_field.mul_add(along_field, b.norm_squared()),
    );
    let n = state.p.mul_add(R::splat(gas.kappa - gas.gamma), state.rho) * lorentz_squared;
    let spread = (m * n.mul_add(across, m + n)).sqrt();
    let drift = n * u.x * lorentz;
    let scale = n.mul_add(lorentz_squared, m).recip();
    (
        lorentz,
        [(spread + drift) * scale, (spread - drift) * scale],
    )
}

/// Fills `out` for [`perturbation_flux`]. This is a loop of its own because its square roots and
/// divisions are slow, and a short loop lets the processor overlap them.
#[inline(always)]
pub fn signal_speeds<R: Real, const PERTURBED: bool>(
    sides: Sides<'_>,
    gas: Gas,
    out: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let (lorentz, [forward, backward]) =
            fast_speeds::<R, PERTURBED>(&Primitive::load_turned(sides.left, i, sides.axis), gas);
        out.set(speeds::LORENTZ_LEFT, i, lorentz);
        out.set(speeds::FORWARD, i, forward.at_least(R::splat(0.0)));
        out.set(speeds::BACKWARD, i, backward.at_least(R::splat(0.0)));
    }
    for i in vectors::<R>(len) {
        let (lorentz, [forward, backward]) =
            fast_speeds::<R, PERTURBED>(&Primitive::load_turned(sides.right, i, sides.axis), gas);
        out.set(speeds::LORENTZ_RIGHT, i, lorentz);
        out.set(
            speeds::FORWARD,
            i,
            forward.at_least(out.at(speeds::FORWARD, i)),
        );
        out.set(
            speeds::BACKWARD,
            i,
            backward.at_least(out.at(speeds::BACKWARD, i)),
        );
    }
}

/// The force-free fluxes, for which a± = 1.
#[inline(always)]
pub fn force_free_flux<R: Real>(sides: Sides<'_>, flux: &mut Lines, len: usize) {
    let (half, axis) = (R::splat(0.5), sides.axis);
    for i in vectors::<R>(len) {
        let left = Primitive::<R>::load_turned(sides.left, i, axis);
        let (f, q) = (left.force_free_flux(), left.force_free());
        let left = f.plus(q);
        let right = Primitive::<R>::load_turned(sides.right, i, axis);
        let (f, q) = (right.force_free_flux(), right.force_free());
        let right = ForceFree {
            b: f.b - q.b,
            phi: f.phi - q.phi,
            momentum: f.momentum - q.momentum,
            energy: f.energy - q.energy,
        };
        let sum = left.plus(right);
        flux.set_turned_vector(conserved::B0, i, axis, sum.b * half);
        flux.set(conserved::PHI0, i, sum.phi * half);
        flux.set_turned_vector(conserved::MOMENTUM0, i, axis, sum.momentum * half);
        flux.set(conserved::ENERGY0, i, sum.energy * half);
    }
}

#[inline(always)]
pub fn perturbation_flux<R: Real, const PERTURBED: bool>(
    sides: Sides<'_>,
    speeds: &Lines,
    gas: Gas,
    flux: &mut Lines,
    len: usize,
) {
    let axis = sides.axis;
    for i in vectors::<R>(len) {
        let (forward, backward) = (
            speeds.at::<R>(speeds::FORWARD, i),
            speeds.at::<R>(speeds::BACKWARD, i),
        );
        let scale = (forward + backward).recip();
        let jump = forward * backward * scale;
        let left = one_side::<R, PERTURBED>(
            (
                Primitive::load_turned(sides.left, i, axis),
                speeds.at(speeds::LORENTZ_LEFT, i),
            ),
            Share {
                of_flux: forward * scale,
                of_state: jump,
            },
            0.5,
            gas,
        );
        let right = one_side::<R, PERTURBED>(
            (
                Primitive::load_turned(sides.right, i, axis),
                speeds.at(speeds::LORENTZ_RIGHT, i),
            ),
            Share {
                of_flux: backward * scale,
                of_state: -jump,
            },
            -0.5,
            gas,
        );
        let sum = left.plus(right);
        flux.set_turned_vector(conserved::MOMENTUM1, i, axis, sum.momentum);
        flux.set(conserved::ENERGY1, i, sum.energy);
        flux.set(conserved::MASS, i, sum.mass);
        if PERTURBED {
            flux.set_turned_vector(conserved::B1, i, axis, sum.b);
            flux.set(conserved::PHI1, i, sum.phi);
        }
    }
}

/// One side's part of the perturbation's flux. `light_share` is the share of its state for a± = 1.
#[inline(always)]
fn one_side<R: Real, const PERTURBED: bool>(
    (state, lorentz): (Primitive<R>, R),
    share: Share<R>,
    light_share: f64,
    gas: Gas,
) -> Perturbation<R> {
    let q = state.perturbation::<PERTURBED>(gas, lorentz);
    let f = state.perturbation_flux::<PERTURBED>(gas, lorentz);
    // The normal field and Φ form a wave of their own, at the speed of light.
    let light = Share {
        of_flux: R::splat(0.5),
        of_state: R::splat(light_share),
    };
    Perturbation {
        momentum: share.vector(f.momentum, q.momentum),
        energy: share.scalar(f.energy, q.energy),
        mass: share.scalar(f.mass, q.mass),
        b: Vec3 {
            x: light.scalar(f.b.x, q.b.x),
            ..share.vector(f.b, q.b)
        },
        phi: light.scalar(f.phi, q.phi),
    }
}
