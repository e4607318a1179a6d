//! The HLL flux against the paper's formula, and the limits of each flux.

use rand::Rng;

use super::{
    assert_close,
    equations::{GAMMA, split_state},
    seeded,
};
use crate::{
    physics::{
        equation_of_state::EquationOfState,
        force_free::ForceFree,
        perturbation::Perturbation,
        riemann::{RiemannProblem, RiemannSolver, Speeds, hll::force_free_flux, with_solver},
        split::Conserved,
    },
    record::Address,
    scheme::Riemann,
    variables::Primitive,
    vec3::Vec3,
};

const GAS: EquationOfState = EquationOfState::ideal(GAMMA);
type Numbers = [f64; Conserved::COUNT];

fn numbers(field: ForceFree, plasma: Perturbation) -> Numbers {
    let mut numbers = [0.0; _];
    Conserved::SLOT.set(&mut numbers, 0, Conserved { field, plasma });
    numbers
}

/// The conserved variables and their fluxes.
fn exact(state: &Primitive) -> (Numbers, Numbers) {
    let q = Perturbation::of::<true>(state, GAS, state.whole().lorentz());
    let f = Perturbation::flux::<true>(state, GAS.enthalpy(state.rho, state.p), &q);
    (
        numbers(ForceFree::of(state), q),
        numbers(ForceFree::flux(state), f),
    )
}

fn solve(riemann: Riemann, left: &Primitive, right: &Primitive) -> (Speeds, Numbers) {
    let speeds = Speeds::between::<true>([left, right], GAS);
    let face = RiemannProblem {
        left: *left,
        right: *right,
        speeds,
        field_change: right.b0 - left.b0,
        is_first_order: false,
        eos: GAS,
    };
    let plasma = with_solver!(riemann, |S| S::flux::<f64, true>(&face));
    (speeds, numbers(force_free_flux(left, right), plasma))
}

#[test]
fn the_flux_is_the_papers_formula() {
    let (mut rng, plasma) = (seeded(11), Conserved::SLOT.plasma);
    for _ in 0..2_000 {
        let (left, right) = (split_state(&mut rng).1, split_state(&mut rng).1);
        let ((q_left, f_left), (q_right, f_right)) = (exact(&left), exact(&right));
        let (speeds, flux) = solve(Riemann::Hll, &left, &right);
        for n in 0..Conserved::COUNT {
            let at_light_speed = n < ForceFree::COUNT || n == plasma.b.x || n == plasma.phi;
            let (plus, minus) = if at_light_speed {
                (1.0, 1.0)
            } else {
                (speeds.forward, speeds.backward)
            };
            let sum =
                plus * f_left[n] + minus * f_right[n] - plus * minus * (q_right[n] - q_left[n]);
            assert_close(flux[n], sum / (plus + minus), 1e-12);
        }
    }
}

#[test]
fn equal_sides_give_their_own_flux_and_mirror_images_pass_no_mass() {
    let mut rng = seeded(12);
    for riemann in [Riemann::Hll, Riemann::Aligned].repeat(2_000) {
        let state = split_state(&mut rng).1;
        for (ours, expected) in solve(riemann, &state, &state)
            .1
            .into_iter()
            .zip(exact(&state).1)
        {
            assert_close(ours, expected, 1e-12);
        }
        let flipped = |vector: Vec3| Vec3 {
            x: -vector.x,
            ..vector
        };
        let image = Primitive {
            u: flipped(state.u),
            b0: flipped(state.b0),
            b1: flipped(state.b1),
            ..state
        };
        assert_eq!(
            solve(riemann, &state, &image).1[Conserved::SLOT.plasma.mass],
            0.0
        );
    }
}

#[test]
fn a_supersonic_flow_takes_its_flux_from_upstream() {
    let flow = |rho| Primitive {
        rho,
        p: 0.01,
        u: Vec3::new(3.0, 0.1, 0.0),
        ..Primitive::default()
    };
    for riemann in [Riemann::Hll, Riemann::Aligned] {
        let (speeds, flux) = solve(riemann, &flow(1.0), &flow(7.0));
        assert_eq!(speeds.backward, 0.0);
        assert_close(flux[Conserved::SLOT.plasma.mass], 3.0, 1e-15);
    }
}

#[test]
fn the_aligned_flux_upwinds_a_contact_in_any_field() {
    let mut rng = seeded(13);
    for _ in 0..2_000 {
        let left = Primitive {
            b1: Vec3::ZERO,
            e1: Vec3::ZERO,
            phi1: 0.0,
            ..split_state(&mut rng).1
        };
        let right = Primitive {
            rho: left.rho * 10_f64.powf(rng.random_range(-3.0..3.0)),
            ..left
        };
        let upwind = exact(if left.u.x > 0.0 { &left } else { &right }).1;
        let (speeds, flux) = solve(Riemann::Aligned, &left, &right);
        // Unless the contact is faster than the signals that run against it.
        if left.u.x.abs() / left.whole().lorentz() < speeds.forward.min(speeds.backward) {
            for (ours, expected) in flux.into_iter().zip(upwind) {
                assert_close(ours, expected, 1e-9);
            }
        }
    }
}

#[test]
fn the_aligned_flux_is_hll_at_a_sound_wave_without_a_field() {
    let gas = |rho: f64| Primitive {
        rho,
        p: rho.powf(GAMMA),
        u: Vec3::new(0.1 * rho, 0.2, 0.0),
        ..Primitive::default()
    };
    let [hll, aligned] =
        [Riemann::Hll, Riemann::Aligned].map(|riemann| solve(riemann, &gas(1.0), &gas(1.5)).1);
    for (ours, expected) in aligned.into_iter().zip(hll) {
        assert_close(ours, expected, 1e-14);
    }
}
