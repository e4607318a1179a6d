//! Bad parameters are refused by name.

use splitmhd_core::Vec3;
use splitmhd_problems::{Problem, Setup};

use crate::try_solution;

#[test]
fn errors_name_the_key_and_the_cause() {
    let cases = [
        (
            "blast",
            "p_outside: 0",
            2,
            "problem.p_outside is 0.0, but must be positive",
        ),
        ("blast", "field_direction: [0, 0, 0]", 2, "not zero"),
        ("alfven_wave", "waves: [1, 1, 0]", 1, "a 1D grid lacks"),
        (
            "riemann",
            "left: {rho: 1, p: 1, v: [0.8, 0.8, 0]}",
            1,
            "problem.left.v",
        ),
        ("riemann", "left: {rho: 1, p: 1, b: [1, 0, 0]}", 1, "div B"),
        ("shock", "mach: 1", 1, "above 1"),
        ("shock", "family: slow, mach: 3", 1, "Alfvén speed"),
        ("shock", "speed: -1", 1, "slower than light"),
        ("rarefaction", "end_pressure: 2", 1, "below problem.p"),
        ("tearing", "modes: [3, 2]", 2, "problem.modes"),
        ("abc", "", 1, "at least 2 axes"),
    ];
    for (kind, parameters, dims, expected) in cases {
        let message = try_solution(kind, parameters, dims)
            .err()
            .unwrap()
            .to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn any_number_gives_a_physical_state_or_an_error() {
    for kind in Setup::TYPES {
        let defaults: Setup = serde_yaml::from_str(&format!("!{kind} {{}}")).unwrap();
        let defaults = serde_yaml::to_value(defaults).unwrap();
        for (key, _) in defaults
            .as_mapping()
            .unwrap()
            .iter()
            .filter(|entry| entry.1.is_f64())
        {
            let key = key.as_str().unwrap();
            for value in [".nan", ".inf", "-1.0", "0.0", "1e-9", "1.0", "1e9"] {
                match try_solution(kind, &format!("{key}: {value}"), 3) {
                    Ok(problem) => {
                        let state = problem.initial_state(Vec3::new(0.03, -0.02, 0.01));
                        assert!(
                            state.is_physical() && !value.starts_with('.'),
                            "{kind}: {key} = {value}"
                        );
                    }
                    Err(error) => assert!(error.to_string().starts_with("problem."), "{error}"),
                }
            }
        }
    }
}
