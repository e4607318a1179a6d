//! What must hold for any expression, tried on seeded random ones.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::random_tree::{RandomTree, VARIABLES};
use super::support::{BOX, GAMMA, bits};
use crate::program::RowInput;
use crate::scope::Scope;

const POINT: [f64; 5] = [0.3, -1.7, 2.0, 0.0, 1.1];
const PIECES: &str = "1 2.5 1e 1d 1e-3 . , ( ( ) ) + - * / ^ ** < <= = == ! & && || pi sin if( \
                      max( noise( x _ é − × ; # { \0 \u{a0}";

fn scope() -> Scope {
    Scope::new(&VARIABLES, &Default::default(), &BOX, GAMMA).unwrap()
}

fn piece(random: &mut SmallRng) -> &'static str {
    PIECES
        .split(' ')
        .collect::<Vec<_>>()
        .choose(random)
        .unwrap()
}

/// Whether `text` is accepted. If so it must give one value, and if not a place within itself.
fn is_accepted(scope: &Scope, text: &str) -> bool {
    let outcome = scope
        .compile(text)
        .map(|expression| scope.link(&[expression]));
    match &outcome {
        Ok(program) => assert_eq!(
            program.evaluate_point(&POINT.map(RowInput::Uniform)).len(),
            1
        ),
        Err(error) => {
            assert!(error.offset <= text.chars().count(), "{error}");
            assert!(error.to_string().ends_with('^'), "{error}");
        }
    }
    outcome.is_ok()
}

#[test]
fn a_printed_tree_parses_to_the_value_of_the_tree() {
    let (scope, mut random) = (scope(), SmallRng::seed_from_u64(1));
    let mut finite = 0;
    for round in 0..10_000 {
        let tree = RandomTree::grow(&mut random, 1 + round % 5);
        let text = tree.print(&mut random);
        let program = scope.link(&[scope.compile(&text).unwrap()]);
        let found = program.evaluate_point(&POINT.map(RowInput::Uniform))[0];
        assert_eq!(bits(found), bits(tree.value(&POINT)), "{text}");
        finite += usize::from(found.is_finite());
    }
    assert!(
        finite > 7000,
        "only {finite} values could tell a difference"
    );
}

#[test]
fn random_text_gets_a_value_or_a_place() {
    let (scope, mut random) = (scope(), SmallRng::seed_from_u64(2));
    let texts = (0..30_000).map(|round| (0..round % 8).map(|_| piece(&mut random)).collect());
    let accepted = texts
        .filter(|text: &String| is_accepted(&scope, text))
        .count();
    assert!((500..5000).contains(&accepted), "{accepted}");
}

#[test]
fn a_damaged_expression_gets_a_value_or_a_place() {
    let (scope, mut random) = (scope(), SmallRng::seed_from_u64(3));
    let texts = (0..10_000).map(|_| {
        let mut text = RandomTree::grow(&mut random, 3).print(&mut random);
        let start = random.random_range(0..text.len());
        let end = text.len().min(start + random.random_range(0..3));
        text.replace_range(start..end, piece(&mut random));
        text
    });
    let accepted = texts.filter(|text| is_accepted(&scope, text)).count();
    assert!((500..5000).contains(&accepted), "{accepted}");
}

#[test]
fn long_repetitions_do_not_overflow_the_stack() {
    let (scope, mut random) = (scope(), SmallRng::seed_from_u64(4));
    let openings = [
        "(",
        "-",
        "!",
        "+",
        "x^",
        "x^-",
        "x-",
        "-abs(",
        "x||x&&x<x+x*x^(",
    ];
    let texts = (0..500).map(|_| {
        let unit = [(); 2]
            .map(|_| *openings.choose(&mut random).unwrap())
            .concat();
        let text = unit.repeat(1 << random.random_range(0..13));
        format!("{text}x{}", ")".repeat(text.matches('(').count()))
    });
    let accepted = texts.filter(|text| is_accepted(&scope, text)).count();
    assert!((100..400).contains(&accepted), "{accepted}");
}
