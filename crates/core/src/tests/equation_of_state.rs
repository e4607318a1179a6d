//! Every gas against the first law of thermodynamics, and against itself.

use super::{assert_close, magnitude, seeded};
use crate::EquationOfState;

#[test]
fn each_function_follows_from_the_enthalpy() {
    let mut rng = seeded(13);
    for eos in [
        EquationOfState::ideal(1.1),
        EquationOfState::default(),
        EquationOfState::Taub,
    ]
    .repeat(2_000)
    {
        let rho = magnitude(&mut rng, -3.0, 3.0);
        let p = rho * magnitude(&mut rng, -3.0, 3.0);
        let w = eos.enthalpy(rho, p);
        assert_close(eos.plain_enthalpy(rho, p) / w, 1.0, 1e-15);
        assert_close(eos.pressure(w, rho) / p, 1.0, 1e-11);
        assert!(w / (w - p) <= eos.cold_gamma() * (1.0 + 1e-14));

        // Along an adiabat dh = dp/ρ, and dp = stiffness × d ln ρ.
        let small = 1e-5;
        let [down, up] =
            [1.0 - small, 1.0 + small].map(|by| (rho * by, eos.adiabatic_pressure(rho, p, by)));
        let rise = eos.enthalpy(up.0, up.1) / up.0 - eos.enthalpy(down.0, down.1) / down.0;
        assert_close(rise * rho / (up.1 - down.1), 1.0, 1e-6);
        let (stiffness, rest) = eos.stiffness(rho, p);
        assert_close((up.1 - down.1) / (2.0 * small * stiffness), 1.0, 1e-8);
        assert_close((stiffness + rest) / w, 1.0, 1e-15);

        let squeezed = eos.adiabatic_pressure(rho, p, 30.0);
        assert_close(
            eos.entropy(30.0 * rho, squeezed),
            eos.entropy(rho, p),
            1e-13,
        );
        assert_close(
            eos.adiabatic_compression(rho, p, squeezed),
            30f64.ln(),
            1e-13,
        );

        let (law, step) = (eos.pressure_law(w, rho), small * p.min(rho));
        assert_close(
            (eos.pressure(w + step, rho) - p) / step,
            law.by_enthalpy,
            1e-3,
        );
        assert_close(
            (p - eos.pressure(w, rho + step)) / step,
            law.by_density,
            1e-3,
        );

        // A second state of the same gas is too hot for a little less pτ, and not for a little more.
        let h = [w / rho, eos.enthalpy(rho, 3.0 * p) / rho];
        let (h_rise, p_tau_rise) = (h[1] * h[1] - h[0] * h[0], (3.0 * h[1] - h[0]) * p / rho);
        assert!(
            eos.is_too_hot(h, h_rise, 0.9999 * p_tau_rise)
                && !eos.is_too_hot(h, h_rise, 1.0001 * p_tau_rise)
        );
    }
}

#[test]
fn the_relativistic_gas_goes_from_five_thirds_to_four_thirds() {
    assert_close(
        EquationOfState::Taub.enthalpy(1.0, 1.0),
        2.5 + 3.25f64.sqrt(),
        1e-15,
    );
    assert_close(
        EquationOfState::Taub.stiffness(1.0, 1e-9).0 / 1e-9,
        5.0 / 3.0,
        1e-8,
    );
    assert_close(
        EquationOfState::Taub.stiffness(1.0, 1e9).0 / 1e9,
        4.0 / 3.0,
        1e-8,
    );
}
