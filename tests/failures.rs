//! Runs that fail: every rank ends, the message says why, and earlier files stay whole.

use crate::support::{BLAST_2D, Sandbox};

/// Standard mode cannot convert this explosion's cells.
const DOOMED: &str = "blast --set grid.cells=[50,40] --set grid.lower=[-3,-2.4] \
    --set grid.upper=[3,2.4] --set problem.b0=10 --set scheme.mode=standard --set time.end=0.6";

#[test]
fn widespread_repairs_stop_the_run_and_point_to_split_mode() {
    let sandbox = Sandbox::new();
    let failed = sandbox
        .run(DOOMED, "out", "--set output.fields=[er]")
        .ranks(3)
        .exits(1);
    failed
        .says("error: step ")
        .says("scheme.max_repaired_fraction");
    let message = failed.stderr.split("error: ").nth(1).unwrap();
    for part in [
        "t = ",
        "cell [",
        "position [",
        "rho = ",
        "mode=split",
        "out/snapshot_00001.h5",
    ] {
        assert!(message.contains(part), "{part} in {message}");
    }
    assert_eq!(sandbox.summary("out")["status"], "failed");
    assert!(sandbox.checkpoints("out").is_empty());
    sandbox
        .splitmhd("info out/snapshot_00001.h5")
        .exits(0)
        .prints("\nrho ")
        .prints("\ner ");

    // Following the advice, with the same job script, keeps the evidence.
    sandbox
        .run(DOOMED, "out", "--resume --set scheme.mode=split")
        .exits(0);
    assert_eq!(sandbox.summary("out")["repaired_cells"], 0);
    assert!(sandbox.path("out/snapshot_00001.h5.superseded").exists());
}

#[test]
fn on_failure_stop_ends_at_the_first_repair_and_never_checkpoints_it() {
    let sandbox = Sandbox::new();
    let lenient = "--set scheme.max_repaired_fraction=1 --set output.history_every=0.01";
    sandbox
        .run(DOOMED, "repair", lenient)
        .exits(0)
        .says("later repairs are only counted");
    let repaired = sandbox.history("repair", "repaired_cells");
    assert_eq!(
        sandbox.summary("repair")["repaired_cells"].as_f64(),
        repaired.last().copied()
    );
    let first = repaired.iter().position(|&count| count > 0.0).unwrap();
    let mass = sandbox.history("repair", "mass");
    assert!((mass[first] / mass[0] - 1.0).abs() < 1e-13);

    let strict = "--set scheme.on_failure=stop --set checkpoint.every_steps=1";
    let failed = sandbox.run(DOOMED, "stop", strict).ranks(2).exits(1);
    failed
        .says(&format!("error: step {first},"))
        .says("on_failure is stop");
    assert!(
        !sandbox
            .path(format!("stop/checkpoint_{first:09}.h5"))
            .exists()
    );
}

#[test]
fn a_file_that_does_not_fit_ends_every_rank_and_spoils_nothing() {
    // The limit stands in for a full disk. It must leave room for MPI's shared memory.
    let limit = ["prlimit", "--fsize=6000000"];
    let setup = "blast --set grid.cells=[300,300] --set output.fields=[rho] --resume";
    let sandbox = Sandbox::new();
    sandbox
        .run(setup, "out", "--set time.max_steps=1")
        .exits(75);
    let before = sandbox.contents("out");
    for ranks in [1, 3] {
        let launch = sandbox
            .run(setup, "out", "--set time.max_steps=2")
            .under(&limit);
        let failed = launch.ranks(ranks).exits(1);
        failed.says("cannot write out/checkpoint_000000002.h5: File too large");
        let after = sandbox.contents("out");
        assert!(after.keys().eq(before.keys()));
        assert!(
            after
                .iter()
                .all(|(name, bytes)| !name.ends_with(".h5") || before[name] == *bytes)
        );
        assert_eq!(sandbox.summary("out")["status"], "failed");
    }
    sandbox
        .run(setup, "out", "--set time.max_steps=2")
        .exits(75);
}

#[test]
fn a_directory_that_vanishes_ends_every_rank() {
    let sandbox = Sandbox::new();
    let more =
        "--set time.end=1e6 --set output.snapshot_every=5 --set scheme.max_repaired_fraction=1";
    let mut job = sandbox.run(BLAST_2D, "out", more).ranks(3).spawn();
    job.wait_for_log("wrote", 1);
    std::fs::rename(sandbox.path("out"), sandbox.path("moved")).unwrap();
    assert!(job.exits(1).stderr.contains("No such file or directory"));
    sandbox.splitmhd("info moved/snapshot_00000.h5").exits(0);
}

/// The heat of an inner stage has flowed away here by the time that it would be taken back.
#[test]
fn retries_suffice_for_a_strong_explosion_into_cold_plasma() {
    let sandbox = Sandbox::new();
    let setup = "blast --set grid.cells=[101,101] --set time.end=1.5 --set problem.b0=1000 \
        --set problem.p_outside=1e-7 --set scheme.on_failure=stop";
    sandbox.run(setup, "out", "").exits(0);
    assert!(sandbox.summary("out")["retried_cells"].as_u64().unwrap() > 0);
}
