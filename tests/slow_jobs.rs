//! A job that is slow or suspended is not ended. These have the default limits, on a fast clock.

use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Signal, kill_process};

use crate::support::{Launch, Running, Sandbox, endless};

const CLOCK_SPEED: u32 = 9;

fn on_the_fast_clock(seconds: u64) -> Duration {
    Duration::from_secs(seconds) / CLOCK_SPEED
}

/// Two ranks, of which the first has `calls` that are slow while the file `slow` exists.
fn with_slow(sandbox: &Sandbox, calls: &str, more: &str) -> Launch {
    let mock = format!("MOCK_CLOCK_SPEED={CLOCK_SPEED} MOCK_SLOW={calls} MOCK_WHILE=slow");
    endless(sandbox, more).mocked(&mock).ranks(2)
}

fn stepping(launch: Launch) -> Running {
    let mut job = launch.spawn();
    job.wait_for_log(" cell steps/s", 1);
    job
}

/// Lets the slow call last well beyond the limit for a message, and expects a clean stop.
#[track_caller]
fn survives_the_slow_call(sandbox: &Sandbox, mut job: Running) {
    job.wait_for_log("is slow", 1);
    sleep(on_the_fast_clock(55));
    std::fs::remove_file(sandbox.path("slow")).unwrap();
    sandbox.write("out/STOP", "");
    job.exits(75).never_says("stalled");
    let hidden = |name: &String| name.starts_with('.');
    assert!(!sandbox.list("out").iter().any(hidden));
}

#[test]
fn a_slow_asynchronous_write_is_not_a_dead_link() {
    if std::env::var_os("MPIRUN").is_some() {
        return eprintln!("skipped: only Open MPI can be made to write asynchronously");
    }
    let sandbox = Sandbox::new();
    sandbox.write("slow", "");
    // Open MPI then writes a small file as it does a large one.
    let launch = with_slow(&sandbox, "aio", "")
        .env("OMPI_MCA_fcoll", "vulcan")
        .env("OMPI_MCA_fcoll_vulcan_async_io", "1");
    survives_the_slow_call(&sandbox, launch.spawn());
}

#[test]
fn a_pause_that_only_some_ranks_saw_does_not_split_the_limit() {
    let sandbox = Sandbox::new();
    let mut job = stepping(with_slow(&sandbox, "fsync", ""));
    let first = job.rank_processes()[0];
    kill_process(first, Signal::STOP).unwrap();
    sleep(on_the_fast_clock(14));
    let reports = job.outcome().stderr.matches(" cell steps/s").count();
    kill_process(first, Signal::CONT).unwrap();
    job.wait_for_log(" cell steps/s", reports + 2);
    sandbox.write("slow", "");
    sandbox.write("out/STOP", "");
    survives_the_slow_call(&sandbox, job);
}

#[test]
fn a_rank_that_is_held_up_between_writes_is_waited_for() {
    // In the first case, rank 0 cannot publish a heartbeat either.
    std::thread::scope(|scope| {
        for calls in ["claim", "log"] {
            scope.spawn(move || {
                let sandbox = Sandbox::new();
                let job = stepping(with_slow(&sandbox, calls, ""));
                sandbox.write("slow", "");
                survives_the_slow_call(&sandbox, job);
            });
        }
    });
}

#[test]
fn the_time_limit_does_not_cut_short_the_last_checkpoint() {
    let sandbox = Sandbox::new();
    endless(&sandbox, "--set time.max_steps=1").exits(75);
    sandbox.write("slow", "");
    let job = with_slow(&sandbox, "fsync", "--walltime 00:00:10").spawn();
    survives_the_slow_call(&sandbox, job);
    assert_eq!(sandbox.checkpoints("out").len(), 2);
}

/// Suspends two ranks for what their clock takes to be an hour, and wakes them one by one.
fn after_a_suspension(sandbox: &Sandbox, launch: Launch, seconds_apart: u64) -> Running {
    let mock = format!("MOCK_CLOCK_SPEED={CLOCK_SPEED} MOCK_CLOCK_JUMP=later");
    let job = stepping(launch.mocked(&mock).ranks(2));
    let ranks = job.rank_processes();
    (ranks.iter()).for_each(|&rank| kill_process(rank, Signal::STOP).unwrap());
    sandbox.write("later", "");
    kill_process(ranks[0], Signal::CONT).unwrap();
    sleep(on_the_fast_clock(seconds_apart));
    kill_process(ranks[1], Signal::CONT).unwrap();
    job
}

#[track_caller]
fn goes_on(mut job: Running) {
    let written = job.outcome().stderr.matches("wrote").count();
    job.wait_for_log("wrote", written + 3);
    job.signal(Signal::USR1);
    job.exits(75).says("a signal was received");
}

#[test]
fn suspended_time_does_not_count_towards_slurms_limit() {
    let sandbox = Sandbox::new();
    let end = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 1800;
    let launch = endless(&sandbox, "--set checkpoint.every_steps=100")
        .env("SLURM_JOB_END_TIME", &end.to_string());
    goes_on(after_a_suspension(&sandbox, launch, 4));
}

#[test]
fn a_rank_that_wakes_first_waits_for_the_others() {
    let sandbox = Sandbox::new();
    let launch = endless(
        &sandbox,
        "--walltime 00:30:00 --set checkpoint.every_minutes=0.1",
    );
    goes_on(after_a_suspension(&sandbox, launch, 55));
}

#[test]
fn a_suspension_that_slurm_did_count_is_learnt_from_squeue() {
    let sandbox = Sandbox::new();
    let script = "if [ -e later ]; then echo 7 7 0:01; else echo 7 7 9:00:00; fi";
    let launch = endless(&sandbox, "")
        .env("SLURM_JOB_ID", "7")
        .env("PATH", &sandbox.path_with_command("squeue", script));
    let job = after_a_suspension(&sandbox, launch, 0);
    job.exits(75).says("the time limit is near");
}
