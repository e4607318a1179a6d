use std::f64::consts::PI;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use splitmhd_core::Vec3;

use super::functions::FUNCTIONS;
use super::spelling::{MAX_NESTING, MAX_OPERATORS};
use super::{Fault, Formula, FormulaError, FormulaProblem, MAX_LENGTH, Mistake, evaluate_constant};
use crate::{Context, Problem, Setup};

const BOX: Context = Context {
    gamma: 4.0 / 3.0,
    dims: 2,
    lower: [-1.0, -0.5, -0.5],
    upper: [1.0, 0.5, 0.5],
    cells: [40, 20, 1],
};

/// A problem with ρ = p = 1 unless `keys` says otherwise.
fn compiled(keys: &str) -> Result<FormulaProblem, FormulaError> {
    let mut all: serde_yaml::Mapping = serde_yaml::from_str("{rho: '1', p: '1'}").unwrap();
    all.extend(serde_yaml::from_str::<serde_yaml::Mapping>(keys).unwrap());
    let formula: Formula = serde_yaml::from_str(&serde_yaml::to_string(&all).unwrap()).unwrap();
    FormulaProblem::new(&formula, &BOX)
}

fn inspected(keys: &str) -> Result<Vec<String>, FormulaError> {
    compiled(keys)?.inspect(&BOX)
}

#[test]
fn expressions_mean_what_a_physicist_means() {
    for (text, value) in [
        ("5/3", 5.0 / 3.0),
        ("-3^2", -9.0),
        ("(-3)^2", 9.0),
        ("-(3)^2", -9.0),
        ("-3**2", -9.0),
        ("2^3^2", 512.0),
        ("(2^3)^2", 64.0),
        ("2^-1", 0.5),
        ("2^-1^2", 0.5),
        ("2*-3^2", -18.0),
        ("1 - -2^2", 5.0),
        ("8/2/2", 2.0),
        ("8-2-2", 4.0),
        ("+2*+PI", 2.0 * PI),
        (
            "1d-3 + 1.5D+2 + 2e+1 + .5 + 5.",
            1e-3 + 150.0 + 20.0 + 0.5 + 5.0,
        ),
        ("−2 × (pi)", -2.0 * PI),
        ("if(1 < 2 && !(2 <= 1), 7, sqrt(-1))", 7.0),
        ("if(0 != 0 || 3 >= 4, 7, 8)", 8.0),
        ("mod(-1, 3) + max(1, min(2, 3)) + clamp(9, 0, 1)", 5.0),
        ("logcosh(1000) + ln(2)", 1000.0),
    ] {
        assert_eq!(evaluate_constant(text), Ok(value), "{text}");
    }
    for hidden in [
        "if(sqrt(-1) > 0, 1, 2)",
        "max(sqrt(-1), 1)",
        "min(1, sqrt(-1))",
    ] {
        assert!(evaluate_constant(hidden).unwrap().is_nan(), "{hidden}");
    }
}

/// Random text with only the parentheses that it needs, its value, and how tightly it binds.
fn random_expression(random: &mut SmallRng, depth: u32) -> (String, f64, u8) {
    let choice = if depth == 0 {
        0
    } else {
        random.random_range(0..7)
    };
    let mut operand = |binding| {
        let (text, value, own) = random_expression(random, depth - 1);
        let text = if own < binding {
            format!("({text})")
        } else {
            text
        };
        (text, value)
    };
    let mut binary = |sign, [left, right, own]: [u8; 3], apply: fn(f64, f64) -> f64| {
        let ((a, x), (b, y)) = (operand(left), operand(right));
        (format!("{a}{sign}{b}"), apply(x, y), own)
    };
    match choice {
        1 => binary(" + ", [0, 1, 0], |x, y| x + y),
        2 => binary("-", [0, 1, 0], |x, y| x - y),
        3 => binary("*", [1, 2, 1], |x, y| x * y),
        4 => binary("/", [1, 2, 1], |x, y| x / y),
        5 => binary(
            "^",
            [4, 2, 3],
            |x, y| if y == 2.0 { x * x } else { x.powf(y) },
        ),
        6 => {
            let (text, value) = operand(2);
            (format!("-{text}"), -value, 2)
        }
        _ => {
            let value = f64::from(random.random_range(1..13)) / 4.0;
            (value.to_string(), value, 4)
        }
    }
}

#[test]
fn random_expressions_follow_the_usual_precedence() {
    let mut random = SmallRng::seed_from_u64(1);
    for round in 0..3000 {
        let (text, value, _) = random_expression(&mut random, 1 + round % 4);
        let found = evaluate_constant(&text).unwrap();
        assert!(
            found == value || (found.is_nan() && value.is_nan()),
            "{text} = {found}, not {value}"
        );
    }
}

#[test]
fn random_text_gets_a_value_or_a_place_and_no_panic() {
    let pieces = "1 2.5 1e 1d . , ( ( ) ) + - * / ^ ** < = ! & | pi sin if( max( as x _ é ; # {";
    let pieces: Vec<&str> = pieces.split(' ').chain([" "]).collect();
    let mut random = SmallRng::seed_from_u64(2);
    for _ in 0..50_000 {
        let length = random.random_range(0..8);
        let text: String = (0..length)
            .map(|_| pieces[random.random_range(0..pieces.len())])
            .collect();
        if let Err(error) = evaluate_constant(&text) {
            assert!(error.offset <= text.chars().count(), "{error}");
        }
    }
}

#[test]
fn an_error_points_at_its_place() {
    for (text, offset, cause) in [
        ("1 + sqtr(2)", 4, "did you mean `sqrt`"),
        ("2 * (pie)", 5, "did you mean `pi`"),
        ("2 * (1 + 3", 4, "never closed"),
        ("2 * 3)", 5, "unexpected `)`"),
        ("1 + 2pi", 4, "operator is missing"),
        ("1 + 2 pi", 6, "operator is missing"),
        ("pi(2)", 2, "operator is missing"),
        ("1 +", 3, "value is missing"),
        ("1 + * 2", 4, "unexpected `*`"),
        ("7 // 2", 3, "unexpected `/`"),
        ("1 + 0,5", 5, "decimals with a point"),
        ("1 + atan2(1)", 4, "takes 2"),
        ("1 < 2 < 3", 0, "chained"),
        ("2·π", 2, "unexpected `π`"),
        ("noise(1)", 0, "needs a position"),
    ] {
        let error = evaluate_constant(text).unwrap_err();
        let message = error.to_string();
        assert!(message.contains(cause), "{message}");
        assert!(
            message.ends_with(&format!("\n    {text}\n    {:offset$}^", "")),
            "{message}"
        );
    }
}

#[test]
fn the_limits_are_reached_safely_and_not_passed() {
    let nested = |depth: usize| format!("{}1{}", "abs(".repeat(depth), ")".repeat(depth));
    let chain = |link: &str, links: usize| format!("1{}", link.repeat(links));
    assert_eq!(evaluate_constant(&nested(MAX_NESTING)), Ok(1.0));
    assert_eq!(
        evaluate_constant(&chain("+1*1", MAX_OPERATORS / 2)),
        Ok(501.0)
    );
    assert_eq!(evaluate_constant(&chain("^1", MAX_OPERATORS)), Ok(1.0));
    assert_eq!(
        evaluate_constant(&(chain("+1", MAX_OPERATORS - 1) + "*2")),
        Ok(1001.0)
    );
    for (text, mistake) in [
        (nested(MAX_NESTING + 1), Mistake::TooDeep),
        ("-".repeat(MAX_NESTING + 1) + "1", Mistake::TooDeep),
        (chain("+1", MAX_OPERATORS + 1), Mistake::TooManyOperators),
        (chain("0", MAX_LENGTH), Mistake::TooLong),
    ] {
        assert_eq!(evaluate_constant(&text).unwrap_err().mistake, mistake);
    }
}

#[test]
fn the_degenerate_alfven_wave_matches_the_built_in_one() {
    let keys = "{constants: {b0: 50, k: 2*pi}, b: [0, b0*cos(k*x), b0*sin(k*x)]}";
    let potential = "{constants: {b0: 50, k: 2*pi}, a: [0, -b0*cos(k*x)/k, -b0*sin(k*x)/k]}";
    let context = Context {
        dims: 1,
        lower: [0.0; 3],
        upper: [1.0; 3],
        ..BOX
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
    for (name, function) in FUNCTIONS.iter().filter(|f| f.0 != "noise") {
        let arguments = ["0.3 + x*y/z", "0.9*y - x^z", "0.8*z"];
        let call = match *name {
            "smooth_noise" => "smooth_noise(3, 0.3)".into(),
            "acosh" => "acosh(2 + x*y)".into(),
            _ => format!("{name}({})", arguments[..function.arguments()].join(", ")),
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
