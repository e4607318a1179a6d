//! Programs over the caller's variables, a row at a time.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::random_tree::{RandomTree, VARIABLES};
use super::support::{BOX, GAMMA, bits};
use crate::dual::Dual;
use crate::error::Mistake;
use crate::functions::FUNCTIONS;
use crate::program::RowInput::{Cells, Uniform};
use crate::program::{Program, RowStack};
use crate::scope::Scope;

fn linked(constants: &str, texts: &[&str]) -> Program {
    let scope = Scope::new(
        &VARIABLES,
        &serde_yaml::from_str(constants).unwrap(),
        &BOX,
        GAMMA,
    )
    .unwrap();
    let expressions = texts.iter().map(|text| scope.compile(text).unwrap());
    scope.link(&expressions.collect::<Vec<_>>())
}

/// Compares a random row with its cells taken one at a time, with and without gradients.
fn assert_row_matches_points(constants: &str, texts: &[&str], random: &mut SmallRng) {
    let program = linked(constants, texts);
    let cells = random.random_range(1..40);
    let mut row = || {
        (0..cells)
            .map(|_| random.random_range(-1.0..2.0))
            .collect::<Vec<f64>>()
    };
    let (x, y, rho) = (row(), row(), row());
    let inputs = [
        Cells(&x),
        Cells(&y),
        Uniform(0.25),
        Uniform(3.0),
        Cells(&rho),
    ];
    let mut stack = RowStack::default();
    let rows: Vec<_> = program.evaluate_row(&inputs, cells, &mut stack).collect();
    assert_eq!(rows.len(), texts.len());
    for cell in 0..cells {
        let point = [x[cell], y[cell], 0.25, 3.0, rho[cell]];
        let plain = program.evaluate_point(&point.map(Uniform));
        let dual = program.evaluate_point(&point.map(|value| Uniform(Dual::from(value))));
        for (n, text) in texts.iter().enumerate() {
            assert_eq!(
                bits(rows[n][cell]),
                bits(plain[n]),
                "{text} with {constants}"
            );
            assert_eq!(
                bits(rows[n][cell]),
                bits(dual[n].value),
                "{text} with {constants}"
            );
        }
    }
}

#[test]
fn every_function_gives_the_same_bits_in_a_row_as_at_a_point() {
    let mut random = SmallRng::seed_from_u64(5);
    for (name, function) in FUNCTIONS {
        let arguments = ["x*t", "rho", "y"][..function.arguments()].join(", ");
        assert_row_matches_points("{}", &[&format!("{name}({arguments})")], &mut random);
    }
}

#[test]
fn random_programs_give_the_same_bits_in_a_row_as_at_a_point() {
    let mut random = SmallRng::seed_from_u64(6);
    for _ in 0..500 {
        let [a, b, c] = [(); 3].map(|_| RandomTree::grow(&mut random, 3).print(&mut random));
        let constants = format!("{{a: {:?}, b: {b:?}}}", format!("b + {a}"));
        assert_row_matches_points(&constants, &[&c, "a - b", "b*noise(t)"], &mut random);
    }
}

#[test]
fn results_come_in_order_and_share_their_constants() {
    let constants = "{a: b + c, b: 2*x, c: k*rho, k: 3*gamma, unused: y}";
    let program = linked(constants, &["a", "7", "b - c"]);
    let unread = Cells(&[]);
    let inputs = [
        Cells(&[1.0, 2.0]),
        unread,
        unread,
        unread,
        Cells(&[10.0, 20.0]),
    ];
    let mut stack = RowStack::default();
    let rows: Vec<_> = program.evaluate_row(&inputs, 2, &mut stack).collect();
    assert_eq!(rows, [[42.0, 84.0], [7.0, 7.0], [-38.0, -76.0]]);
    let lengths = program
        .evaluate_row(&inputs, 0, &mut stack)
        .map(<[f64]>::len);
    assert_eq!(lengths.collect::<Vec<_>>(), [0; 3]);
}

#[test]
fn a_program_knows_which_variables_it_reads() {
    for (constants, text, expected) in [
        ("{a: b, b: t, c: x}", "a*rho", &["t", "rho"][..]),
        ("{t: 3}", "t*y", &["y"]),
        ("{}", "noise(1)", &["x", "y", "z"]),
    ] {
        let program = linked(constants, &[text]);
        let read = (0..VARIABLES.len()).filter(|&variable| program.reads(variable));
        assert_eq!(
            read.map(|variable| VARIABLES[variable]).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn only_the_callers_variables_are_known() {
    let scope = Scope::new(&["sigma"], &Default::default(), &BOX, GAMMA).unwrap();
    let mistake = |text| scope.compile(text).unwrap_err().mistake;
    assert_eq!(mistake("x").to_string(), "unknown name `x`");
    assert!(
        mistake("sigam")
            .to_string()
            .contains("did you mean `sigma`")
    );
    assert_eq!(mistake("noise(sigma)"), Mistake::NoiseWithoutPosition);
}

#[test]
fn moving_noise_is_bounded_smooth_periodic_and_the_same_in_any_row() {
    let scope = Scope::new(&["x", "y", "z", "t"], &Default::default(), &BOX, GAMMA).unwrap();
    let program = scope.link(&[scope.compile("smooth_noise(3, 0.3, 0.5)").unwrap()]);
    let noise = |x: &[f64], time: f64| {
        let [y, z, time] = [0.1, 0.2, time].map(Uniform);
        let mut stack = RowStack::default();
        let row = program
            .evaluate_row(&[Cells(x), y, z, time], x.len(), &mut stack)
            .next();
        row.unwrap().to_vec()
    };
    let (lower, width) = (BOX.lower[0], BOX.upper[0] - BOX.lower[0]);
    let x: Vec<f64> = (0..=200)
        .map(|i| lower + width * f64::from(i) / 200.0)
        .collect();
    let furthest = |a: &[f64], b: &[f64]| {
        a.iter()
            .zip(b)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max)
    };
    for time in [0.0, 0.499, 1.23] {
        let row = noise(&x, time);
        assert!(
            x.iter()
                .zip(&row)
                .all(|(&x, &value)| noise(&[x], time) == [value])
        );
        assert!(row.iter().all(|value| value.abs() <= 1.0) && (row[0] - row[200]).abs() < 1e-12);
        assert!(furthest(&row, &noise(&x, time + 0.002)) < 0.02);
        assert!(furthest(&row, &noise(&x, time + 1.0)) > 0.2);
    }
}
