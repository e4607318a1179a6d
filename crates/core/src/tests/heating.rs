use super::{assert_close, direction, magnitude, seeded};
use crate::{
    Heating, Scheme, Vec3,
    physics::{
        detectors::FieldProfile,
        drift::electric_field,
        flags::{level::*, *},
        force_free::ForceFree,
        heating::{EnergyTransfer, HeatingRule},
    },
};

/// The transfer from a field B = 10 along x, which has lost `energy` and `momentum` along B.
fn transfer(energy: f64, momentum: f64, rule: HeatingRule) -> (f64, f64) {
    let field = ForceFree {
        b: Vec3::new(10.0, 0.0, 0.0),
        phi: 0.0,
        momentum: Vec3::new(momentum, 0.0, 0.0),
        energy: 50.0 + energy,
    };
    EnergyTransfer::find(&field, electric_field(&field, &[0], true), rule)
        .map_or((0.0, 0.0), |found| (found.energy, found.momentum.x))
}

#[test]
fn each_kind_of_cell_gets_its_share() {
    // A gain, a loss below α_e, and one above it.
    let losses = [-1.0 / 64.0, 1.0 / 64.0, 0.25];
    let (none, all) = ([false; 3], [true; 3]);
    let (losses_only, above_alpha) = ([false, true, true], [false, false, true]);
    let stiff = TENUOUS | STIFF;
    for (flags, inner, last, momentum) in [
        (0, none, above_alpha, 0.0),
        (CONTACT | ROUGH | ZONE | WARM, none, above_alpha, 0.0),
        (TENUOUS | WARM, none, none, 0.0),
        (HOT, all, all, 0.01),
        (HOT | SHOCK | FRONT, all, all, 0.01),
        (HOT | FRONT, none, none, 0.0),
        (SHOCK, losses_only, losses_only, 0.01),
        (WEAK_SHOCK, losses_only, losses_only, 0.01),
        (SHEET, losses_only, losses_only, 0.01),
        (SHOCK | TENUOUS, losses_only, losses_only, 0.0),
        (SHOCK | TENUOUS | FRONT, none, none, 0.0),
        (stiff | SHOCK | ROUGH | HOT, none, none, 0.0),
        (stiff | SHEET | SHOCK, none, losses_only, 0.0),
        (stiff | NEAR_HEAT | WARM, none, all, 0.0),
        (stiff | NEAR_HEAT, none, none, 0.0),
        (stiff | SHEET | FRONT, none, none, 0.0),
    ] {
        for (is_last, heated) in [(false, inner), (true, last)] {
            let rule = HeatingRule::of(&Scheme::default(), flags, is_last);
            for (loss, heated) in losses.into_iter().zip(heated) {
                let expected = if heated { (loss, momentum) } else { (0.0, 0.0) };
                assert_eq!(transfer(loss, 0.01, rule), expected, "{flags:#b} {is_last}");
            }
        }
    }
}

#[test]
fn hot_plasma_gives_back_at_most_a_quarter_of_its_pressure() {
    let rule = HeatingRule::CONSERVATIVE.at_pressure(2.0);
    assert_eq!(transfer(-0.25, 0.125, rule), (-0.25, 0.125));
    assert_eq!(transfer(-0.25, 1.0, rule), (-0.25, 0.25));
    assert_eq!(transfer(-3.0, 1.0, rule), (-0.5, 0.0));
}

#[test]
fn a_sine_wave_of_any_length_has_no_sharpness_and_a_thin_sheet_has() {
    let profile = |b: &dyn Fn(f64) -> Vec3| {
        FieldProfile::along_axis([-1.0, -2.0, -3.0].map(b), [1.0, 2.0, 3.0].map(b))
    };
    let mut rng = seeded(11);
    for _ in 0..200 {
        let (k, first, second) = (
            magnitude(&mut rng, -2.0, 0.3),
            direction(&mut rng),
            direction(&mut rng),
        );
        let wave = profile(&|x| first * (k * x).sin() + second * (k * x).cos());
        assert_close(wave.sharpness, 0.0, 1e-14);
    }
    let sheet = profile(&|x| Vec3::new(0.0, (x / 2.0).tanh(), 3.0));
    assert_close(sheet.sharpness / sheet.centre, 0.24, 0.01);
}

/// A field B = 1 along x that drifts at `v`, with a further energy `lost` moving along with it.
fn drifting(v: f64, lost: f64) -> ForceFree {
    ForceFree {
        b: Vec3::new(1.0, 0.0, 0.0),
        phi: 0.0,
        momentum: Vec3::new(0.0, (1.0 + lost) * v, 0.0),
        energy: 0.5 * (1.0 + v * v) + lost,
    }
}

#[test]
fn lost_energy_does_not_speed_up_a_fast_drift() {
    let mut rng = seeded(12);
    for _ in 0..2_000 {
        let gap = magnitude(&mut rng, -5.0, -0.5);
        let field = drifting(1.0 - gap, magnitude(&mut rng, -8.0, -2.0));
        let speed = electric_field(&field, &[0], true).norm();
        assert_close((1.0 - speed) / gap, 1.0, 0.01);
    }
}

#[test]
fn only_heavy_plasma_that_drifts_fast_lets_e0_pass_b0() {
    let field = drifting(0.99, 0.05);
    let speeds = [0, HEAVY, HEAVY | HEAVY_AND_FAST]
        .map(|flags| electric_field(&field, &[flags], true).norm());
    assert!(speeds[0] < speeds[1] && speeds[1] < 1.0);
    assert_close(speeds[2], 1.05 * 0.99, 1e-15);
}

#[test]
fn the_papers_rule_ignores_the_marks() {
    let scheme = Scheme {
        heating: Heating::Threshold,
        ..Scheme::default()
    };
    for (flags, is_last) in (0..=OF_HEATING).flat_map(|flags| [(flags, false), (flags, true)]) {
        let rule = HeatingRule::of(&scheme, flags, is_last);
        assert_eq!(transfer(1.0 / 64.0, 0.01, rule), (0.0, 0.0));
        assert_eq!(transfer(0.25, 0.01, rule), (0.25, 0.0));
    }
}

#[test]
fn a_shock_passes_on_neither_gains_nor_rounding_errors() {
    let everything = HeatingRule::WITH_MOMENTUM;
    assert_eq!(transfer(-1.0, 0.01, everything), (0.0, 0.0));
    assert_eq!(transfer(1e-14, 0.01, everything), (0.0, 0.0));
    assert_close(transfer(1.0, -7.0, everything).1, -1.0, 1e-15);
}

#[test]
fn stiff_plasma_never_lowers_the_order_of_a_smooth_field() {
    for (flags, field, plasma) in [
        (ROUGH | FRONT | TENUOUS, SMOOTH, SMOOTH),
        (CONTACT, SMOOTH, BOUNDED),
        (ZONE | CONTACT, SMOOTH, LIMITED),
        (SHOCK | ZONE | CONTACT, LIMITED, LIMITED),
        (FIRST_ORDER, CONSTANT, CONSTANT),
        (STIFF | SHOCK | ZONE, SMOOTH, LIMITED),
        (STIFF | SHOCK | ZONE | FIRST_ORDER, SMOOTH, CONSTANT),
        (
            STIFF | SHOCK | ZONE | ROUGH | FIRST_ORDER,
            LIMITED,
            CONSTANT,
        ),
    ] {
        assert_eq!((field_level(flags), plasma_level(flags)), (field, plasma));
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
        if let Some(found) = EnergyTransfer::find(
            &field,
            electric_field(&field, &[0], true),
            HeatingRule::WITH_MOMENTUM,
        ) {
            assert!(found.momentum.norm() <= found.energy * (1.0 + 1e-15));
            transfers += 1;
        }
    }
    assert!(transfers > 1_000);
}
