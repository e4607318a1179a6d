//! Single expressions: their meaning, their mistakes and their limits.

use std::f64::consts::PI;

use crate::compile::evaluate_constant;
use crate::error::Mistake;
use crate::limits::{MAX_LENGTH, MAX_NESTING, MAX_OPERATORS};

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
        ("max(1, 2,) + (sqrt)(4) + ABS (-1)", 5.0),
        ("1.d1 + 1.E+1 + 007", 27.0),
        ("!0^0 + !!3", 1.0),
        ("1 || 0 && 0", 1.0),
        ("(1 < 2) < 3", 1.0),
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
        ("1 && 2 < 3 + 1 == 4", 5, "chained"),
        ("(1)(2, 3)", 5, "comma outside"),
        ("2(3)", 1, "operator is missing"),
        ("3*2e", 2, "operator is missing"),
        ("1.2.3", 3, "unexpected `.`"),
        ("5!", 1, "unexpected `!`"),
        ("1 = 2", 2, "unexpected `=`"),
        ("1 & 2", 2, "unexpected `&`"),
        ("2*()", 3, "value is missing"),
        ("max(1,,2)", 6, "value is missing"),
        ("1 − 2 # two", 6, "unexpected `#`"),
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
fn the_deepest_trees_fit_in_half_of_a_default_thread_stack() {
    let around =
        |inner: String| "abs(".repeat(MAX_NESTING - 1) + &inner + &")".repeat(MAX_NESTING - 1);
    let chains = [
        "^1".repeat(MAX_OPERATORS),
        "*1".repeat(MAX_OPERATORS),
        "^-1".repeat(MAX_OPERATORS / 2),
    ];
    let evaluate = move || chains.map(|chain| evaluate_constant(&around(format!("1{chain}"))));
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    let values = thread.spawn(evaluate).unwrap().join().unwrap();
    assert_eq!(values, [Ok(1.0), Ok(1.0), Ok(1.0)]);
}
