//! Regression pins: checksums of short runs, taken from our own output.
//!
//! They show that a change has left every bit as it was, and say nothing of correctness. A change
//! that is meant to alter results must replace them. The formulas use only arithmetic, so the bits
//! do not depend on the machine's mathematical library.

use crate::support::Sandbox;

/// A hot, dense ball in a sheared flow and field, for any number of dimensions.
const BALL: &str = "
problem:
  type: formula
  constants: {b0: 3, hot: (x - 0.1)*(x - 0.1) + y*y + z*z < 0.2}
  rho: 0.01 + hot + 0.002*x
  p: 0.001 + 5*hot
  u: [0.3*y, -0.2*x*x, 0.1 + 0.1*z]
  b: [b0*(1 - 0.4*y*y), b0*(0.2 + 0.1*z), b0*x*(1 - x*x)]
grid: {cells: [120], lower: -1, upper: 1, boundary: outflow}
time: {end: 0.5}
";

const PLANE: &str = "grid.cells=[43,26] grid.boundary=[[reflect,fixed],periodic]";
const CUBE: &str = "grid.cells=[15,18,13] grid.boundary=[outflow,[fixed,reflect],periodic]";

/// The grid, the other settings (`hll` unless they say otherwise), and the checksum of the final state.
#[rustfmt::skip]
const PINS: [(&str, &str, u64); 20] = [
    ("", "", 0xe90d_bb37_b799_3518),
    ("", "scheme.mode=standard scheme.reconstruction=weno5 problem.constants.b0=0.3", 0xfd27_7a78_7215_c064),
    ("", "scheme.heating=threshold scheme.der=false physics.gamma=5/3", 0xb74f_56df_095b_f9d8),
    (PLANE, "", 0xcb90_72fb_a0b2_812e),
    (PLANE, "problem.constants.b0=1e4", 0x463e_1b67_f06d_3c9f),
    (PLANE, "scheme.reconstruction=weno5 scheme.integrator=rk4", 0x81fa_4c3b_8ebc_af28),
    (PLANE, "scheme.mode=standard scheme.reconstruction=tvd2 problem.constants.b0=1", 0x0b9f_6d14_5652_54cd),
    (PLANE, "scheme.mode=force_free", 0xb06d_e258_ed46_89fd),
    (CUBE, "", 0x9718_9a53_3556_4186),
    (CUBE, "scheme.reconstruction=weno5 problem.constants.b0=1e3", 0x59a7_96e1_a744_b244),
    (CUBE, "scheme.mode=standard problem.constants.b0=0.1", 0x96ab_96db_d713_027c),
    (CUBE, "scheme.mode=force_free scheme.reconstruction=tvd2 scheme.integrator=rk4", 0x798c_5348_1620_259b),
    ("", "scheme.riemann=aligned", 0x37e9_51e6_aca2_a2d9),
    (PLANE, "scheme.riemann=aligned problem.constants.b0=1e4", 0x2f4b_6b8a_af31_371e),
    (CUBE, "scheme.riemann=aligned scheme.reconstruction=weno5", 0xa9f2_a255_4fe3_c3cd),
    (PLANE, "scheme.riemann=aligned scheme.mode=standard problem.constants.b0=0.1", 0xa159_63bd_1d2a_b953),
    (PLANE, "scheme.riemann=aligned physics.resistivity=1e-2 problem.constants.b0=1e4", 0xd7ac_e154_ce9d_a97d),
    (CUBE, "scheme.riemann=aligned physics.resistivity=0.1*max(0,1-1/current)", 0x539e_1293_b0cf_0057),
    (PLANE, "scheme.riemann=aligned scheme.integrator=rk3", 0),
    (CUBE, "scheme.riemann=aligned scheme.integrator=rk3 problem.constants.b0=1e3", 0),
];

#[test]
fn short_runs_keep_their_bits() {
    let sandbox = Sandbox::new();
    sandbox.write("ball.yaml", BALL);
    let checksums = PINS.map(|(grid, changes, _)| {
        let sets = format!("scheme.max_repaired_fraction=1 scheme.riemann=hll {grid} {changes}");
        let sets: String = sets
            .split_whitespace()
            .flat_map(|set| [" --set ", set])
            .collect();
        sandbox
            .run("ball.yaml", "out", &format!("--overwrite{sets}"))
            .exits(0);
        let last = sandbox.checkpoints("out").pop().unwrap();
        let values = splitmhd::State::NAMES
            .into_iter()
            .flat_map(|name| sandbox.field(&last, name));
        values.fold(0_u64, |sum, value| {
            (sum.rotate_left(5) ^ value.to_bits()).wrapping_mul(0x0100_0000_01b3)
        })
    });
    assert!(
        checksums == PINS.map(|pin| pin.2),
        "the checksums are now {checksums:#x?}"
    );
}
