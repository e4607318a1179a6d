//! Launches under `mock_system.c`, which fakes the disk and the clock.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use super::Launch;

static LIBRARY: LazyLock<String> = LazyLock::new(|| {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/support/mock_system.c");
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR"));
    // Another run of the tests may be using the library.
    let fresh = tempfile::NamedTempFile::new_in(directory).unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o"]).arg(fresh.path());
    assert!(compiler.arg(source).arg("-ldl").status().unwrap().success());
    let library = directory.join("mock_system.so");
    fresh.persist(&library).unwrap();
    library.display().to_string()
});

impl Launch {
    /// Preloads the mock with these `NAME=VALUE` settings. Call it before `ranks`, so that the
    /// launcher is left alone.
    pub fn mocked(self, settings: &str) -> Self {
        let preload = format!("LD_PRELOAD={}", *LIBRARY);
        let words = ["env", &preload].into_iter().chain(settings.split(' '));
        self.under(&Vec::from_iter(words))
    }
}
