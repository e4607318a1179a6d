//! A flux that keeps heat and density on their field lines.
//!
//! HLL damps every jump at the fast speed, which is c in a strong field. Here only the terms Q with
//! B1 or E1 are damped so. The plasma's own P = (ργ, wγu, wγ² − p) is damped at the speed at which
//! it can cross the face:
//!
//! ```text
//! F = (a₊ f_L + a₋ f_R − a₊a₋ ΔQ − k ΔP − k' ΔP̃) / (a₊ + a₋)
//! ```
//!
//! The weight k upwinds P, and damps it where the field is rough. The weight k' is for sound waves,
//! and acts on P̃, which is P without the density that belongs to a contact.

use splitmhd_simd::Real;

use super::solver::{RiemannProblem, RiemannSolver};
use crate::{
    physics::{
        force_free::faraday_flux,
        perturbation::{Perturbation, add_interaction_tension, interaction_energy, midway_fields},
    },
    variables::Primitive,
    vec3::Vec3,
};

/// The damping is HLL's where the field changes from cell to cell by one part in this many times γ.
/// There the interaction terms make errors in a cold cell that only its neighbour's heat can cover,
/// and the plasma that such heat drives away leaves holes in the density.
const FIELD_CHANGE: f64 = 12.0;

pub struct Aligned;

impl RiemannSolver for Aligned {
    const KEEPS_STEEP_JUMPS: bool = true;

    #[inline(always)]
    fn flux<R: Real, const PERTURBED: bool>(face: &RiemannProblem<R>) -> Perturbation<R> {
        let RiemannProblem {
            left,
            right,
            speeds,
            eos,
            ..
        } = face;
        let (upwind, acoustic) = damping(face);
        let scale = (speeds.forward + speeds.backward).recip();
        let (of_left, of_right) = (speeds.forward * scale, speeds.backward * scale);
        let (upwind, acoustic) = (upwind * scale, acoustic * scale);

        // No compression raises ρ by a larger factor than p, so any excess belongs to a contact.
        let contrast = left.p.max(right.p) / left.p.min(right.p);
        let (rho_left, rho_right) = (
            left.rho.min(right.rho * contrast),
            right.rho.min(left.rho * contrast),
        );
        let mut from_left = plasma_part(
            left,
            [speeds.enthalpy_left, speeds.lorentz_left],
            [rho_left, eos.enthalpy(rho_left, left.p)],
            [of_left, upwind, acoustic],
        );
        let mut from_right = plasma_part(
            right,
            [speeds.enthalpy_right, speeds.lorentz_right],
            [rho_right, eos.enthalpy(rho_right, right.p)],
            [of_right, -upwind, -acoustic],
        );
        if PERTURBED {
            let of_jump = speeds.forward * speeds.backward * scale;
            add_field_part(&mut from_left, left, [of_left, of_jump], 0.5);
            add_field_part(&mut from_right, right, [of_right, -of_jump], -0.5);
        }
        from_left + from_right
    }
}

/// The weights k and k'. Their sum is at most HLL's a₊a₋, which a first-order flux gets in full.
#[inline(always)]
fn damping<R: Real>(face: &RiemannProblem<R>) -> (R, R) {
    let RiemannProblem {
        left,
        right,
        speeds,
        eos,
        ..
    } = face;
    let (w_gamma_left, w_gamma_right) = (
        speeds.enthalpy_left * speeds.lorentz_left,
        speeds.enthalpy_right * speeds.lorentz_right,
    );
    let (inertia_left, inertia_right) = (
        w_gamma_left * speeds.lorentz_left,
        w_gamma_right * speeds.lorentz_right,
    );
    let per_both = (inertia_left * inertia_right).recip();
    let (per_left, per_right) = (inertia_right * per_both, inertia_left * per_both);
    let (v_left, v_right) = (
        left.u.x * (w_gamma_left * per_left),
        right.u.x * (w_gamma_right * per_right),
    );

    let hll = speeds.forward * speeds.backward;
    let upwind =
        (speeds.backward * v_left.max(v_right)).max(-(speeds.forward * v_left.min(v_right)));
    let normal_squared = (left.b0.x * left.b0.x).max(right.b0.x * right.b0.x);
    let inertia = inertia_left.max(inertia_right);
    let per_total = (inertia + left.b0.norm_squared().min(right.b0.norm_squared())).recip();
    let lorentz_squared = speeds.lorentz_left * speeds.lorentz_right;
    let roughness =
        (face.field_change.norm_squared() * lorentz_squared * per_total).sqrt() * FIELD_CHANGE;
    let upwind = hll.mul_add(roughness, upwind.max(R::splat(0.0)));
    let upwind = R::select(face.is_first_order, hll, upwind.min(hll));

    // The share of HLL's damping: the plasma's share of the inertia, the speed at which the sides
    // meet or part, and that of sound along the field.
    let sound_squared = (eos.stiffness(left.rho, left.p).0 * per_left)
        .max(eos.stiffness(right.rho, right.p).0 * per_right);
    let share = inertia.mul_add(per_total, (v_right - v_left).abs())
        + (sound_squared * normal_squared * per_total).sqrt();
    (upwind, (hll * share).min(hll - upwind))
}

/// One side's plasma: the sum of its flux, P and P̃, each with its weight.
#[inline(always)]
fn plasma_part<R: Real>(
    state: &Primitive<R>,
    [enthalpy, lorentz]: [R; 2],
    [acoustic_rho, acoustic_enthalpy]: [R; 2],
    [of_flux, upwind, acoustic]: [R; 3],
) -> Perturbation<R> {
    let (carried, mixed) = (
        of_flux.mul_add(state.u.x, upwind * lorentz),
        acoustic * lorentz,
    );
    let inertia = enthalpy.mul_add(carried, acoustic_enthalpy * mixed);
    let mut momentum = state.u * inertia;
    momentum.x = state.p.mul_add(of_flux, momentum.x);
    Perturbation {
        momentum,
        energy: inertia.mul_add(lorentz, -(state.p * (upwind + acoustic))),
        mass: state.rho.mul_add(carried, acoustic_rho * mixed),
        b: Vec3::zero(),
        phi: R::splat(0.0),
    }
}

/// Adds one side's part of HLL's flux for Q. `light_share` is the state's weight for a± = 1.
#[inline(always)]
fn add_field_part<R: Real>(
    part: &mut Perturbation<R>,
    state: &Primitive<R>,
    [of_flux, of_state]: [R; 2],
    light_share: f64,
) {
    let ((e, b), e1, b1) = (midway_fields(state), state.e1, state.b1);
    let (energy, momentum) = (interaction_energy(state), e.cross_add(b1, e1.cross(b)));
    let pressure = Vec3::new(energy, R::splat(0.0), R::splat(0.0));
    let stress = add_interaction_tension(state, pressure);
    part.momentum = stress.mul_add(of_flux, momentum.mul_add(of_state, part.momentum));
    part.energy = (momentum.x).mul_add(of_flux, energy.mul_add(of_state, part.energy));
    part.b = faraday_flux(e1, state.phi1).mul_add(of_flux, b1 * of_state);
    // The normal field and Φ form a wave of their own, at the speed of light.
    part.b.x = state.phi1.mul_add(R::splat(0.5), b1.x * light_share);
    part.phi = b1.x.mul_add(R::splat(0.5), state.phi1 * light_share);
}
