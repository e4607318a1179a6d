//! A job that stops making progress ends itself, and one that is only suspended does not.

use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Running, Sandbox, endless};

/// Starts three ranks, and returns them in order once they have a checkpoint.
fn running(sandbox: &Sandbox, more: &str) -> (Running, Vec<Pid>) {
    let more = format!("--set checkpoint.every_steps=40 {more}");
    let mut job = endless(sandbox, &more).ranks(3).spawn();
    job.wait_for_log("checkpoint_", 1);
    let ranks = job.rank_processes();
    (job, ranks)
}

#[test]
fn the_other_ranks_name_a_frozen_rank_0_and_the_run_resumes() {
    let sandbox = Sandbox::new();
    let (job, ranks) = running(&sandbox, "--set parallel.stall_seconds=8");
    kill_process(ranks[0], Signal::STOP).unwrap();
    job.exits(1)
        .says("error: stalled for")
        .says("No sign of life from rank 0 on ");
    let summary = sandbox.summary("out");
    assert_eq!(
        [&summary["status"], &summary["stop_reason"]],
        ["failed", "stall"]
    );
    sandbox.splitmhd("scaling out").exits(2).says("is left out");

    endless(&sandbox, "--walltime 00:00:01")
        .exits(75)
        .says("continuing from");
    assert!(
        sandbox
            .list("out")
            .iter()
            .all(|name| !name.starts_with('.'))
    );
}

#[test]
fn the_time_limit_holds_in_a_stall() {
    let sandbox = Sandbox::new();
    let began = Instant::now();
    let (job, ranks) = running(
        &sandbox,
        "--walltime 00:00:15 --set parallel.stall_seconds=1e300",
    );
    kill_process(ranks[2], Signal::STOP).unwrap();
    job.exits(1)
        .says("No sign of life from rank 2 on ")
        .says("The time limit has come");
    assert!((14..35).contains(&began.elapsed().as_secs()));
}

#[test]
fn a_job_that_is_suspended_whole_has_not_stalled() {
    let sandbox = Sandbox::new();
    let (mut job, ranks) = running(&sandbox, "--set parallel.stall_seconds=8");
    let signal_all = |signal| (ranks.iter()).for_each(|&rank| kill_process(rank, signal).unwrap());
    signal_all(Signal::STOP);
    std::thread::sleep(Duration::from_secs(11));
    let written = job.outcome().stderr.matches("checkpoint_").count();
    signal_all(Signal::CONT);
    job.wait_for_log("checkpoint_", written + 2);
    job.signal(Signal::USR1);
    job.exits(75).never_says("stalled");
}
