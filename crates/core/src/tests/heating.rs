use super::{assert_close, direction, magnitude, seeded};
use crate::{
    Heating, Scheme, Vec3,
    kernels::{
        conversion::electric_field,
        equations::ForceFree,
        transfer::{Transfer, rule},
    },
    step::marks::{FRONT, TENUOUS, ZONE, heating_rule},
};

/// The transfer from a field B = 10 along x, which has lost `energy` and `momentum` along B.
fn transfer(energy: f64, momentum: f64, rule: f64) -> (f64, f64) {
    let field = ForceFree {
        b: Vec3::new(10.0, 0.0, 0.0),
        phi: 0.0,
        momentum: Vec3::new(momentum, 0.0, 0.0),
        energy: 50.0 + energy,
    };
    Transfer::find(&field, electric_field(&field), rule)
        .map_or((0.0, 0.0), |found| (found.energy, found.momentum.x))
}

#[test]
fn each_kind_of_cell_gets_its_share() {
    let adaptive = |marks| heating_rule(&Scheme::default(), marks);
    let papers = heating_rule(
        &Scheme {
            heating: Heating::Threshold,
            ..Scheme::default()
        },
        ZONE | FRONT,
    );
    let (small, large) = (1.0 / 64.0, 1.0);
    assert_eq!(transfer(small, 0.01, adaptive(0)), (0.0, 0.0));
    assert_eq!(transfer(large, 0.01, adaptive(0)), (large, 0.0));
    assert_eq!(transfer(small, 0.01, adaptive(ZONE)), (small, 0.01));
    assert_eq!(
        transfer(small, 0.01, adaptive(ZONE | TENUOUS)),
        (small, 0.0)
    );
    assert_eq!(transfer(-large, 0.01, adaptive(ZONE)), (0.0, 0.0));
    assert_eq!(transfer(1e-14, 0.01, adaptive(ZONE)), (0.0, 0.0));
    assert_eq!(transfer(large, 0.01, adaptive(ZONE | FRONT)), (0.0, 0.0));
    assert_eq!(transfer(small, 0.01, papers), (0.0, 0.0));
    assert_eq!(transfer(large, 0.01, papers), (large, 0.0));
    assert_close(transfer(large, -7.0, adaptive(ZONE)).1, -large, 1e-15);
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
        if let Some(found) = Transfer::find(&field, electric_field(&field), rule(0.0, true)) {
            assert!(found.momentum.norm() <= found.energy * (1.0 + 1e-15));
            transfers += 1;
        }
    }
    assert!(transfers > 1_000);
}
