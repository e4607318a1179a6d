//! Whole formula problems.

use splitmhd_core::{EquationOfState, Vec3};
use splitmhd_formula::{Fault, FormulaError, functions};
use splitmhd_grid::Grid;

use crate::context::Context;
use crate::formula::problem::FormulaProblem;
use crate::formula::settings::Formula;
use crate::problem::Problem;
use crate::setup::Setup;

fn in_box() -> Context {
    Context {
        eos: EquationOfState::ideal(4.0 / 3.0),
        grid: Grid::new(&[40, 20], &[-1.0, -0.5], &[1.0, 0.5]),
    }
}

/// A problem with ρ = p = 1 unless `keys` says otherwise.
fn compiled(keys: &str) -> Result<FormulaProblem, FormulaError> {
    let mut all: serde_yaml::Mapping = serde_yaml::from_str("{rho: '1', p: '1'}").unwrap();
    all.extend(serde_yaml::from_str::<serde_yaml::Mapping>(keys).unwrap());
    let formula: Formula = serde_yaml::from_str(&serde_yaml::to_string(&all).unwrap()).unwrap();
    FormulaProblem::new(&formula, &in_box())
}

fn inspected(keys: &str) -> Result<Vec<String>, FormulaError> {
    compiled(keys)?.inspect(&in_box())
}

#[test]
fn the_degenerate_alfven_wave_matches_the_built_in_one() {
    let keys = "{constants: {b0: 50, k: 2*pi}, b: [0, b0*cos(k*x), b0*sin(k*x)]}";
    let potential = "{constants: {b0: 50, k: 2*pi}, a: [0, -b0*cos(k*x)/k, -b0*sin(k*x)/k]}";
    let context = Context {
        grid: Grid::new(&[40], &[0.0], &[1.0]),
        ..in_box()
    };
    let setup: Setup = serde_yaml::from_str("!degenerate_alfven {}").unwrap();
    let built_in = setup.build(&context).unwrap();
    for problem in [keys, potential].map(|keys| compiled(keys).unwrap()) {
        for i in 0..40 {
            let position = Vec3::new((f64::from(i) + 0.5) / 40.0, 0.0, 0.0);
            let [a, b] =
                [&problem, &*built_in].map(|p: &dyn Problem| p.initial_state(position).to_array());
            assert!((0..9).all(|n| (a[n] - b[n]).abs() < 1e-12), "{a:?} {b:?}");
        }
    }
}

#[test]
fn the_curl_of_every_function_matches_finite_differences() {
    for (name, count) in functions().filter(|f| f.0 != "noise") {
        let arguments = ["0.3 + x*y/z", "0.9*y - x^z", "0.8*z"];
        let call = match name {
            "smooth_noise" => "smooth_noise(3, 0.3)".into(),
            "acosh" => "acosh(2 + x*y)".into(),
            _ => format!("{name}({})", arguments[..count].join(", ")),
        };
        let keys = format!("{{rho: '{call}', a: ['{call}', '2*{call}', '-3*{call}']}}");
        let problem = compiled(&keys).unwrap();
        let at = Vec3::new(0.21, 0.43, 0.87);
        let [dx, dy, dz] = [[1e-6, 0.0, 0.0], [0.0, 1e-6, 0.0], [0.0, 0.0, 1e-6]].map(|step| {
            let [above, below] = [at + step.into(), at - step.into()];
            (problem.initial_state(above).rho - problem.initial_state(below).rho) / 2e-6
        });
        let curl = Vec3::new(dx, dy, dz).cross(Vec3::new(1.0, 2.0, -3.0));
        assert!((problem.initial_state(at).b - curl).norm() < 1e-7, "{call}");
    }
}

#[test]
fn constants_may_use_the_position_and_each_other_in_any_order() {
    let keys = "{constants: {a: 2*r, r: 'sqrt(x^2 + y^2)', e: 3, w: e*gamma}, rho: a, p: w, \
                v: [0.6, 0, 0], a: [0, 0, 5*r]}";
    let problem = compiled(keys).unwrap();
    let state = problem.initial_state(Vec3::new(3.0, 4.0, 0.0));
    assert_eq!((state.rho, state.p), (10.0, 4.0));
    assert!((state.b - Vec3::new(4.0, -3.0, 0.0)).norm() < 1e-15);
    assert!((state.u.x - 0.75).abs() < 1e-15);
    assert_eq!(problem.initial_state(Vec3::ZERO).b, Vec3::ZERO);
    assert_eq!(
        compiled("u: [0, 40, 0]")
            .unwrap()
            .initial_state(Vec3::ZERO)
            .u
            .y,
        40.0
    );
}

#[test]
fn noise_is_uniform_seeded_and_a_function_of_position() {
    let problem =
        compiled("{constants: {n: noise(1)}, rho: n, p: noise(2), b: [noise(1), 0, 0]}").unwrap();
    let states = (0..10_000).map(|n| Vec3::new(f64::from(n % 100), f64::from(n / 100), 0.0) * 0.01);
    let states: Vec<_> = states
        .map(|position| problem.initial_state(position))
        .collect();
    let mean = |of: &dyn Fn(usize) -> f64| (1..10_000).map(of).sum::<f64>() / 9999.0;
    assert!(states.iter().all(|s| s.rho == s.b.x && s.rho.abs() <= 1.0));
    assert!(mean(&|n| states[n].rho).abs() < 0.02);
    assert!((mean(&|n| states[n].rho.powi(2)) - 1.0 / 3.0).abs() < 0.01);
    assert!(mean(&|n| states[n].rho * states[n].p).abs() < 0.01);
    assert!(mean(&|n| states[n].rho * states[n - 1].rho).abs() < 0.01);

    let smooth = compiled("rho: smooth_noise(1, 0.23)").unwrap();
    let at = |x, y| smooth.initial_state(Vec3::new(x, y, 0.0)).rho;
    assert!(
        (at(-0.9, 0.1) - at(1.1, -0.9)).abs() < 1e-12,
        "it repeats over the box"
    );
    assert!((at(-0.9, 0.1) - at(0.1, 0.1)).abs() > 1e-3);
}

#[test]
fn a_bad_problem_is_refused_with_its_key() {
    for (keys, key, cause) in [
        (
            "rho: x + 0.9",
            "rho",
            "in the cell at x = -0.975, y = -0.475",
        ),
        (
            "p: sqrt(-y)",
            "p",
            "p = NaN in the cell at x = -0.975, y = 0.025",
        ),
        ("v: [0.8, 0.8, 0]", "v", "below 1, the speed of light"),
        ("a: [0, 0, ln(x)]", "a", "|B| = NaN"),
        ("b: [0, b0, 0]", "b[1]", "unknown name `b0`"),
        ("{v: [0, 0, 0], u: [0, 0, 0]}", "u", "not both"),
        ("{b: [0, 0, 0], a: [0, 0, 0]}", "a", "not both"),
        (
            "{constants: {n: noise(1)}, a: [0, 0, n]}",
            "a[2]",
            "smooth_noise",
        ),
        ("constants: {a: b, b: c, c: b}", "constants.b", "itself"),
        ("constants: {x: 1}", "constants.x", "redefined"),
    ] {
        let error = inspected(keys).unwrap_err();
        assert_eq!(error.key, key);
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(
        inspected("constants: {b-0: 1}").unwrap_err().fault,
        Fault::BadName
    );
}

#[test]
fn only_a_field_with_divergence_gets_the_warning() {
    for (keys, warns) in [
        ("b: [x, y, 0]", true),
        ("b: [sign(x), 1, 0]", true),
        ("b: [1 + 0.1*x, 0, 0]", true),
        ("b: [x, -y, x*y]", false),
        ("b: [500*tanh(y/0.01), 0, 500/cosh(y/0.01)]", false),
        ("a: [0, 0, sin(2*pi*x)*cos(4*pi*y)]", false),
        ("a: [0, 0, exp(-20*(x^2 + y^2))]", false),
        ("a: [0, 0, 'smooth_noise(1, 0.05)']", true),
    ] {
        let warnings = inspected(keys).unwrap();
        assert_eq!(
            warnings.concat().contains("large divergence"),
            warns,
            "{keys}"
        );
    }
    assert_eq!(
        inspected("constants: {b00: 1}").unwrap(),
        ["problem.constants.b00 is never used"]
    );
}
