//! The layout of the files, the times at which they are written, and the options for large runs.

use std::os::unix::fs::FileExt;

use splitmhd_io::Snapshot;

use crate::support::{BLAST_2D, BLAST_3D, Sandbox};

#[test]
fn a_snapshot_has_the_documented_layout() {
    let sandbox = Sandbox::new();
    let setup = "blast --set grid.cells=[6,4] --set grid.lower=[0,-4] --set grid.upper=[3,4]";
    let out = "a b&c: <'d'> \"é\"";
    let launch = sandbox.splitmhd(&format!("run {setup} --set time.end=0.5 --out"));
    launch.arg(out).ranks(2).exits(0);
    let file = hdf5::File::open(sandbox.path(out).join("snapshot_00001.h5")).unwrap();
    for name in ["rho", "p", "ux", "uy", "uz", "bx", "by", "bz"] {
        let field = file.dataset(&format!("fields/{name}")).unwrap();
        assert_eq!(
            (field.shape(), field.dtype().unwrap().size()),
            (vec![1, 4, 6], 8)
        );
    }
    let centres = |axis| file.dataset(axis).unwrap().read_raw::<f64>().unwrap();
    assert_eq!(centres("grid/x"), [0.25, 0.75, 1.25, 1.75, 2.25, 2.75]);
    assert_eq!(centres("grid/y"), [-3.0, -1.0, 1.0, 3.0]);
    assert_eq!(centres("grid/z"), [0.0]);
    assert_eq!(centres("grid/y_faces"), [-4.0, -2.0, 0.0, 2.0, 4.0]);
    let number = |name| file.attr(name).unwrap().read_scalar::<f64>().unwrap();
    assert_eq!(
        ["time", "step", "format_version"].map(number),
        [0.5, 2.0, 1.0]
    );

    let xdmf = sandbox.read(&format!("{out}/snapshots.xdmf"));
    assert!(xdmf.contains(">snapshot_00001.h5:/fields/rho<") && !xdmf.contains('&'));
    assert!(xdmf.contains(r#"Dimensions="2 5 7""#) && xdmf.contains(r#""VXVYVZ""#));
    assert!(xdmf.contains(">snapshot_00001.h5:/grid/y_faces<") && xdmf.contains(">-0.25 0.25<"));
}

#[test]
fn outputs_fall_on_the_nearest_step_and_never_change_the_solution() {
    let sandbox = Sandbox::new();
    let never = "--set output.snapshot_every=null --set output.history_every=null";
    sandbox.run(BLAST_2D, "rare", never).exits(0);
    let often = "--set output.snapshot_every=0.31 --set output.history_every=1e-320 \
        --set checkpoint.every_steps=4 --set output.fields=[jz,er,e1z]";
    sandbox.run(BLAST_2D, "often", often).exits(0);
    let end = "checkpoint_000000031.h5";
    sandbox.assert_same_bits(format!("rare/{end}"), format!("often/{end}"));
    assert_eq!(sandbox.history("rare", "time"), [0.0, 2.6]);
    assert_eq!(sandbox.history("often", "step").len(), 32);

    let dt = 0.5 * 6.4 / 37.0;
    let nearest = (0..=8).map(|n| (f64::from(n) * 0.31 / dt).round() as u64);
    let step = |path| Snapshot::open(path).unwrap().header.step;
    let snapshots = sandbox.snapshots("often");
    let steps: Vec<u64> = snapshots.iter().map(|path| step(path)).collect();
    assert_eq!(steps, Vec::from_iter(nearest.chain([31])));
}

#[test]
fn chosen_fields_single_precision_and_compression_on_many_ranks() {
    let sandbox = Sandbox::new();
    sandbox.run(BLAST_3D, "plain", "").exits(0);
    sandbox
        .run(BLAST_3D, "packed", "--set output.compression=4")
        .ranks(12)
        .exits(0);
    sandbox.assert_same_run("plain", "packed");
    let size = |run| sandbox.snapshots(run)[0].metadata().unwrap().len();
    assert!(size("packed") < size("plain") / 2);

    let small = "--set output.fields=[p,rho] --set output.precision=f32 --set output.compression=1";
    sandbox.run(BLAST_3D, "small", small).ranks(3).exits(0);
    let [plain, small] = ["plain", "small"].map(|run| sandbox.snapshots(run).pop().unwrap());
    assert_eq!(Snapshot::open(&small).unwrap().field_names(), ["p", "rho"]);
    let rounded = sandbox
        .field(plain, "p")
        .into_iter()
        .map(|p| f64::from(p as f32));
    assert!(rounded.eq(sandbox.field(small, "p")));
    let [plain, small] = ["plain", "small"].map(|run| sandbox.checkpoints(run).pop().unwrap());
    sandbox.assert_same_bits(plain, small);
}

#[test]
fn values_beyond_single_precision_are_reported_once() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "huge.yaml",
        "problem: {type: formula, rho: 'if(x > 0.9, 1e39, 1e37)', p: 1e37}\ntime: {end: 0.1}\n\
         grid: {cells: [8], lower: 0, upper: 1}\noutput: {precision: f32}",
    );
    let run = sandbox.run("huge.yaml", "single", "").ranks(2).exits(0);
    run.says("warning")
        .says("rho reaches 1e39, which overflows f32");
    let run = sandbox.run("huge.yaml", "double", "--set output.precision=f64");
    run.exits(0).never_says("warning");
}

#[test]
fn blocks_larger_than_a_slab_are_written_and_read_in_pieces() {
    // One rank has a slab more than the other, which must still join every collective write.
    let cells = 2 * splitmhd_io::SLAB_CELLS + 1;
    let sandbox = Sandbox::new();
    sandbox.write(
        "ramp.yaml",
        &format!(
            "problem: {{type: formula, rho: 1 + x, p: 1}}\ntime: {{end: 0}}\noutput: {{fields: [rho]}}\n\
             grid: {{cells: [{cells}], lower: [0], upper: [{cells}]}}"
        ),
    );
    sandbox.run("ramp.yaml", "out", "").ranks(2).exits(0);
    let rho = sandbox.field("out/snapshot_00000.h5", "rho");
    assert!(rho.into_iter().eq((0..cells).map(|i| 1.5 + i as f64)));

    // Both ranks verify a file of this size, and the damage lies in the second one's share.
    let path = sandbox.path("out/checkpoint_000000000.h5");
    let field = hdf5::File::open(&path)
        .unwrap()
        .dataset("fields/rho")
        .unwrap();
    let last = field.offset().unwrap() + field.storage_size() - 1;
    drop(field);
    let file = std::fs::File::options().write(true).open(&path).unwrap();
    file.write_all_at(&[0], last).unwrap();
    let resumed = sandbox.run("ramp.yaml", "out", "--resume").ranks(2);
    resumed
        .exits(2)
        .says("/fields/rho does not match its checksum");
}
