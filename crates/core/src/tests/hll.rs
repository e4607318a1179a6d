//! The HLL flux against the paper's formula, and its limits.

use super::{
    assert_close,
    equations::{GAMMA, split_state},
    seeded,
};
use crate::{
    physics::{
        equation_of_state::EquationOfState,
        force_free::ForceFree,
        hll::{Speeds, force_free_flux, perturbation_flux},
        perturbation::Perturbation,
        split::Conserved,
    },
    record::Address,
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

fn solve(left: &Primitive, right: &Primitive) -> (Speeds, Numbers) {
    let speeds = Speeds::between::<true>([left, right], GAS);
    let plasma = perturbation_flux::<f64, true>([left, right], speeds);
    (speeds, numbers(force_free_flux(left, right), plasma))
}

#[test]
fn the_flux_is_the_papers_formula() {
    let (mut rng, plasma) = (seeded(11), Conserved::SLOT.plasma);
    for _ in 0..2_000 {
        let (left, right) = (split_state(&mut rng).1, split_state(&mut rng).1);
        let ((q_left, f_left), (q_right, f_right)) = (exact(&left), exact(&right));
        let (speeds, flux) = solve(&left, &right);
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
    for _ in 0..2_000 {
        let state = split_state(&mut rng).1;
        for (ours, expected) in solve(&state, &state).1.into_iter().zip(exact(&state).1) {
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
        assert_eq!(solve(&state, &image).1[Conserved::SLOT.plasma.mass], 0.0);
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
    let (speeds, flux) = solve(&flow(1.0), &flow(7.0));
    assert_eq!(speeds.backward, 0.0);
    assert_close(flux[Conserved::SLOT.plasma.mass], 3.0, 1e-15);
}
