//! Makes sure that `mpirun` ends after a stall.
//!
//! When a rank exits, `mpirun` ends the job, but then waits for every host to confirm that. If one
//! is cut off, it holds the allocation until TCP gives up.

use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use splitmhd_domain::machine;

const LAUNCHERS: [&str; 4] = ["mpirun", "mpiexec", "orterun", "prterun"];

/// Gives process `$0` eight seconds. Open MPI ignores one SIGTERM here, and crashes at a second.
const SCRIPT: &str = r#"
for signal in 0 0 0 0 0 0 0 KILL; do
    sleep 1
    kill -s "$signal" "$0" || exit
done"#;

/// Leaves a process behind that ends this rank's launcher, if that is on this host and lingers.
pub(crate) fn end_if_it_lingers() {
    let is_launcher = |name: &str| LAUNCHERS.iter().any(|known| name.starts_with(known));
    // A proxy or a wrapper script may stand between.
    let Some((launcher, _)) = machine::ancestors()
        .take(2)
        .find(|(_, name)| is_launcher(name))
    else {
        return;
    };
    let mut shell = Command::new("sh");
    shell.args(["-c", SCRIPT, &launcher.to_string()]);
    // The launcher would kill the rank's process group, and wait for its streams to close.
    shell.process_group(0);
    let _ = (shell
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null()))
    .spawn();
}
