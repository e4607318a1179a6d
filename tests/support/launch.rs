//! Starting a program, alone or under `mpirun`, and judging how it ended.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

/// A job that takes longer is taken to hang.
const PATIENCE: Duration = Duration::from_secs(300);

/// Many ranks on few cores, with all traffic in shared memory or on loopback.
const MPI_SETTINGS: [(&str, &str); 11] = [
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("UCX_TLS", "self,sm"),
    ("HYDRA_IFACE", "lo"),
];

/// A command line that has not been started. Each rank has one thread unless it says otherwise.
#[must_use]
pub struct Launch {
    directory: PathBuf,
    words: Vec<OsString>,
    environment: Vec<(String, String)>,
}

impl Launch {
    pub fn new(program: &Path, directory: &Path, arguments: &str) -> Self {
        let arguments = arguments.split_whitespace().map(OsString::from);
        Self {
            directory: directory.to_owned(),
            words: [program.into()].into_iter().chain(arguments).collect(),
            environment: Vec::new(),
        }
    }

    /// Adds an argument that may hold spaces.
    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.words.push(argument.as_ref().into());
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }

    /// Puts another program and its arguments in front.
    pub fn under(mut self, words: &[&str]) -> Self {
        self.words.splice(..0, words.iter().map(OsString::from));
        self
    }

    /// Launches with `mpirun`, or with the launcher that `MPIRUN` names.
    pub fn ranks(self, ranks: usize) -> Self {
        let launcher = std::env::var("MPIRUN").unwrap_or("mpirun".into());
        self.under(&[&launcher, "-n", &ranks.to_string()])
    }

    pub fn spawn(self) -> Running {
        let scratch = tempfile::tempdir().unwrap();
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).current_dir(&self.directory);
        // A session directory of its own, since concurrent jobs race to remove a shared one.
        command.env("OMPI_MCA_orte_tmpdir_base", scratch.path());
        command.env("OMPI_MCA_btl_vader_backing_directory", scratch.path());
        command.envs(MPI_SETTINGS).env("RAYON_NUM_THREADS", "1");
        command.env_remove("RUST_LOG").envs(self.environment);
        let [stdout, stderr] = ["out", "err"].map(|name| File::create(scratch.path().join(name)));
        command
            .stdin(Stdio::null())
            .stdout(stdout.unwrap())
            .stderr(stderr.unwrap());
        let line = self.words.join(OsStr::new(" ")).display().to_string();
        Running {
            child: command
                .spawn()
                .unwrap_or_else(|error| panic!("{line}: {error}")),
            scratch,
            line,
        }
    }

    /// Runs to the end, and asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Outcome {
        self.spawn().exits(status)
    }
}

/// A process that has been started. Dropping it ends the process.
pub struct Running {
    child: Child,
    scratch: tempfile::TempDir,
    line: String,
}

impl Running {
    /// The ranks of this job in order, which some launchers start through a proxy.
    pub fn rank_processes(&self) -> Vec<Pid> {
        let mut ranks = leaves(Pid::from_child(&self.child));
        ranks.sort_by_cached_key(|&process| rank_of(process));
        ranks
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits until `condition` holds, which it must before the process ends.
    #[track_caller]
    pub fn wait_until(&mut self, mut condition: impl FnMut() -> bool) {
        let began = Instant::now();
        loop {
            let is_too_late = self.has_ended() || began.elapsed() > PATIENCE;
            if condition() {
                return;
            }
            assert!(!is_too_late, "waited in vain for {}", self.outcome());
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Waits until standard error has had `text` this many times.
    #[track_caller]
    pub fn wait_for_log(&mut self, text: &str, times: usize) {
        let log = self.scratch.path().join("err");
        self.wait_until(|| {
            fs::read_to_string(&log).is_ok_and(|log| log.matches(text).count() >= times)
        });
    }

    /// Waits for the end, and returns the exit status, if it was not a signal.
    #[track_caller]
    pub fn wait(&mut self) -> Option<i32> {
        let began = Instant::now();
        while !self.has_ended() {
            assert!(began.elapsed() < PATIENCE, "a hang in {}", self.outcome());
            std::thread::sleep(Duration::from_millis(5));
        }
        self.child.wait().unwrap().code()
    }

    /// Waits for the end, and asserts the exit status.
    #[track_caller]
    pub fn exits(mut self, status: i32) -> Outcome {
        assert_eq!(self.wait(), Some(status), "{}", self.outcome());
        self.outcome()
    }

    /// What has been printed so far.
    pub fn outcome(&self) -> Outcome {
        let read = |name| fs::read(self.scratch.path().join(name)).unwrap();
        Outcome {
            line: self.line.clone(),
            stdout: String::from_utf8_lossy(&read("out")).into(),
            stderr: String::from_utf8_lossy(&read("err")).into(),
        }
    }
}

fn rank_of(process: Pid) -> Option<usize> {
    let variables = fs::read(format!("/proc/{}/environ", process.as_raw_nonzero())).ok()?;
    String::from_utf8_lossy(&variables)
        .split('\0')
        .find_map(|variable| {
            let (name, rank) = variable.split_once('=')?;
            ["OMPI_COMM_WORLD_RANK", "PMI_RANK"]
                .contains(&name)
                .then(|| rank.parse().ok())?
        })
}

/// The descendants of a process that have no children, or else the process itself.
fn leaves(parent: Pid) -> Vec<Pid> {
    let child = |entry: std::io::Result<fs::DirEntry>| {
        let stat = fs::read_to_string(entry.ok()?.path().join("stat")).ok()?;
        let pid = |word: Option<&str>| Pid::from_raw(word?.parse().ok()?);
        let is_child = pid(stat.rsplit_once(") ")?.1.split(' ').nth(1))? == parent;
        pid(stat.split(' ').next()).filter(|_| is_child)
    };
    let children = fs::read_dir("/proc").unwrap().filter_map(child);
    let found: Vec<Pid> = children.flat_map(leaves).collect();
    if found.is_empty() {
        vec![parent]
    } else {
        found
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// What a process printed.
pub struct Outcome {
    line: String,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Asserts that standard error has `text` exactly once, however many ranks there are.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert_eq!(self.stderr.matches(text).count(), 1, "{text:?} in {self}");
        self
    }

    /// Asserts that standard error lacks `text`.
    #[track_caller]
    pub fn never_says(&self, text: &str) -> &Self {
        assert!(!self.stderr.contains(text), "{text:?} in {self}");
        self
    }

    /// Asserts that standard output has `text`.
    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in {self}");
        self
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "$ {}\n{}{}", self.line, self.stdout, self.stderr)
    }
}
