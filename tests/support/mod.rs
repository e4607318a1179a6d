//! A scratch directory in which to launch `splitmhd`, and readers for what it leaves there.

mod launch;
mod mock;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

pub use launch::{Launch, Running};
use splitmhd_io::Snapshot;

/// An explosion at σ = 4.5e9 that needs retries, on a small grid with prime sides. It takes 31
/// steps, the last of them short, and its shocks cross the whole grid.
pub const BLAST_2D: &str = "blast --set problem.b0=1000 --set grid.cells=[37,29] \
    --set grid.lower=[-3,-2.5] --set grid.upper=[3.4,2.7] --set time.end=2.6 \
    --set output.snapshot_every=0.7 --set output.history_every=0.2 \
    --set scheme.integrator=rk43 --set scheme.cfl=0.5";

/// The same in 3D, in 14 steps.
pub const BLAST_3D: &str = "blast-3d --set problem.b0=1000 --set grid.cells=[13,11,17] \
    --set grid.lower=[-1.6,-1.5,-2] --set grid.upper=[1.8,1.5,2.1] --set time.end=1.15 \
    --set output.snapshot_every=0.5 --set output.history_every=0.2 \
    --set scheme.integrator=rk43 --set scheme.cfl=0.35";

/// A closed box with steps of 0.1, whose contents never settle.
pub const BOX: &str = "blast --set grid.cells=[19,17] --set grid.lower=[-1.8,-2] \
    --set grid.upper=[2,2] --set grid.boundary=[periodic,reflect] --set problem.b0=1 \
    --set scheme.integrator=rk43 --set scheme.cfl=0.5";

/// A run of the box that would take days.
pub fn endless(sandbox: &Sandbox, more: &str) -> Launch {
    let quiet = "--set output.snapshot_every=null --set output.history_every=null";
    sandbox.run(
        BOX,
        "out",
        &format!("{quiet} --resume --set time.end=1e9 {more}"),
    )
}

/// A temporary working directory. All names given to it are relative to it.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A value for `PATH` under which the command `name` runs this shell `script`.
    pub fn path_with_command(&self, name: &str, script: &str) -> String {
        self.write(name, &format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.path(name), PermissionsExt::from_mode(0o755)).unwrap();
        format!(
            "{}:{}",
            self.0.path().display(),
            std::env::var("PATH").unwrap()
        )
    }

    /// A launch of `splitmhd` with `arguments`, which are split at spaces.
    pub fn splitmhd(&self, arguments: &str) -> Launch {
        Launch::new(
            Path::new(env!("CARGO_BIN_EXE_splitmhd")),
            self.0.path(),
            arguments,
        )
    }

    /// A launch of `splitmhd run` into the directory `out`.
    pub fn run(&self, setup: &str, out: &str, more: &str) -> Launch {
        self.splitmhd(&format!("run {setup} --out {out} {more}"))
    }

    /// The names in a directory, in order; none if it does not exist.
    pub fn list(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(directory)).into_iter().flatten();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<String> = names.collect();
        names.sort();
        names
    }

    /// Every file of a directory with its bytes, to show that nothing was touched.
    pub fn contents(&self, directory: &str) -> BTreeMap<String, Vec<u8>> {
        let read = |name: String| {
            (
                name.clone(),
                fs::read(self.path(directory).join(name)).unwrap(),
            )
        };
        self.list(directory).into_iter().map(read).collect()
    }

    pub fn summary(&self, directory: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(&format!("{directory}/summary.json"))).unwrap()
    }

    /// One column of a run's history.
    pub fn history(&self, directory: &str, column: &str) -> Vec<f64> {
        let history = splitmhd_io::read_history(&self.path(directory).join("history.csv")).unwrap();
        let place = history.columns.iter().position(|name| name == column);
        history
            .rows
            .iter()
            .map(|row| row[place.expect(column)])
            .collect()
    }

    /// A whole field of a file, with x fastest.
    pub fn field(&self, file: impl AsRef<Path>, name: &str) -> Vec<f64> {
        let file = Snapshot::open(&self.path(file)).unwrap();
        file.read(name, &file.header.grid.whole()).unwrap()
    }

    /// A run's snapshots, in order.
    pub fn snapshots(&self, directory: &str) -> Vec<PathBuf> {
        let files = splitmhd_io::list_snapshots(&self.path(directory)).unwrap();
        files.into_iter().map(|(_, path)| path).collect()
    }

    /// A run's checkpoints, in order.
    pub fn checkpoints(&self, directory: &str) -> Vec<PathBuf> {
        let files = splitmhd_io::list_checkpoints(&self.path(directory)).unwrap_or_default();
        files.into_iter().map(|(_, path)| path).collect()
    }

    /// Asserts that two files have the same step, time and fields, bit for bit.
    #[track_caller]
    pub fn assert_same_bits(&self, first: impl AsRef<Path>, second: impl AsRef<Path>) {
        let paths = [self.path(first), self.path(second)];
        let [first, second] = paths.each_ref().map(|path| Snapshot::open(path).unwrap());
        let label = |file: &Snapshot| (file.header.step, file.header.time, file.field_names());
        assert_eq!(label(&first), label(&second), "{paths:?}");
        for name in first.field_names() {
            let [a, b] = paths.each_ref().map(|path| self.field(path, &name));
            let differing = a
                .iter()
                .zip(&b)
                .position(|(a, b)| a.to_bits() != b.to_bits());
            let differing = differing.map(|at| (first.header.grid.whole().cell(at), a[at], b[at]));
            assert_eq!((differing, a.len()), (None, b.len()), "{name} in {paths:?}");
        }
    }

    /// Asserts that two runs ended in the same state, and left the same snapshots and history.
    #[track_caller]
    pub fn assert_same_run(&self, first: &str, second: &str) {
        let [a, b] = [first, second].map(|run| self.snapshots(run));
        assert_eq!(a.len(), b.len(), "snapshots in {first} and {second}");
        for (a, b) in a.iter().zip(&b) {
            assert_eq!(a.file_name(), b.file_name());
            self.assert_same_bits(a, b);
        }
        let [a, b] = [first, second].map(|run| self.checkpoints(run).pop().unwrap());
        self.assert_same_bits(a, b);
        let [a, b] = [first, second].map(|run| self.read(&format!("{run}/snapshots.xdmf")));
        assert_eq!(a, b);
        for column in [
            "step",
            "time",
            "retried_cells",
            "repaired_cells",
            "max_er",
            "min_p",
        ] {
            let [a, b] = [first, second].map(|run| self.history(run, column));
            assert_eq!(a, b, "{column} in {first} and {second}");
        }
        // Sums depend on the layout in their last digits.
        for column in ["mass", "energy_total", "transfer_heating"] {
            let [a, b] = [first, second].map(|run| self.history(run, column));
            let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * a.abs();
            assert!(a.iter().zip(&b).all(is_close), "{column}: {a:?} and {b:?}");
        }
    }
}
