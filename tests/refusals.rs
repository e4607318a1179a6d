//! Bad input ends with status 2 and one message, before anything is written.

use crate::support::{BLAST_2D, Sandbox};

#[test]
fn bad_input_is_refused_once_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    for (arguments, message) in [
        ("--set grid.cells=[5,5]", "too many"),
        ("--set grid.cells=[2000000,2000000]", "of memory"),
        ("--set parallel.ranks=[2,2]", "parallel.ranks"),
        ("--set scheme.clf=0.3", "did you mean `cfl`"),
        ("--set output.fields=[rho,sigmaa]", "`sigmaa`"),
        ("--set problem={type: custom}", "main_with"),
        ("--walltime 1:30", "such as 00:30:00"),
        ("--set parallel.stall_seconds=0", "above 0, or null"),
        ("--threads 0", "invalid value"),
        ("--from absent.h5", "absent.h5"),
    ] {
        let (flag, value) = arguments.split_once(' ').unwrap();
        let launch = sandbox.run(BLAST_2D, "new/out", flag).arg(value);
        launch.ranks(3).exits(2).says("error: ").says(message);
        assert!(sandbox.list(".").is_empty(), "{arguments}");
    }
    let unknown = sandbox
        .run(BLAST_2D, "out", "")
        .env("SPLITMHD_SIMD", "sse9");
    unknown.exits(2).says("SPLITMHD_SIMD");
    sandbox.write("file", "");
    for out in ["file", "file/out", "/proc/self"] {
        sandbox.run(BLAST_2D, out, "").exits(2).says(out);
    }
}

#[test]
fn a_launcher_of_another_mpi_is_detected() {
    let sandbox = Sandbox::new();
    for (rank, messages) in [("0", 1), ("1", 0)] {
        let launch = sandbox
            .run(BLAST_2D, "out", "")
            .env("MV2_COMM_WORLD_SIZE", "4");
        let refused = launch.env("MV2_COMM_WORLD_RANK", rank).exits(2);
        assert_eq!(refused.stderr.matches("another MPI").count(), messages);
    }
    assert!(sandbox.list(".").is_empty());
}

#[test]
fn each_process_of_a_launcher_can_be_a_run_of_its_own() {
    let sandbox = Sandbox::new();
    let own_directory = r#"exec "$0" "$@" --out "task-$OMPI_COMM_WORLD_RANK$PMI_RANK""#;
    let task = sandbox
        .splitmhd(&format!("run {BLAST_2D}"))
        .under(&["sh", "-c", own_directory]);
    task.env("SPLITMHD_ALONE", "1").ranks(2).exits(0);
    sandbox.assert_same_run("task-0", "task-1");
    assert_eq!(sandbox.summary("task-1")["ranks"], 1);
}

#[test]
fn results_need_overwrite_which_spares_other_files() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let theirs = ["notes.txt", "snapshot_00001.png", "snapshot_best.h5"];
    theirs
        .iter()
        .for_each(|name| sandbox.write(&format!("out/{name}"), name));
    sandbox.run(BLAST_2D, "out", "").exits(0);
    let before = sandbox.contents("out");
    sandbox
        .run(BLAST_2D, "out", "")
        .ranks(2)
        .exits(2)
        .says("--overwrite");
    sandbox
        .run(
            BLAST_2D,
            "out",
            "--overwrite --set grid.cells=[2000000,2000000]",
        )
        .exits(2);
    assert!(sandbox.contents("out") == before);

    sandbox.write("out/config.yaml", "# mine");
    sandbox
        .run(BLAST_2D, "out", "--overwrite --set time.end=0")
        .exits(0);
    assert_eq!(sandbox.snapshots("out").len(), 1);
    assert_eq!(
        sandbox.checkpoints("out"),
        [sandbox.path("out/checkpoint_000000000.h5")]
    );
    assert_eq!(sandbox.read("out/config.yaml.original"), "# mine");
    assert!(
        theirs
            .iter()
            .all(|name| sandbox.read(&format!("out/{name}")) == *name)
    );
}
