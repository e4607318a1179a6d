use super::{assert_close, direction, magnitude, seeded};
use crate::{
    Heating, Scheme, Vec3,
    physics::{
        force_free::ForceFree,
        transfer::{Rule, Transfer},
        treatment::{level::*, *},
    },
};

/// The transfer from a field B = 10 along x, which has lost `energy` and `momentum` along B.
fn transfer(energy: f64, momentum: f64, rule: Rule) -> (f64, f64) {
    let field = ForceFree {
        b: Vec3::new(10.0, 0.0, 0.0),
        phi: 0.0,
        momentum: Vec3::new(momentum, 0.0, 0.0),
        energy: 50.0 + energy,
    };
    Transfer::find(&field, field.electric_field(), rule)
        .map_or((0.0, 0.0), |found| (found.energy, found.momentum.x))
}

#[test]
fn each_kind_of_cell_gets_its_share() {
    // Below α_e, between it and the stiff cells' threshold, and above both.
    let losses = [1.0 / 64.0, 0.25, 1.0];
    let (none, all, above_alpha) = ([false; 3], [true; 3], [false, true, true]);
    let stiff = TENUOUS | STIFF;
    for (marks, inner, last, momentum) in [
        (0, none, above_alpha, 0.0),
        (CONTACT | TENUOUS | ROUGH, none, above_alpha, 0.0),
        (ZONE, all, all, 0.01),
        (ROUGH, all, all, 0.01),
        (ZONE | FRONT, all, all, 0.01),
        (ROUGH | FRONT, none, none, 0.0),
        (ZONE | TENUOUS, all, all, 0.0),
        (ZONE | TENUOUS | FRONT, none, none, 0.0),
        (stiff | ZONE, none, none, 0.0),
        (stiff | ROUGH | ZONE, none, [false, false, true], 0.0),
        (stiff | ROUGH | FRONT, none, none, 0.0),
    ] {
        for (is_last, heated) in [(false, inner), (true, last)] {
            let rule = heating_rule(&Scheme::default(), marks, is_last);
            for (loss, heated) in losses.into_iter().zip(heated) {
                let expected = if heated { (loss, momentum) } else { (0.0, 0.0) };
                assert_eq!(transfer(loss, 0.01, rule), expected, "{marks:#b} {is_last}");
            }
        }
    }
}

#[test]
fn the_papers_rule_ignores_the_marks() {
    let scheme = Scheme {
        heating: Heating::Threshold,
        ..Scheme::default()
    };
    for (marks, is_last) in (0..RETRIED).flat_map(|marks| [(marks, false), (marks, true)]) {
        let rule = heating_rule(&scheme, marks, is_last);
        assert_eq!(transfer(1.0 / 64.0, 0.01, rule), (0.0, 0.0));
        assert_eq!(transfer(0.25, 0.01, rule), (0.25, 0.0));
    }
}

#[test]
fn gains_and_rounding_errors_are_not_transferred() {
    let everything = Rule::WITH_MOMENTUM;
    assert_eq!(transfer(-1.0, 0.01, everything), (0.0, 0.0));
    assert_eq!(transfer(1e-14, 0.01, everything), (0.0, 0.0));
    assert_close(transfer(1.0, -7.0, everything).1, -1.0, 1e-15);
}

#[test]
fn stiff_plasma_never_lowers_the_order_of_a_smooth_field() {
    for (marks, field, plasma) in [
        (ROUGH | FRONT | TENUOUS, SMOOTH, SMOOTH),
        (CONTACT, SMOOTH, BOUNDED),
        (ZONE | CONTACT, LIMITED, LIMITED),
        (RETRIED, CONSTANT, CONSTANT),
        (STIFF | ZONE, SMOOTH, LIMITED),
        (STIFF | ZONE | RETRIED, SMOOTH, CONSTANT),
        (STIFF | ZONE | ROUGH | RETRIED, LIMITED, CONSTANT),
    ] {
        assert_eq!((field_level(marks), plasma_level(marks)), (field, plasma));
    }
}

#[test]
fn a_transfer_is_never_space_like() {
    let mut rng = seeded(10);
    let mut transfers = 0;
    for _ in 0..5_000 {
        let (b, momentum) = (
            direction(&mut rng),
            direction(&mut rng) * magnitude(&mut rng, -3.0, 1.0),
        );
        let field = ForceFree {
            b,
            phi: 0.0,
            momentum,
            energy: magnitude(&mut rng, -0.5, 0.5),
        };
        if let Some(found) = Transfer::find(&field, field.electric_field(), Rule::WITH_MOMENTUM) {
            assert!(found.momentum.norm() <= found.energy * (1.0 + 1e-15));
            transfers += 1;
        }
    }
    assert!(transfers > 1_000);
}
