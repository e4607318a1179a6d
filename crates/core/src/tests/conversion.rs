//! A Monte Carlo test of the conversion, as the solver runs it: Newton's method, then bisection.

use rand::{Rng, rngs::SmallRng};

use super::{assert_close, direction, magnitude, seeded};
use crate::{
    State, Vec3,
    kernels::{
        conversion::{Conversion, NEWTON_STEPS, Plasma, electric_field},
        equations::{ForceFree, Gas, Perturbation, Primitive},
    },
};

/// The conversion's error bound, in units of the rounding error that [`resolution`] describes.
const ERROR_BOUND: f64 = 32.0;

/// What one rounding error in the conserved variables does to the enthalpy, relative to it.
/// The equation for W holds terms of size W + E², and loses a factor γ² as v → 1.
fn resolution(state: &State, split: &Primitive<f64>, gamma: f64) -> f64 {
    let lorentz_squared = state.lorentz().powi(2);
    let fields =
        state.b.norm_squared() * state.velocity().norm_squared() + split.b1.norm() * state.b.norm();
    f64::EPSILON * (lorentz_squared + fields / state.enthalpy(gamma))
}

/// A state with σ up to 1e10 and γ up to 100, split as it might be in the middle of a step.
fn sample(rng: &mut SmallRng, gamma: f64) -> (State, Primitive<f64>) {
    let rho = magnitude(rng, -4.0, 2.0);
    let p = rho * magnitude(rng, -4.0, 4.0);
    let u = direction(rng) * magnitude(rng, -4.0, 2.0);
    let mut state = State::new(rho, p, u, direction(rng));
    let sigma = if rng.random_bool(0.05) {
        0.0
    } else {
        magnitude(rng, -6.0, 10.0)
    };
    state.b = state.b * (sigma / state.sigma(gamma)).sqrt();

    let (size, share) = (
        state.b.norm(),
        magnitude(rng, -6.0, -1.0) / (1.0 + sigma).sqrt(),
    );
    let b1 = direction(rng) * (size * share);
    let b0 = state.b - b1;
    let e0 = b0.cross(state.velocity() + direction(rng) * share);
    let e1 = state.electric_field() - e0;
    (
        state,
        Primitive {
            b0,
            phi0: 0.0,
            e0,
            rho,
            p,
            u,
            b1,
            phi1: 0.0,
            e1,
        },
    )
}

fn newton(conversion: &Conversion<f64>, guess: f64, gas: Gas) -> Option<Plasma<f64>> {
    let mut w = guess;
    for _ in 0..NEWTON_STEPS {
        let (next, unconverged) = conversion.equation.newton_step(w, gas);
        w = next;
        if !unconverged {
            return Some(conversion.plasma(w, gas)).filter(Plasma::is_physical);
        }
    }
    None
}

#[test]
fn every_resolvable_state_is_recovered_within_the_error_bound() {
    let mut rng = seeded(7);
    let (mut tested, mut by_newton, mut worst, mut highest_sigma) = (0, 0, 0.0f64, 0.0f64);
    for _ in 0..300_000 {
        let gas = Gas::new([4.0 / 3.0, 5.0 / 3.0, 1.1][rng.random_range(0..3)]);
        let (state, split) = sample(&mut rng, gas.gamma);
        let enthalpy = state.enthalpy(gas.gamma);
        let bound = ERROR_BOUND * resolution(&state, &split, gas.gamma);
        if bound * enthalpy > 0.1 * state.p {
            continue; // the pressure is lost in the rounding of the conserved variables
        }
        let conversion = Conversion::new(
            split.b0,
            split.e0,
            &split.perturbation::<true>(gas, state.lorentz()),
        );
        let guess = enthalpy * state.lorentz().powi(2) * magnitude(&mut rng, -0.3, 0.3);
        let bracketed = conversion
            .equation
            .bracketed_root(gas)
            .map(|w| conversion.plasma(w, gas));
        let bracketed = bracketed.unwrap_or_else(|| panic!("no root for {state:?}"));
        let iterated = newton(&conversion, guess, gas);
        for plasma in iterated.into_iter().chain([bracketed]) {
            let errors = [
                (plasma.p - state.p).abs() / enthalpy,
                (plasma.rho / state.rho - 1.0).abs(),
                (plasma.u - state.u).norm() / state.lorentz(),
            ];
            assert!(
                errors.iter().all(|&error| error <= bound),
                "{errors:?} exceed {bound:e} for {state:?}"
            );
            worst = errors
                .into_iter()
                .fold(worst, |worst, error| worst.max(error / bound));
        }
        tested += 1;
        by_newton += usize::from(iterated.is_some());
        highest_sigma = highest_sigma.max(state.sigma(gas.gamma));
    }
    println!(
        "{tested} states, {by_newton} by Newton's method, worst error {worst:.2} of the bound"
    );
    assert!(tested > 280_000 && highest_sigma > 9e9);
}

/// Bisection is right but slow, so ordinary cells must not need it.
#[test]
fn newtons_method_suffices_from_a_nearby_guess() {
    let (mut rng, gas) = (seeded(9), Gas::new(4.0 / 3.0));
    for _ in 0..50_000 {
        let (state, split) = sample(&mut rng, gas.gamma);
        if state.lorentz() < 3.0 && state.sigma(gas.gamma) < 1e8 {
            let conversion = Conversion::new(
                split.b0,
                split.e0,
                &split.perturbation::<true>(gas, state.lorentz()),
            );
            let root = state.enthalpy(gas.gamma) * state.lorentz().powi(2);
            assert!(
                newton(&conversion, root * rng.random_range(0.98..1.02), gas).is_some(),
                "{state:?}"
            );
        }
    }
}

fn unmagnetised(mass: f64, momentum: f64, energy: f64) -> Conversion<f64> {
    let q = Perturbation {
        momentum: Vec3::new(momentum, 0.0, 0.0),
        energy,
        mass,
        b: Vec3::ZERO,
        phi: 0.0,
    };
    Conversion::new(Vec3::ZERO, Vec3::ZERO, &q)
}

#[test]
fn a_root_exists_exactly_when_the_energy_exceeds_that_of_dust() {
    let gas = Gas::new(4.0 / 3.0);
    assert!(
        unmagnetised(3.0, 4.0, 5.0 + 1e-9)
            .equation
            .bracketed_root(gas)
            .is_some()
    );
    for (mass, energy) in [
        (3.0, 5.0 - 1e-9),
        (-3.0, 6.0),
        (3.0, -6.0),
        (3.0, f64::NAN),
        (3.0, f64::INFINITY),
    ] {
        assert_eq!(
            unmagnetised(mass, 4.0, energy).equation.bracketed_root(gas),
            None
        );
    }
}

#[test]
fn a_repair_keeps_the_mass_and_the_entropy() {
    let plasma = unmagnetised(10.0, 40.0, 5.0)
        .repaired((1.0, 0.1, Vec3::new(0.75, 0.0, 0.0)), Gas::new(4.0 / 3.0));
    assert_close(plasma.rho, 8.0, 1e-14);
    assert_close(plasma.p, 1.6, 1e-14);
}

#[test]
fn the_force_free_field_gives_back_its_electric_field_and_keeps_it_below_b() {
    let (b, e) = (Vec3::new(0.0, 2.0, 0.0), Vec3::new(0.0, 0.0, 1.0));
    let field = |b, momentum| {
        electric_field(&ForceFree {
            b,
            phi: 0.0,
            momentum,
            energy: 0.0,
        })
    };
    assert_eq!(field(b, e.cross(b)), e);
    let capped = field(b, (e * 5.0).cross(b));
    assert!(capped.z < 2.0 && capped.z > 1.999);
    assert_eq!(field(Vec3::ZERO, e).norm(), 0.0);
}
