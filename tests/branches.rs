//! `--from`: choosing the checkpoint, requeueing, the record of the parent, and added tracers.

use std::fs;

use crate::support::{BOX, Sandbox};

/// A run in `first`, with checkpoints at steps 4 and 6.
fn with_first_run(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let more = format!("--set time.end=0.6 --set checkpoint.every_steps=2 {more}");
    sandbox.run(BOX, "first", &more).exits(0);
    sandbox
}

const OLDER: &str = "first/checkpoint_000000004.h5";
const NEWER: &str = "first/checkpoint_000000006.h5";
const REGRID: &str = "--regrid --set grid.cells=[38,34] --set time.end=1";

fn parent(sandbox: &Sandbox, run: &str) -> serde_json::Value {
    serde_yaml::from_str(&sandbox.read(&format!("{run}/parent.yaml"))).unwrap()
}

#[test]
fn the_newest_sound_checkpoint_is_taken_from_a_directory_or_a_list() {
    let sandbox = with_first_run("");
    let from = |source: &str| {
        let line = format!("run --overwrite --from {source} {BOX} --out deep/new --set time.end=1");
        sandbox.splitmhd(&line)
    };
    let gone = "first/checkpoint_000000002.h5";
    for source in [
        "first".into(),
        format!("{NEWER} {OLDER}"),
        format!("{gone} {OLDER} {NEWER} first/snapshot_00000.h5"),
    ] {
        let started = from(&source).exits(0);
        started.says(&format!("continuing from {NEWER}"));
    }
    let expected = serde_json::json!({
        "directory": sandbox.path("first").canonicalize().unwrap(), "relative": "../../first",
        "checkpoint": "checkpoint_000000006.h5", "time": 0.6, "step": 6,
    });
    assert_eq!(parent(&sandbox, "deep/new"), expected);

    sandbox.write(NEWER, "damaged");
    from("first").ranks(2).exits(0).says("skipping");
    assert_eq!(parent(&sandbox, "deep/new")["step"], 4);
    from(NEWER).exits(2).says("not an HDF5 file");
    from("deep").exits(2).says("holds no checkpoint");
    from(&format!("{OLDER} deep/new/checkpoint_000000010.h5"))
        .exits(2)
        .says("not in one directory");

    sandbox
        .run(BOX, "deep/new", "--overwrite --set time.end=0")
        .exits(0);
    assert!(!sandbox.path("deep/new/parent.yaml").exists());
}

#[test]
fn a_requeued_job_regrids_once_and_then_goes_on() {
    let sandbox = with_first_run("");
    let job = |out, more: &str| sandbox.run(BOX, out, &format!("--resume {REGRID} {more}"));
    job("whole", "--from first").exits(0);

    // As if killed before its first checkpoint.
    fs::create_dir(sandbox.path("part")).unwrap();
    for name in ["parent.yaml", "config.yaml"] {
        sandbox.write(
            &format!("part/{name}"),
            &sandbox.read(&format!("whole/{name}")),
        );
    }
    job("part", "--from first --set time.max_steps=8")
        .ranks(2)
        .exits(75)
        .says("resampling");

    let before = ["first", "part"].map(|run| sandbox.contents(run));
    for (out, source) in [("part", "whole"), ("part", OLDER), ("first", "first")] {
        let refused = job(out, &format!("--from {source}")).exits(2);
        refused.says("holds another run");
    }
    assert!(["first", "part"].map(|run| sandbox.contents(run)) == before);

    fs::remove_dir_all(sandbox.path("first")).unwrap();
    job("part", &format!("--from {NEWER}"))
        .exits(0)
        .says("continuing from part/checkpoint_000000008.h5")
        .never_says("resampling");
    sandbox.assert_same_run("whole", "part");
    assert_eq!(parent(&sandbox, "part"), parent(&sandbox, "whole"));
    job("part", "--from first").exits(0).says("nothing to do");
}

#[test]
fn a_branch_spares_the_users_own_files() {
    let sandbox = with_first_run("");
    fs::create_dir(sandbox.path("new")).unwrap();
    let theirs = ["new/config.yaml", "new/parent.yaml"];
    theirs
        .iter()
        .for_each(|name| sandbox.write(name, "mine: 1"));
    let more = "--resume --from first --set time.end=1";
    sandbox.run(BOX, "new", more).exits(0);
    for name in theirs {
        assert_eq!(sandbox.read(&format!("{name}.original")), "mine: 1");
    }
}

#[test]
fn a_run_that_replaces_its_parent_keeps_the_checkpoint_it_started_from() {
    for more in [
        format!("--from {NEWER} {REGRID}"),
        "--from link --set time.end=2".into(),
    ] {
        let sandbox = with_first_run("");
        std::os::unix::fs::symlink("first", sandbox.path("link")).unwrap();
        let source = fs::read(sandbox.path(NEWER)).unwrap();
        let more = format!("--overwrite --set checkpoint.keep=1 {more}");
        sandbox.run(BOX, "first", &more).exits(0);
        assert!(fs::read(sandbox.path(format!("{NEWER}.source"))).unwrap() == source);
        assert!(!sandbox.path("first/parent.yaml").exists());
    }
}

#[test]
fn a_new_tracer_starts_from_its_formula_and_leaves_the_others_alone() {
    let old = "--set tracers.ink=5*x";
    let sandbox = with_first_run(old);
    // Its name sorts first, so it takes the other one's place.
    let both = format!("{old} --set tracers.age=t+(rho>0.005)");
    let later = |more: &str| format!("{more} --set time.end=2");
    sandbox.run(BOX, "plain", &later(old)).exits(0);
    sandbox
        .run(BOX, "branch", &later(&format!("--from first {both}")))
        .ranks(3)
        .exits(0)
        .says("the tracer age is new");
    let start = "branch/snapshot_00000.h5";
    let expected = sandbox.field(start, "rho").into_iter();
    let expected = Vec::from_iter(expected.map(|rho| 0.6 + f64::from(rho > 0.005)));
    assert!(expected.contains(&0.6) && expected.contains(&1.6));
    assert_eq!(sandbox.field(start, "age"), expected);

    let regrid = format!("--from first {both} {REGRID}");
    sandbox.run(BOX, "fine", &regrid).exits(0);
    assert!(
        sandbox
            .field("fine/snapshot_00000.h5", "age")
            .contains(&1.6)
    );
    let bad = later(&format!("--resume {old} --set tracers.age=ln(0.3-t)"));
    sandbox
        .run(BOX, "first", &bad)
        .exits(2)
        .says("tracers.age is NaN");

    let resume = later(&format!("--resume {both}"));
    sandbox
        .run(BOX, "first", &format!("{resume} --set time.max_steps=9"))
        .exits(75);
    sandbox
        .run(BOX, "first", &resume)
        .exits(0)
        .never_says("is new");
    let [plain, branch, first] =
        ["plain", "branch", "first"].map(|run| sandbox.checkpoints(run).pop().unwrap());
    sandbox.assert_same_bits(&branch, first);
    for name in ["ink", "rho"] {
        assert_eq!(sandbox.field(&plain, name), sandbox.field(&branch, name));
    }
}
