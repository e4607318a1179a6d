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
    ("", "", 0x9b66_7745_2d2b_cd3c),
    ("", "scheme.mode=standard scheme.reconstruction=weno5 problem.constants.b0=0.3", 0xad3f_bf3d_dc72_815d),
    ("", "scheme.heating=threshold scheme.der=false physics.gamma=5/3", 0x1ab5_caa6_9ae1_809f),
    (PLANE, "", 0xca1e_007b_8f65_974c),
    (PLANE, "problem.constants.b0=1e4", 0x9f2b_eaf3_edda_39ad),
    (PLANE, "scheme.reconstruction=weno5 scheme.integrator=rk4", 0xb22c_37c9_505e_782e),
    (PLANE, "scheme.mode=standard scheme.reconstruction=tvd2 problem.constants.b0=1", 0xdb79_d7b0_9b7b_231d),
    (PLANE, "scheme.mode=force_free", 0x89cf_a158_3632_9076),
    (CUBE, "", 0x40d5_f0e9_96ac_3293),
    (CUBE, "scheme.reconstruction=weno5 problem.constants.b0=1e3", 0x85b4_b868_e92b_1496),
    (CUBE, "scheme.mode=standard problem.constants.b0=0.1", 0x1cef_ac18_27c8_1902),
    (CUBE, "scheme.mode=force_free scheme.reconstruction=tvd2 scheme.integrator=rk4", 0x798c_5348_1620_259b),
    ("", "scheme.riemann=aligned", 0xaa0d_5c90_aa5c_2c31),
    (PLANE, "scheme.riemann=aligned problem.constants.b0=1e4", 0x23f2_753a_bd80_d56e),
    (CUBE, "scheme.riemann=aligned scheme.reconstruction=weno5", 0x27a0_3da8_c905_c1e8),
    (PLANE, "scheme.riemann=aligned scheme.mode=standard problem.constants.b0=0.1", 0xc27c_ba02_6d18_769b),
    (PLANE, "scheme.riemann=aligned physics.resistivity=1e-2 problem.constants.b0=1e4", 0x3c18_b97f_dfa3_92a1),
    (CUBE, "scheme.riemann=aligned physics.resistivity=0.1*max(0,1-1/current)", 0x8fb4_56ce_6581_116f),
    (PLANE, "scheme.riemann=aligned scheme.integrator=rk3", 0x30a4_061f_f5a9_b14f),
    (CUBE, "scheme.riemann=aligned scheme.integrator=rk3 problem.constants.b0=1e3", 0xfcb1_6088_de28_4edf),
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
