//! Smooth problems: exact solutions, equilibria and seeded perturbations.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use splitmhd_core::Vec3;
use splitmhd_problems::{Problem, Setup};

use crate::equations::{AXES, flux, residual};
use crate::{GAMMA, assert_close, solution};

fn points() -> impl Iterator<Item = Vec3> {
    let mut rng = SmallRng::seed_from_u64(3);
    (0..50).map(move |_| Vec3::from([(); 3].map(|()| rng.random_range(-0.9..0.9))))
}

#[test]
fn exact_solutions_obey_the_conservation_laws() {
    let problems = [
        ("alfven_wave", "b0: 2"),
        ("alfven_wave", "waves: [0, 0, 1], speed: 0.3"),
        ("alfven_wave", "b0: 2, waves: [1, -2, 1]"),
        ("degenerate_alfven", "waves: [1, 1, 0]"),
        ("harris_sheet", "width: 0.3"),
        ("magnetic_rope", "radius: 0.8"),
        ("force_free_wave", "family: fast, b0: 1e6"),
        (
            "force_free_wave",
            "family: alfven, b0: 1e6, waves: [1, 1, 1]",
        ),
    ];
    for (kind, parameters) in problems {
        // Plasma in a force-free wave only marks the drift, so its mass is not conserved.
        let first_law = usize::from(kind == "force_free_wave");
        let solution = solution(kind, parameters, 3);
        for point in points() {
            let error = residual(&solution, point, 0.7, 1e-5, first_law);
            assert!(
                error < 1e-7,
                "{kind} {{{parameters}}} at {point:?}: {error:e}"
            );
        }
    }
}

#[test]
fn unperturbed_states_are_in_force_balance() {
    let problems = [
        ("abc", "shear: 0", 2),
        ("abc", "shear: 0", 3),
        ("tearing", "amplitude: 0, width: 0.3, guide_field: 0.5", 3),
        ("kelvin_helmholtz", "amplitude: 0, width: 0.3", 2),
    ];
    for (kind, parameters, dims) in problems {
        let problem = solution(kind, parameters, dims);
        for point in points() {
            let stress =
                |n: Vec3, step: f64, i: usize| flux(problem.initial_state(point + n * step), n)[i];
            for i in 0..8 {
                let net: f64 = AXES
                    .map(|n| stress(n, 1e-5, i) - stress(n, -1e-5, i))
                    .iter()
                    .sum();
                let scale = 2e-5 * problem.initial_state(point).field_energy();
                assert!(net.abs() < 1e-6 * scale, "{kind} in {dims}D, law {i}");
            }
        }
    }
}

#[test]
fn every_problem_starts_physical_and_free_of_monopoles() {
    for kind in Setup::TYPES {
        let problem = solution(kind, "", 3);
        for point in points() {
            assert!(problem.initial_state(point).is_physical(), "{kind}");
            let change = |n: Vec3| {
                let field = |step: f64| problem.initial_state(point + n * step).b.dot(n);
                (field(1e-6) - field(-1e-6)) / 2e-6
            };
            let divergence: f64 = AXES.map(change).iter().sum();
            assert!(divergence.abs() < 1e-6, "{kind}: {divergence:e}");
        }
    }
}

#[test]
fn magnetisations_are_the_papers() {
    let sigma = |kind, parameters, x| {
        solution(kind, parameters, 2)
            .initial_state(Vec3::new(x, 0.0, 0.0))
            .sigma(GAMMA)
    };
    assert_close(sigma("alfven_wave", "", 0.3), 545.0, 1e-10);
    assert_close(sigma("magnetic_rope", "", 0.0), 2000.0, 1e-10);
    assert_close(sigma("blast", "b0: 1000", 5.0), 4.5e9, 0.011);
    assert_close(sigma("blast", "b0: 1000", 0.0), 2.5e5, 0.003);
    assert_close(sigma("harris_sheet", "", 1.0), 5e4, 1e-10);
}

#[test]
fn noise_is_periodic_and_set_by_the_seed() {
    for (kind, extra) in [("tearing", ""), ("abc", ", noise: 0.01")] {
        let [first, again, other] =
            [1, 1, 2].map(|seed| solution(kind, &format!("seed: {seed}{extra}"), 3));
        for point in points() {
            let state = first.initial_state(point);
            assert_eq!(state, again.initial_state(point));
            assert_ne!(state, other.initial_state(point));
            let image = first.initial_state(point + Vec3::new(2.0, 0.0, -2.0));
            assert!((image.b - state.b).norm() + (image.u - state.u).norm() < 1e-11);
        }
    }
}

#[test]
fn a_lone_tearing_mode_is_the_papers_sine() {
    let problem = solution("tearing", "modes: [6, 6], amplitude: 1e-4", 2);
    assert_close(
        problem.initial_state(Vec3::new(1.0 / 12.0, 0.3, 0.0)).b.y,
        0.05,
        1e-12,
    );
}
