//! `--resume` and `--from`: what continues, what is refused, and what survives damage.

use std::fs;
use std::path::Path;

use crate::support::{BLAST_2D, BLAST_3D, Sandbox};

/// An unbroken run in `whole`, and one in `part` that has stopped with checkpoints at steps 15
/// and 20, and a snapshot between them.
fn whole_and_part() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(BLAST_2D, "whole", "").exits(0);
    let stop = "--set time.max_steps=20 --set checkpoint.every_steps=5";
    sandbox
        .run(BLAST_2D, "part", stop)
        .exits(75)
        .says("--resume");
    let kept = [
        "part/checkpoint_000000015.h5",
        "part/checkpoint_000000020.h5",
    ];
    assert_eq!(
        sandbox.checkpoints("part"),
        kept.map(|name| sandbox.path(name))
    );
    sandbox
}

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

fn truncate(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.len() * 2 / 3);
}

#[test]
fn stopped_on_four_ranks_and_resumed_on_three() {
    for setup in [BLAST_2D, BLAST_3D] {
        let sandbox = Sandbox::new();
        sandbox.run(setup, "whole", "").exits(0);
        sandbox
            .run(setup, "part", "--resume --set time.max_steps=7")
            .ranks(4)
            .exits(75);
        let summary = sandbox.summary("part");
        assert_eq!(summary["status"], "stopped");
        assert_eq!(summary["stop_reason"], "max_steps");
        sandbox
            .run(setup, "part", "--resume")
            .ranks(3)
            .exits(0)
            .says("continuing from");
        sandbox.assert_same_run("whole", "part");
        for key in ["status", "time", "steps", "retried_cells"] {
            assert_eq!(sandbox.summary("part")[key], sandbox.summary("whole")[key]);
        }
    }
}

#[test]
fn a_damaged_checkpoint_is_skipped_and_kept() {
    let flip_data = |bytes: &mut Vec<u8>| {
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
    };
    let flip_settings = |bytes: &mut Vec<u8>| {
        let place = bytes.windows(8).position(|text| text == b"b0: 1000");
        bytes[place.unwrap() + 4] = b'3';
    };
    let damages: [fn(&mut Vec<u8>); 4] = [truncate, flip_data, flip_settings, Vec::clear];
    for (damage, ranks) in damages.into_iter().zip([2, 3, 1, 1]) {
        let sandbox = whole_and_part();
        edit(&sandbox.path("part/checkpoint_000000020.h5"), damage);
        let resumed = sandbox
            .run(BLAST_2D, "part", "--resume")
            .ranks(ranks)
            .exits(0);
        resumed
            .says("skipping")
            .says("continuing from part/checkpoint_000000015.h5");
        let warning = resumed
            .stderr
            .lines()
            .find(|line| line.contains("skipping"));
        assert!(warning.unwrap().contains("checkpoint_000000020.h5"));
        assert!(
            sandbox
                .path("part/checkpoint_000000020.h5.damaged")
                .exists()
        );
        sandbox.assert_same_run("whole", "part");
    }
}

#[test]
fn without_a_sound_checkpoint_nothing_is_touched() {
    let sandbox = whole_and_part();
    let refuse = |cause| {
        let before = sandbox.contents("part");
        sandbox
            .run(BLAST_2D, "part", "--resume")
            .ranks(2)
            .exits(2)
            .says(cause);
        assert!(sandbox.contents("part") == before);
    };
    let checkpoints = sandbox.checkpoints("part");
    let newest = hdf5::File::open_rw(&checkpoints[1]).unwrap();
    newest
        .attr("format_version")
        .unwrap()
        .write_scalar(&99)
        .unwrap();
    newest.close().unwrap();
    refuse("needs a later release");
    checkpoints.iter().for_each(|path| edit(path, truncate));
    refuse("no checkpoint in part is sound");
    checkpoints
        .iter()
        .for_each(|path| fs::remove_file(path).unwrap());
    refuse("their checkpoints are gone");
}

#[test]
fn a_checkpoint_that_cannot_be_opened_is_not_taken_for_a_damaged_one() {
    let sandbox = whole_and_part();
    let newest = sandbox.checkpoints("part").pop().unwrap();
    fs::remove_file(&newest).unwrap();
    std::os::unix::fs::symlink("/unmounted/checkpoint.h5", &newest).unwrap();
    let before = sandbox.list("part");
    let refused = sandbox.run(BLAST_2D, "part", "--resume").ranks(2).exits(2);
    refused
        .says("rank 0 on ")
        .says("cannot open part/checkpoint_000000020.h5");
    refused.never_says("damaged").never_says("--overwrite");
    assert_eq!(sandbox.list("part"), before);
}

#[test]
fn another_problem_is_refused_by_its_key_and_a_finished_run_is_left_alone() {
    let sandbox = whole_and_part();
    let before = ["whole", "part"].map(|run| sandbox.contents(run));
    for set in [
        "grid.cells=[38,29]",
        "grid.upper=[3,3]",
        "grid.boundary=[periodic,outflow]",
        "physics.gamma=5/3",
        "problem.b0=10",
        "time.max_steps=20",
    ] {
        let refused = sandbox
            .run(BLAST_2D, "part", &format!("--resume --set {set}"))
            .exits(2);
        assert!(
            refused
                .stderr
                .lines()
                .last()
                .unwrap()
                .contains(set.split('=').next().unwrap())
        );
    }
    sandbox
        .run(BLAST_2D, "whole", "--resume")
        .ranks(2)
        .exits(0)
        .says("nothing to do");
    sandbox
        .splitmhd("run whole/config.yaml --resume")
        .exits(0)
        .says("nothing to do");
    assert!(["whole", "part"].map(|run| sandbox.contents(run)) == before);

    // As if killed between the last checkpoint and the summary.
    fs::remove_file(sandbox.path("whole/summary.json")).unwrap();
    sandbox.run(BLAST_2D, "whole", "--resume").exits(0);
    assert_eq!(sandbox.summary("whole")["status"], "finished");
    assert!(sandbox.contents("whole").keys().eq(before[0].keys()));
    assert_eq!(
        sandbox.contents("whole")["history.csv"],
        before[0]["history.csv"]
    );
}

#[test]
fn a_later_end_and_a_new_cadence_take_effect() {
    let sandbox = Sandbox::new();
    let setup =
        "blast --set grid.cells=[30,20] --set scheme.cfl=0.5 --set output.history_every=0.01";
    let times = |run: &str| -> Vec<f64> {
        let open = |path| splitmhd_io::Snapshot::open(path).unwrap().header.time;
        sandbox
            .snapshots(run)
            .iter()
            .map(|path| (open(path) * 1e9).round() / 1e9)
            .collect()
    };
    // Steps of 0.2: an end on a whole step leaves no trace.
    sandbox.run(setup, "whole", "--set time.end=2").exits(0);
    sandbox.run(setup, "part", "--set time.end=1").exits(0);
    sandbox
        .run(setup, "part", "--resume --set time.end=2")
        .exits(0);
    sandbox.assert_same_run("whole", "part");

    sandbox.run(setup, "short", "--set time.end=0.5").exits(0);
    let first = sandbox.contents("short")["snapshot_00001.h5"].clone();
    let later = "--resume --set time.end=1.6 --set output.snapshot_every=0.45";
    sandbox.run(setup, "short", later).exits(0);
    assert_eq!(times("short"), [0.0, 0.5, 0.9, 1.3, 1.6]);
    assert!(sandbox.contents("short")["snapshot_00001.h5"] == first);
    assert_eq!(
        sandbox.history("short", "step"),
        Vec::from_iter((0..=9).map(f64::from))
    );
    assert_eq!(
        sandbox
            .read("short/snapshots.xdmf")
            .matches("<Time ")
            .count(),
        5
    );
}

#[test]
fn a_changed_scheme_is_logged_and_loses_no_later_snapshot() {
    let sandbox = whole_and_part();
    fs::remove_file(sandbox.path("part/checkpoint_000000020.h5")).unwrap();
    let later = sandbox.contents("part")["snapshot_00002.h5"].clone();
    let resumed = sandbox
        .run(BLAST_2D, "part", "--resume --set scheme.cfl=0.25")
        .exits(0);
    resumed.says("scheme.cfl has changed from 0.5 to 0.25");
    assert_eq!(sandbox.summary("part")["steps"], 15 + 31);
    assert!(sandbox.contents("part")["snapshot_00002.h5.superseded"] == later);
    assert_eq!(
        sandbox.snapshots("part").len(),
        sandbox.snapshots("whole").len()
    );
    assert!(sandbox.history("part", "time").is_sorted_by(|a, b| a < b));
}

#[test]
fn a_branch_starts_from_any_checkpoint() {
    let sandbox = whole_and_part();
    let from = "--from part/checkpoint_000000015.h5";
    let end = "checkpoint_000000031.h5";
    sandbox.run(BLAST_2D, "branch", from).ranks(2).exits(0);
    sandbox.assert_same_bits(format!("whole/{end}"), format!("branch/{end}"));
    assert_eq!(sandbox.history("branch", "step")[0], 15.0);

    // As if killed before its first checkpoint: it must not start again from time zero.
    sandbox.run(BLAST_2D, "cut", from).exits(0);
    for name in sandbox
        .list("cut")
        .iter()
        .filter(|name| *name != "config.yaml")
    {
        fs::remove_file(sandbox.path("cut").join(name)).unwrap();
    }
    sandbox
        .run(BLAST_2D, "cut", "--resume")
        .exits(2)
        .says("checkpoints are gone");

    let snapshot = "--from part/snapshot_00001.h5";
    sandbox
        .run(BLAST_2D, "no", snapshot)
        .exits(2)
        .says("not a checkpoint");
    sandbox
        .run(BLAST_2D, "no", &format!("{from} --set time.end=0.1"))
        .exits(2)
        .says("is before");
    assert!(!sandbox.path("no").exists());
    sandbox
        .run(BLAST_2D, "part", from)
        .exits(2)
        .says("already holds results");
    sandbox
        .run(BLAST_2D, "part", &format!("{from} --overwrite"))
        .exits(0);
    sandbox.assert_same_run("branch", "part");
}
