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
