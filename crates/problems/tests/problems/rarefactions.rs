//! The simple-wave integration.

use splitmhd_core::Vec3;
use splitmhd_problems::{Fan, Rarefaction};

use crate::equations::residual;
use crate::{GAMMA, assert_close, solution};

fn fan(family: &str) -> Fan {
    let wave: Rarefaction = serde_yaml::from_str(&format!("family: {family}")).unwrap();
    wave.fan(splitmhd_core::EquationOfState::ideal(GAMMA))
        .unwrap()
}

#[test]
fn the_papers_end_states_and_front_speeds_are_reproduced() {
    // The two front speeds, and the final p, rho, ux and uy, printed to three or four digits.
    // The paper's u = (8.856, 4.479) for the slow wave is 0.9% too large. The values here come
    // from integrating the numerical eigenvectors of the flux Jacobian with SciPy.
    let table = [
        (
            "fast",
            [-0.9856, -0.9705, 0.630, 0.7076e-2, 0.232, -0.577],
            0.0,
        ),
        ("slow", [-0.516, 0.876, 0.001, 5.62e-5, 8.777, 4.439], 5.048),
    ];
    for (family, printed, by) in table {
        let fan = fan(family);
        let (tail, end) = fan.tail();
        let ours = [fan.head().0, tail, end.p, end.rho, end.u.x, end.u.y];
        for (ours, printed) in ours.into_iter().zip(printed) {
            assert_close(ours, printed, 2.5e-3);
        }
        assert!((end.b.y - by).abs() < 1e-3, "{}", end.b.y);
    }
}

#[test]
fn the_fans_obey_the_conservation_laws() {
    for family in ["fast", "slow"] {
        let fan = fan(family);
        let (head, width) = (fan.head().0, fan.tail().0 - fan.head().0);
        let solution = solution("rarefaction", &format!("family: {family}"), 1);
        for tenth in 1..10 {
            let position = Vec3::new(head + 0.1 * f64::from(tenth) * width, 0.0, 0.0);
            let error = width * residual(&solution, position, 0.0, 1e-3 * width, 0);
            assert!(error < 1e-3, "{family} fan at {position:?}: {error:e}");
        }
    }
}
