//! A disk that fills in the middle of a write is named at once, and is not taken for a stall.

use crate::support::{BOX, Sandbox};

#[test]
fn a_disk_that_fills_during_a_compressed_write_is_named() {
    // The writes that fail hold values, or the index of the chunks. HDF5 deadlocks on the latter.
    for (ranks, writes_left) in [(2, 0), (2, 4), (3, 4)] {
        let sandbox = Sandbox::new();
        let more = "--set output.compression=4 --set output.fields=[rho,p]";
        let launch = sandbox.run(BOX, "out", more);
        let launch = launch.mocked(&format!("MOCK_WRITES_LEFT={writes_left}"));
        let failed = launch.ranks(ranks).exits(1);
        let cause = "cannot write out/snapshot_00000.h5: No space left on device";
        assert!(failed.stderr.contains(cause), "{failed}");
        failed.never_says("stalled");
        let summary = sandbox.summary("out");
        assert!(summary["status"] == "failed" && summary["stop_reason"].is_null());
        assert!(!sandbox.list("out").iter().any(|name| name.contains("h5")));
    }
}

#[test]
fn the_room_that_a_compressed_file_asks_for_is_enough() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "noise.yaml",
        "problem: {type: formula, rho: 2 + sin(1e4*x*y*z), p: 1}\ntime: {end: 0}\n\
         grid: {cells: [6, 1, 200], lower: 0, upper: 1}\noutput: {compression: 1}",
    );
    sandbox.run("noise.yaml", "out", "").ranks(2).exits(0);
    let path = sandbox.path("out/snapshot_00000.h5");
    let file = splitmhd_io::Snapshot::open(&path).unwrap();
    let storage = splitmhd_io::Storage {
        precision: 8,
        compression: 1,
    };
    let room = storage.file_bytes(&file.header.grid, file.field_names().len());
    assert!(u128::from(path.metadata().unwrap().len()) < room);
}
