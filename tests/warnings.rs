//! A run that leaves the scheme's trusted range says so, once.

use crate::support::Sandbox;

const UNIFORM: &str = "
problem: {type: formula, rho: 1, p: 1}
grid: {cells: [16], lower: 0, upper: 1, boundary: periodic}
time: {end: 2}
";

#[test]
fn each_doubt_is_logged_once_and_stays_in_the_summary_across_restarts() {
    for (setup, finding) in [
        ("shock-fs5a", "a fast shock at sigma above 70"),
        ("shock-fs5a", "a moving shock starts as a jump"),
        (
            "alfven-wave --set problem.b0=500 --set grid.cells=[80]",
            "Lorentz factor is too high",
        ),
        (
            "a.yaml --set problem.b=[0,3e7,0] --set problem.u=[0.3,0,0]",
            "pressure is beyond double",
        ),
        (
            "a.yaml --set problem.rho=1e-90 --set problem.p=1e-90",
            "units are beyond double",
        ),
        (
            "a.yaml --set sources.heating=-1e3*p",
            "cooling is faster than a step",
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.yaml", UNIFORM);
        let first = sandbox
            .run(setup, "out", "--set time.max_steps=40")
            .ranks(2)
            .exits(75);
        assert_eq!(first.stderr.matches(finding).count(), 1, "{}", first.stderr);
        sandbox
            .run(setup, "out", "--resume")
            .exits(0)
            .never_says(finding);
        let warnings = sandbox.summary("out")["warnings"].to_string();
        assert!(
            warnings.contains(finding) && warnings.contains("at position"),
            "{warnings}"
        );
    }
}

#[test]
fn a_sound_run_has_no_warning_and_reports_the_energy_that_it_lost() {
    let sandbox = Sandbox::new();
    sandbox
        .run("harris-sheet", "out", "--set time.end=1")
        .exits(0);
    let summary = sandbox.summary("out");
    assert_eq!(summary["warnings"], serde_json::json!([]));
    let last = |column| sandbox.history("out", column).pop().unwrap();
    let share = last("energy_lost") / (last("transfer_heating") + last("interaction_heating"));
    assert!((summary["energy_lost_share"].as_f64().unwrap() / share - 1.0).abs() < 1e-12);
}

#[test]
fn a_stream_through_the_centre_of_a_sphere_is_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.yaml",
        "
problem: {type: formula, rho: 1, p: 0.01, u: [2*cos(theta), -2*sin(theta), 0]}
grid: {coordinates: spherical, cells: [16, 24], lower: 0, upper: [1, pi], boundary: [[axis, fixed], axis]}
time: {end: 0.1}",
    );
    sandbox
        .run("a.yaml", "out", "")
        .ranks(2)
        .exits(0)
        .says("through the centre of a sphere");
}

#[test]
fn sheets_whose_heat_does_not_balance_are_a_warning_and_smooth_decay_is_not() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.yaml",
        "
problem:
  type: formula
  constants: {guide: 0, f: tanh(sin(2*pi*x)/0.12), harris: guide == 0}
  rho: 1
  p: 1 + harris*500^2*(1 - f^2)/2
  b: [0, 500*f, (1 - harris)*500*sqrt(guide^2 + 1 - f^2)]
grid: {cells: [97], lower: 0, upper: 1, boundary: periodic}
time: {end: 3}",
    );
    let paper = "--overwrite --set scheme.heating=threshold --set scheme.riemann=hll";
    for (set, finding) in [
        ("problem.constants.guide=0", "gained over 110%"),
        ("scheme.heating_threshold=1", "gained under 80%"),
    ] {
        let setup = format!("a.yaml --set {set}");
        sandbox
            .run(&setup, "out", paper)
            .ranks(2)
            .exits(0)
            .says(finding)
            .says("scheme.heating=adaptive");
    }
    for setup in [
        "a.yaml",
        "a.yaml --set problem.constants.guide=1",
        "degenerate-alfven --set grid.cells=[40]",
    ] {
        sandbox
            .run(setup, "out", "--overwrite")
            .exits(0)
            .never_says("warning");
    }
}
