use rand::rngs::SmallRng;

use super::{assert_close, direction, magnitude, seeded};
use crate::{
    State,
    physics::{
        equation_of_state::EquationOfState, force_free::ForceFree, perturbation::Perturbation,
        riemann::fast_speeds,
    },
    variables::Primitive,
};

pub const GAMMA: f64 = 5.0 / 3.0;

/// A state, and the same with its field split at random.
pub fn split_state(rng: &mut SmallRng) -> (State, Primitive<f64>) {
    let (rho, p) = (magnitude(rng, -1.0, 1.0), magnitude(rng, -1.0, 1.0));
    let mut vector = || direction(rng) * magnitude(rng, -1.0, 0.5);
    let state = State {
        phi: 0.5,
        ..State::new(rho, p, vector(), vector())
    };
    let (b1, e1) = (vector(), vector());
    let (b0, e0) = (state.b - b1, state.electric_field() - e1);
    (
        state,
        Primitive {
            b0,
            phi0: 0.2,
            e0,
            rho,
            p,
            u: state.u,
            b1,
            phi1: 0.3,
            e1,
        },
    )
}

#[test]
fn the_subsystems_add_up_to_rmhd() {
    let (mut rng, eos) = (seeded(5), EquationOfState::ideal(GAMMA));
    for _ in 0..2_000 {
        let (state, split) = split_state(&mut rng);
        let (lorentz, v, b, e) = (
            state.lorentz(),
            state.velocity(),
            state.b,
            state.electric_field(),
        );
        let inertia = state.enthalpy(GAMMA) * lorentz * lorentz;
        let momentum = e.cross(b) + v * inertia;
        let mut stress = v * (inertia * v.x) - e * e.x - b * b.x;
        stress.x += state.field_energy() + state.p;

        let (q0, q1) = (
            ForceFree::of(&split),
            Perturbation::of::<true>(&split, eos, lorentz),
        );
        let (f0, f1) = (
            ForceFree::flux(&split),
            Perturbation::flux::<true>(&split, eos.enthalpy(split.rho, split.p), &q1),
        );
        let errors = [
            (q0.momentum + q1.momentum - momentum).norm(),
            q0.energy + q1.energy - state.field_energy() - state.plasma_energy(GAMMA),
            q1.mass - state.rho * lorentz,
            (f0.momentum + f1.momentum - stress).norm(),
            f0.energy + f1.energy - momentum.x,
            f1.mass - state.rho * lorentz * v.x,
            (f0.b + f1.b - [state.phi, v.x * b.y - v.y * b.x, v.x * b.z - v.z * b.x].into()).norm(),
            f0.phi + f1.phi - b.x,
        ];
        errors
            .into_iter()
            .for_each(|error| assert_close(error, 0.0, 1e-12));
    }
}

#[test]
fn signal_speeds_are_the_papers_estimate() {
    let mut rng = seeded(6);
    for _ in 0..2_000 {
        let (state, split) = split_state(&mut rng);
        let sound = GAMMA * state.p / state.enthalpy(GAMMA);
        let alfven = state.sigma(GAMMA) / (1.0 + state.sigma(GAMMA));
        let (a2, v) = (sound + alfven - sound * alfven, state.velocity());
        let v2 = v.norm_squared();
        let root = (a2 * (1.0 - v2) * (1.0 - v2 * a2 - (1.0 - a2) * v.x * v.x)).sqrt();
        let (_, [forward, backward]) =
            fast_speeds::<f64, true>(&split, EquationOfState::ideal(GAMMA));
        assert_close(forward, ((1.0 - a2) * v.x + root) / (1.0 - v2 * a2), 1e-13);
        assert_close(
            -backward,
            ((1.0 - a2) * v.x - root) / (1.0 - v2 * a2),
            1e-13,
        );
    }
}
