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
    // NFS would lose some of what several hosts write into one file.
    let files = sandbox.contents("out");
    let of_the_job = || (files.iter()).filter(|(name, _)| name.starts_with(".splitmhd-job-"));
    assert!(of_the_job().count() >= 3 && of_the_job().all(|(_, bytes)| bytes.is_empty()));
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
fn a_frozen_rank_and_a_write_that_never_ends_are_told_apart() {
    let sandbox = Sandbox::new();
    let mut job = (endless(&sandbox, "").mocked("MOCK_CLOCK_SPEED=9").ranks(2)).spawn();
    job.wait_for_log(" cell steps/s", 1);
    kill_process(job.rank_processes()[1], Signal::STOP).unwrap();
    let ended = job.exits(1);
    let seconds = ended.stderr.split("stalled for ").nth(1).unwrap();
    let seconds: u32 = seconds.split(' ').next().unwrap().parse().unwrap();
    assert!((40..600).contains(&seconds), "{ended}");
    ended.says("No sign of life from rank 1 on ");

    sandbox.write("slow", "");
    let ended = endless(&sandbox, "--set parallel.stall_seconds=4")
        .mocked("MOCK_SLOW=fsync MOCK_WHILE=slow")
        .ranks(2)
        .exits(1);
    ended.says("while writing out/").says("waits for a file");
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
