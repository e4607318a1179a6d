//! The commands other than `run`, as a user meets them.

use crate::support::Sandbox;

const SMALL: &str = "blast --set grid.cells=[30,20] --set time.end=1";

#[test]
fn version_help_and_completions_need_no_launcher() {
    let sandbox = Sandbox::new();
    let version = sandbox.splitmhd("--version").exits(0);
    version
        .prints(env!("CARGO_PKG_VERSION"))
        .prints("MPI: ")
        .prints("HDF5 ");
    version.prints(&format!(
        "instruction set: {}",
        splitmhd_core::Simd::detect().name()
    ));
    for command in ["", "run", "check", "bench", "info", "diff", "completions"] {
        sandbox
            .splitmhd(command)
            .arg("--help")
            .exits(0)
            .prints("Example");
    }
    for shell in ["bash", "zsh", "fish"] {
        sandbox
            .splitmhd("completions")
            .arg(shell)
            .exits(0)
            .prints("walltime");
    }
}

#[test]
fn check_predicts_the_run_and_prints_a_configuration_that_runs() {
    let sandbox = Sandbox::new();
    let check = sandbox
        .splitmhd(&format!("check {SMALL} --ranks 2"))
        .exits(0);
    check
        .prints("steps:  5 of dt = 0.32")
        .prints("layout of 1 x 2")
        .prints("30 x 10 cells");
    check.prints("per rank").prints("2 snapshots");
    assert!(sandbox.list(".").is_empty());

    sandbox.write("mine.yaml", &check.stdout);
    sandbox.splitmhd("run mine.yaml").exits(0);
    assert_eq!(sandbox.summary("out/mine")["steps"], 5);
    assert_eq!(sandbox.snapshots("out/mine").len(), 2);
    sandbox
        .splitmhd("run out/mine/config.yaml --out again")
        .exits(0);
    sandbox.assert_same_run("out/mine", "again");
    sandbox
        .splitmhd(&format!("check {SMALL} --ranks 61"))
        .exits(2)
        .says("too many");
}

#[test]
fn check_predicts_the_halo_bytes_that_bench_counts() {
    let sandbox = Sandbox::new();
    for sets in [
        "",
        "--set scheme.integrator=rk3 --set tracers.dye=x",
        "--set scheme.reconstruction=weno5 --set physics.resistivity=1e-3",
        "--set scheme.mode=standard --set scheme.integrator=rk4",
        "--set scheme.mode=force_free",
    ] {
        let setup = format!("orszag-tang --set grid.cells=[40,30] {sets}");
        let bench = sandbox.splitmhd(&format!("bench {setup} --steps 1 --json"));
        let summary: serde_json::Value =
            serde_json::from_str(&bench.ranks(2).exits(0).stdout).unwrap();
        assert_eq!(summary["halo_bytes_between_nodes"], 0);
        let sent = summary["halo_bytes_within_nodes"].as_f64().unwrap() / 1e3;
        let check = |more| sandbox.splitmhd(&format!("check {setup} --ranks 2 {more}"));
        (check("").exits(0)).prints(&format!("{sent:.1} kB within nodes and 0 B between"));
        (check("--nodes 2").exits(0)).prints(&format!("0 B within nodes and {sent:.1} kB between"));
    }
    let too_many = sandbox.splitmhd("check blast --ranks 2 --nodes 3");
    too_many.exits(2).says("--nodes 3");
}

#[test]
fn info_describes_a_file_and_diff_compares_two() {
    let sandbox = Sandbox::new();
    sandbox.splitmhd(&format!("run {SMALL} --out a")).exits(0);
    sandbox
        .splitmhd(&format!("run {SMALL} --out b --set output.precision=f32"))
        .exits(0);
    sandbox
        .splitmhd(&format!("run {SMALL} --out c --set grid.cells=[20,30]"))
        .exits(0);
    let info = sandbox.splitmhd("info b/snapshot_00001.h5").exits(0);
    info.prints("30 x 20")
        .prints("1.0")
        .prints("f32")
        .prints("type: blast");
    let last = info.stdout.lines().last().unwrap();
    assert!(
        last.starts_with("uz "),
        "the table must stay in view: {last}"
    );
    sandbox
        .splitmhd("info a/history.csv")
        .exits(2)
        .says("a/history.csv");
    sandbox
        .splitmhd("info absent.h5")
        .exits(2)
        .says("No such file");

    let diff = |other: &str| sandbox.splitmhd(&format!("diff a/snapshot_00001.h5 {other}"));
    diff("a/checkpoint_000000005.h5")
        .exits(0)
        .prints("identical in 8 fields");
    diff("b/snapshot_00001.h5")
        .exits(1)
        .says("differ in bx, by, p, rho, ux, uy");
    diff("b/snapshot_00001.h5 --tolerance 6e-8").exits(0);
    diff("b/snapshot_00001.h5 --tolerance 1e-9").exits(1);
    diff("a/snapshot_00000.h5 --tolerance 1e-3")
        .exits(1)
        .prints("the times differ");
    diff("c/snapshot_00001.h5")
        .exits(1)
        .says("the grids differ");
    diff("a/snapshot_00001.h5 --tolerance -1").exits(2);
}

#[test]
fn bench_writes_nothing_and_reports_the_keys_of_the_summary() {
    let sandbox = Sandbox::new();
    let json = |launch: crate::support::Launch| -> serde_json::Value {
        serde_json::from_str(&launch.exits(0).stdout).unwrap()
    };
    let standard = json(sandbox.splitmhd("bench --steps 2 --json"));
    assert_eq!(
        (&standard["cells"], &standard["steps"]),
        (&40_000.into(), &2.into())
    );
    assert_eq!(standard["halo_messages"], 0);
    assert!(standard["peak_bytes_per_cell"].as_f64().unwrap() > 72.0);
    let divided = json(sandbox.splitmhd(&format!("bench {SMALL} --json")).ranks(2));
    assert!(sandbox.list(".").is_empty());

    sandbox
        .splitmhd(&format!("run {SMALL} --out a"))
        .ranks(2)
        .exits(0);
    let summary = sandbox.summary("a");
    let keys =
        |value: &serde_json::Value| Vec::from_iter(value.as_object().unwrap().keys().cloned());
    assert_eq!(keys(&divided), keys(&summary));
    for key in [
        "steps",
        "ranks",
        "retried_cells",
        "halo_messages",
        "halo_bytes",
        "halo_bytes_within_nodes",
        "halo_bytes_between_nodes",
    ] {
        assert_eq!(divided[key], summary[key], "{key}");
    }
    // Each of 2 ranks sends at least 9 numbers for 3 layers of 30 cells in 4 stages of 5 steps.
    assert!(summary["halo_bytes"].as_u64().unwrap() >= 2 * 72 * 3 * 30 * 4 * 5);
    let seconds = |phase: &str| summary["seconds"][phase].as_f64().unwrap();
    let phases = ["compute", "halo_wait", "reductions", "output"].map(seconds);
    assert!(phases.iter().all(|&time| time > 0.0));
    assert!((phases.iter().sum::<f64>() - seconds("total")).abs() < 1e-6);
}
