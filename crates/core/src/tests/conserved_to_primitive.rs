//! A Monte Carlo test of the conversion, as the solver runs it: Newton's method, then bisection.

use rand::{Rng, rngs::SmallRng};

use super::{assert_close, direction, magnitude, seeded};
use crate::{
    State, Vec3,
    kernels::{
        conserved_to_primitive::{NewtonState, evaluate_roots, find_roots},
        row::{At, Row, Slots},
    },
    physics::{
        conserved_to_primitive::{ConservedToPrimitive, Plasma},
        equation_of_state::EquationOfState,
        force_free::ForceFree,
        perturbation::Perturbation,
    },
    variables::Primitive,
};

/// The conversion's error bound, in units of the rounding error that [`resolution`] describes.
const ERROR_BOUND: f64 = 32.0;

/// What one rounding error in the conserved variables does to the enthalpy, relative to it.
/// The equation for W holds terms of size W + E², and loses a factor γ² as v → 1.
fn resolution(state: &State, split: &Primitive<f64>, eos: EquationOfState) -> f64 {
    let lorentz_squared = state.lorentz().powi(2);
    let fields =
        state.b.norm_squared() * state.velocity().norm_squared() + split.b1.norm() * state.b.norm();
    f64::EPSILON * (lorentz_squared + fields / eos.enthalpy_of(state))
}

/// A state with σ up to 1e10 and γ up to 100, split as it might be in the middle of a step.
fn sample(rng: &mut SmallRng, eos: EquationOfState) -> (State, Primitive<f64>) {
    let rho = magnitude(rng, -4.0, 2.0);
    let p = rho * magnitude(rng, -4.0, 4.0);
    let u = direction(rng) * magnitude(rng, -4.0, 2.0);
    let mut state = State::new(rho, p, u, direction(rng));
    let sigma = if rng.random_bool(0.05) {
        0.0
    } else {
        magnitude(rng, -6.0, 10.0)
    };
    state.b = state.b * (sigma / eos.sigma(&state)).sqrt();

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

/// Rows on which to run the solver's own Newton loop.
struct Newton([Box<Row>; 2]);

impl Newton {
    fn new() -> Self {
        Self([Row::new(), Row::new()])
    }

    fn solve(
        &mut self,
        conversion: ConservedToPrimitive,
        guess: f64,
        eos: EquationOfState,
    ) -> Option<Plasma<f64>> {
        let ([newton_states, out], i) = (
            self.0.each_mut().map(|row| row.lines_mut()),
            At::<f64>::new(0),
        );
        newton_states.set(NewtonState::SLOT.conversion, i, conversion);
        newton_states.set(NewtonState::SLOT.root, i, guess);
        find_roots::<f64>(eos, newton_states, 1);
        let is_solved = evaluate_roots::<f64>(newton_states, eos, out, 1) == 0;
        let Primitive { rho, p, u, .. } = out.get(Primitive::SLOT, i);
        is_solved.then(|| Plasma {
            rho,
            p,
            u,
            v: u / u.norm().hypot(1.0),
        })
    }
}

#[test]
fn every_resolvable_state_is_recovered_within_the_error_bound() {
    let mut rng = seeded(7);
    let mut newton = Newton::new();
    let (mut tested, mut by_newton, mut worst, mut highest_sigma) = (0, 0, 0.0f64, 0.0f64);
    for _ in 0..400_000 {
        let eos = [
            EquationOfState::ideal(4.0 / 3.0),
            EquationOfState::ideal(5.0 / 3.0),
            EquationOfState::ideal(1.1),
            EquationOfState::Taub,
        ][rng.random_range(0..4)];
        let (state, split) = sample(&mut rng, eos);
        let enthalpy = eos.enthalpy_of(&state);
        let bound = ERROR_BOUND * resolution(&state, &split, eos);
        if bound * enthalpy > 0.1 * state.p {
            continue; // the pressure is lost in the rounding of the conserved variables
        }
        let conversion = ConservedToPrimitive::new(
            split.b0,
            split.e0,
            &Perturbation::of::<true>(&split, eos, state.lorentz()),
        );
        let guess = enthalpy * state.lorentz().powi(2) * magnitude(&mut rng, -0.3, 0.3);
        let bracketed = conversion
            .equation
            .bracketed_root(eos)
            .map(|w| conversion.plasma(w, eos));
        let bracketed = bracketed.unwrap_or_else(|| panic!("no root for {state:?}"));
        let iterated = newton.solve(conversion, guess, eos);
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
        highest_sigma = highest_sigma.max(eos.sigma(&state));
    }
    println!(
        "{tested} states, {by_newton} by Newton's method, worst error {worst:.2} of the bound"
    );
    assert!(tested > 380_000 && highest_sigma > 9e9);
}

/// Bisection is right but slow, so ordinary cells must not need it.
#[test]
fn newtons_method_suffices_from_a_nearby_guess() {
    let mut rng = seeded(9);
    let mut newton = Newton::new();
    for eos in [EquationOfState::default(), EquationOfState::Taub].repeat(50_000) {
        let (state, split) = sample(&mut rng, eos);
        if state.lorentz() < 3.0 && eos.sigma(&state) < 1e8 {
            let conversion = ConservedToPrimitive::new(
                split.b0,
                split.e0,
                &Perturbation::of::<true>(&split, eos, state.lorentz()),
            );
            let root = eos.enthalpy_of(&state) * state.lorentz().powi(2);
            assert!(
                newton
                    .solve(conversion, root * rng.random_range(0.98..1.02), eos)
                    .is_some(),
                "{state:?}"
            );
        }
    }
}

fn unmagnetised(mass: f64, momentum: f64, energy: f64) -> ConservedToPrimitive<f64> {
    let q = Perturbation {
        momentum: Vec3::new(momentum, 0.0, 0.0),
        energy,
        mass,
        b: Vec3::ZERO,
        phi: 0.0,
    };
    ConservedToPrimitive::new(Vec3::ZERO, Vec3::ZERO, &q)
}

#[test]
fn a_root_exists_exactly_when_the_energy_exceeds_that_of_dust() {
    let eos = EquationOfState::ideal(4.0 / 3.0);
    assert!(
        unmagnetised(3.0, 4.0, 5.0 + 1e-9)
            .equation
            .bracketed_root(eos)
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
            unmagnetised(mass, 4.0, energy).equation.bracketed_root(eos),
            None
        );
    }
}

#[test]
fn a_repair_keeps_the_mass_and_the_entropy() {
    let plasma = unmagnetised(10.0, 40.0, 5.0).repaired(
        (1.0, 0.1, Vec3::new(0.75, 0.0, 0.0)),
        EquationOfState::ideal(4.0 / 3.0),
    );
    assert_close(plasma.rho, 8.0, 1e-14);
    assert_close(plasma.p, 1.6, 1e-14);
}

#[test]
fn the_force_free_field_gives_back_its_electric_field_and_keeps_it_below_b() {
    let (b, e) = (Vec3::new(0.0, 2.0, 0.0), Vec3::new(0.0, 0.0, 1.0));
    let field = |b, momentum| {
        let field = ForceFree {
            b,
            phi: 0.0,
            momentum,
            energy: 0.0,
        };
        crate::physics::drift::electric_field(&field, &[0], true)
    };
    assert_eq!(field(b, e.cross(b)), e);
    let capped = field(b, (e * 5.0).cross(b));
    assert!(capped.z < 2.0 && capped.z > 1.999);
    assert_eq!(field(Vec3::ZERO, e).norm(), 0.0);
}
