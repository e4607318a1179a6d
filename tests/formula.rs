//! Problems written as formulas, from the command line.

use crate::support::Sandbox;

const WAVE: &str = "problem={type: formula, constants: {b0: 50, k: 2*pi}, rho: 1, p: 1, \
                    v: [0, 0, 0], b: [0, b0*cos(k*x), b0*sin(k*x)]}";

#[test]
fn the_degenerate_alfven_wave_matches_its_preset() {
    let sandbox = Sandbox::new();
    sandbox
        .splitmhd("run degenerate-alfven --out preset")
        .exits(0);
    let formula = sandbox.splitmhd("run degenerate-alfven --out formula --set");
    formula.arg(WAVE).exits(0).never_says("warning");
    let [preset, formula] = ["preset", "formula"].map(|run| sandbox.snapshots(run));
    assert_eq!((preset.len(), formula.len()), (5, 5));
    for (a, b) in preset.iter().zip(&formula) {
        for name in ["rho", "p", "ux", "uy", "uz", "bx", "by", "bz"] {
            let pairs = sandbox
                .field(a, name)
                .into_iter()
                .zip(sandbox.field(b, name));
            let worst = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(worst <= 1e-10, "{name} differs by {worst:e} in {b:?}");
        }
    }
}

#[test]
fn hypot_takes_three_sides_in_a_value_and_in_a_potential() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "radius.yaml",
        "problem: {type: formula, rho: 'hypot(x, 3, 6)', p: 1, a: [0, 0, '-7*hypot(6, x, 3)']}
         \ngrid: {cells: 4, lower: 1.5, upper: 5.5}\ntime: {end: 0}",
    );
    sandbox.splitmhd("run radius.yaml --out out").exits(0);
    // At x = 2 the length is 7, and By = 7x over that.
    for (name, exact) in [("rho", 7.0), ("by", 2.0)] {
        let found = sandbox.field("out/snapshot_00000.h5", name)[0];
        assert!((found - exact).abs() < 1e-14, "{name} = {found}");
    }
}

#[test]
fn noise_is_the_same_on_any_layout_and_from_the_saved_configuration() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "noisy.yaml",
        "problem:
           type: formula
           rho: 1 + 0.1*noise(1)
           p: 5/3
           u: [0.1*noise(2), 0, 0]
           a: [0, 0, y + 0.01*smooth_noise(3, 0.5)]
         \ngrid: {cells: [23, 17], lower: -1, upper: 1, boundary: [periodic, fixed]}
         \ntime: {end: 0.2}",
    );
    sandbox.splitmhd("run noisy.yaml --out one").exits(0);
    sandbox
        .splitmhd("run one/config.yaml --out three")
        .ranks(3)
        .exits(0);
    sandbox.assert_same_run("one", "three");
    let rho = sandbox.field("one/snapshot_00000.h5", "rho");
    assert!(rho.iter().any(|&rho| rho < 0.91) && rho.iter().any(|&rho| rho > 1.09));
}

#[test]
fn mistakes_and_warnings_are_reported_once() {
    let sandbox = Sandbox::new();
    let run = |set: &str| {
        let run = sandbox.splitmhd("run degenerate-alfven --out out --set time.end=0.1 --set");
        run.arg(WAVE).arg("--set").arg(set).ranks(2)
    };
    run("problem.p=1 + coss(x)")
        .exits(2)
        .says("problem.p: unknown function")
        .says("1 + coss(x)\n        ^");
    run("problem.v=[2*x, 0, 0]")
        .exits(2)
        .says("|v| = 1.025 in the cell at x = 0.5125");
    assert!(!sandbox.path("out").exists());
    run("problem.b[0]=sin(k*x)")
        .exits(0)
        .says("large divergence");
}
