//! The solver of the jump conditions.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use splitmhd_core::Vec3;
use splitmhd_problems::{Jump, Problem, ProblemError, Shock};

use crate::equations::{AXES, density, flux};
use crate::{GAMMA, assert_close, solution};

fn jump(parameters: &str) -> Result<Jump, ProblemError> {
    let shock: Shock = serde_yaml::from_str(&format!("{{{parameters}}}")).unwrap();
    shock.jump(splitmhd_core::EquationOfState::ideal(GAMMA))
}

#[test]
fn the_papers_table_is_reproduced() {
    // The shock's speed, upstream vx and By, and downstream vx, vy, By, p and rho.
    #[rustfmt::skip]
    let table = [
        ("speed: -0.5",
         [-0.5, 0.99968283, 1985.3866, 0.99768146, 0.017248747, 1988.6156, 4.4243911, 2.6176303]),
        ("",
         [-0.99989427, 0.0, 50.0, -0.75954175, 0.16485693, 242.30060, 4.4243911, 2.6176303]),
        ("sigma: 1e-3, mach: 5, p: 0.01, speed: 0.1",
         [0.1, 0.57368310, 0.027840482, 0.19727530, 0.0034774998, 0.13638473, 0.28341867, 5.8282475]),
        ("sigma: 1e-4, mach: 5, p: 1e-4",
         [-0.070530352, 0.0, 0.0070724819, -0.057243160, 0.0031963724, 0.039243124, 0.0034131551, 5.2994146]),
        ("family: slow, mach: 2.101839785, speed: -0.5",
         [-0.5, 0.19953950, 51.026147, -0.42122856, -0.63382468, 50.825161, 14.412306, 5.8792375]),
    ];
    for (parameters, printed) in table {
        let Jump {
            upstream: ahead,
            downstream: behind,
            speed,
        } = jump(parameters).unwrap();
        let v = behind.velocity();
        let ours = [
            speed,
            ahead.velocity().x,
            ahead.b.y,
            v.x,
            v.y,
            behind.b.y,
            behind.p,
            behind.rho,
        ];
        for (ours, printed) in ours.into_iter().zip(printed) {
            assert_close(ours, printed, 1e-7);
        }
    }
}

#[test]
fn random_shocks_conserve_everything_and_raise_the_entropy() {
    let mut rng = SmallRng::seed_from_u64(5);
    let mut solved = [0, 0];
    for trial in 0..4000 {
        let family = ["fast", "slow"][trial % 2];
        let sigma = 10f64.powf(rng.random_range(-4.0..6.0));
        let p = 10f64.powf(rng.random_range(-4.0..2.0));
        let mach = 1.0 + 10f64.powf(rng.random_range(-1.5..1.3));
        let angle = rng.random_range(1.0..90.0);
        let parameters = format!(
            "family: {family}, sigma: {sigma}, p: {p}, mach: {mach}, angle: {angle}, speed: {}",
            rng.random_range(-0.9..0.9)
        );
        let Jump {
            upstream: ahead,
            downstream: behind,
            speed,
        } = match jump(&parameters) {
            Ok(jump) => jump,
            Err(error) => {
                assert!(
                    family == "slow" && error.to_string().contains("Alfvén speed"),
                    "{error}"
                );
                continue;
            }
        };
        solved[trial % 2] += 1;

        let carried = |state, i: usize| flux(state, AXES[0])[i] - speed * density(state)[i];
        let [mass, energy, ..] = density(ahead);
        let field = ahead.b.norm();
        let scales = [mass, energy, energy, energy, energy, field, field, field];
        for (i, scale) in scales.into_iter().enumerate() {
            let mismatch = (carried(ahead, i) - carried(behind, i)).abs() / scale;
            assert!(
                mismatch < 1e-12,
                "law {i} is off by {mismatch:e}: {parameters}"
            );
        }
        let compression = behind.rho / ahead.rho;
        assert!(compression > 1.01, "{parameters}");
        assert!(behind.p / ahead.p > compression.powf(GAMMA), "{parameters}");
    }
    assert!(solved[0] == 2000 && solved[1] > 500, "{solved:?}");
}

#[test]
fn the_state_behind_a_shock_has_a_limit_at_high_sigma() {
    let behind = |sigma: f64| jump(&format!("sigma: {sigma:e}")).unwrap().downstream;
    assert_close(behind(1e12).p, behind(1e9).p, 1e-8);
    assert_close(behind(1e12).u.x, behind(1e9).u.x, 1e-8);
}

#[test]
fn an_oblique_shock_is_the_same_shock_turned() {
    let turned =
        solution("shock", "direction: [1, 1, 0]", 2).initial_state(Vec3::new(-0.1, 0.2, 0.0));
    let straight = jump("").unwrap().downstream;
    assert_close((turned.u.x + turned.u.y) / 2f64.sqrt(), straight.u.x, 1e-14);
    assert_close((turned.b.y - turned.b.x) / 2f64.sqrt(), straight.b.y, 1e-14);
}

#[test]
fn cell_centres_on_an_oblique_front_are_all_on_one_side() {
    let tube = "direction: [1, 1, 0], left: {rho: 1, p: 1}, right: {rho: 2, p: 1}";
    for (kind, parameters) in [("shock", "direction: [1, 1, 0]"), ("riemann", tube)] {
        let problem = solution(kind, parameters, 2);
        let centre = |i: i32| -1.0 + (f64::from(i) + 0.5) * 0.02;
        let rho = |i| {
            problem
                .initial_state(Vec3::new(centre(i), centre(99 - i), 0.0))
                .rho
        };
        assert!((0..100).all(|i| rho(i) == 1.0), "{kind}");
    }
}
