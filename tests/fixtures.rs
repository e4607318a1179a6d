//! Files of every released format must open for ever. Add fixtures; never replace them.

use std::path::Path;

use splitmhd_core::State;
use splitmhd_io::{IoError, Snapshot};

use crate::support::Sandbox;

const CHECKPOINT: &[u8] = include_bytes!("fixtures/format-1/checkpoint_000000003.h5");

#[test]
fn a_flipped_bit_anywhere_is_noticed_or_harmless() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("checkpoint.h5");
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        let file = Snapshot::open(&path)?;
        file.verify()?;
        let whole = file.header.grid.whole();
        let fields = State::NAMES.map(|name| file.read(name, &whole).unwrap());
        Ok::<_, IoError>((file.code_version()?, file.header, fields))
    };
    let sound = read(CHECKPOINT).unwrap();
    for place in (0..CHECKPOINT.len()).step_by(13) {
        let mut bytes = CHECKPOINT.to_vec();
        bytes[place] ^= 1 << (place % 8);
        assert!(
            read(&bytes).ok().is_none_or(|read| read == sound),
            "{place}"
        );
    }
}

#[test]
fn format_1_files_are_read_verified_and_continued() {
    let sandbox = Sandbox::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/format-1");
    std::fs::create_dir(sandbox.path("old")).unwrap();
    for entry in std::fs::read_dir(fixtures).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), sandbox.path("old").join(entry.file_name())).unwrap();
    }
    for file in ["snapshot_00000.h5", "checkpoint_000000003.h5"] {
        let info = sandbox.splitmhd(&format!("info old/{file}")).exits(0);
        info.prints("format_version: 1")
            .prints("8 x 6")
            .prints("sound");
    }
    // The configuration's formula, at the centres of cells of size 0.25 by 0.5.
    let rho = (0..48).map(|i| 1.0 + 0.25 * (f64::from(i % 8) + 0.5) + (f64::from(i / 8) + 0.5));
    assert!(rho.eq(sandbox.field("old/snapshot_00000.h5", "rho")));

    let more = "--resume --set time.max_steps=null";
    let resumed = sandbox
        .run("old/config.yaml", "old", more)
        .ranks(2)
        .exits(0);
    resumed.says("at step 3, t = 0.375").never_says("warning");
    assert!(sandbox.read("old/config.yaml").contains("riemann: hll"));
    assert_eq!(sandbox.history("old", "time"), [0.0, 0.25, 0.5, 0.75, 1.0]);
    let mass = sandbox.history("old", "mass");
    assert!(
        mass.iter()
            .all(|mass_now| (mass_now / mass[0] - 1.0).abs() < 1e-14)
    );
    assert_eq!(sandbox.snapshots("old").len(), 2);
    let is_unknown = sandbox
        .history("old", "energy_lost")
        .into_iter()
        .map(f64::is_nan);
    assert!(is_unknown.eq([true, true, false, false, false]));
    // The old snapshot has no faces for the series to point to.
    let series = sandbox.read("old/snapshots.xdmf");
    assert!(series.contains(">0.0 0.5 1.0 1.5 2.0 2.5 3.0<"), "{series}");
}

#[test]
fn format_2_files_are_read_verified_and_continued() {
    let sandbox = Sandbox::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/format-2");
    let checkpoint = fixtures.join("checkpoint_000000003.h5");
    let info = sandbox.splitmhd("info").arg(&checkpoint).exits(0);
    info.prints("format_version: 2")
        .prints("spherical")
        .prints("log, sinh")
        .prints("sound");
    let run = sandbox
        .splitmhd("run --out out --set time.max_steps=null")
        .arg(fixtures.join("config.yaml"));
    run.arg("--from").arg(checkpoint).exits(0);
    let config = sandbox.read("out/config.yaml");
    assert!(config.contains("riemann: hll") && config.contains("integrator: rk3"));
    let mass = sandbox.history("out", "mass");
    assert!(mass.iter().all(|now| (now / mass[0] - 1.0).abs() < 1e-14));
}
