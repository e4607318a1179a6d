//! Runs that are signalled, stopped by a file or a time limit, killed, or met by a rival.

use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, SystemTime};

use rand::{Rng, SeedableRng, rngs::SmallRng};
use rustix::process::{Signal, kill_process};

use crate::support::{Launch, Running, Sandbox};

/// A closed box with steps of 0.1, whose contents never settle.
const BOX: &str = "blast --set grid.cells=[19,17] --set grid.lower=[-1.8,-2] \
    --set grid.upper=[2,2] --set grid.boundary=[periodic,reflect] --set problem.b0=1";

/// A run of the box that would take days.
fn endless(sandbox: &Sandbox, more: &str) -> Launch {
    let quiet = "--set output.snapshot_every=null --set output.history_every=null";
    sandbox.run(
        BOX,
        "out",
        &format!("{quiet} --resume --set time.end=1e9 {more}"),
    )
}

fn started(launch: Launch) -> Running {
    let mut job = launch.spawn();
    job.wait_for_log("results in", 1);
    job
}

/// Asserts that a job has stopped for `reason`, with a checkpoint of its last step.
#[track_caller]
fn assert_stopped(sandbox: &Sandbox, job: Running, reason: &str) {
    job.exits(75).says("--resume continues");
    let summary = sandbox.summary("out");
    assert_eq!(summary["stop_reason"], reason);
    let name = format!(
        "out/checkpoint_{:09}.h5",
        summary["steps"].as_u64().unwrap()
    );
    assert_eq!(sandbox.checkpoints("out").pop(), Some(sandbox.path(name)));
}

#[test]
fn signals_and_the_stop_file_leave_a_checkpoint_that_continues_exactly() {
    let sandbox = Sandbox::new();
    for signal in [Signal::INT, Signal::TERM, Signal::USR1] {
        let job = started(endless(&sandbox, ""));
        job.signal(signal);
        assert_stopped(&sandbox, job, "signal");
    }
    let job = started(endless(&sandbox, "").ranks(2));
    job.signal(Signal::USR1);
    assert_stopped(&sandbox, job, "signal");

    let job = started(endless(&sandbox, "").ranks(3));
    sandbox.write("out/STOP", "");
    assert_stopped(&sandbox, job, "stop_file");
    assert!(!sandbox.path("out/STOP").exists());

    let steps = sandbox.summary("out")["steps"].clone();
    let unbroken = Sandbox::new();
    endless(&unbroken, &format!("--set time.max_steps={steps}")).exits(75);
    let [a, b] = [&sandbox, &unbroken].map(|run| run.checkpoints("out").pop().unwrap());
    sandbox.assert_same_bits(a, b);
    assert_eq!(
        sandbox.history("out", "step"),
        unbroken.history("out", "step")
    );
}

#[test]
fn time_limits_stop_a_run() {
    let sandbox = Sandbox::new();
    let job = endless(&sandbox, "--walltime 00:00:02").ranks(2).spawn();
    assert_stopped(&sandbox, job, "walltime");

    let end = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() + 2;
    let job = endless(&sandbox, "").env("SLURM_JOB_END_TIME", &end.to_string());
    assert_stopped(&sandbox, job.spawn(), "walltime");

    sandbox.write(
        "squeue",
        "#!/bin/sh\necho '7_1 8 9:00:00'\necho '7_2 7 0:02'\n",
    );
    std::fs::set_permissions(sandbox.path("squeue"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!(
        "{}:{}",
        sandbox.path("").display(),
        std::env::var("PATH").unwrap()
    );
    let job = endless(&sandbox, "")
        .env("SLURM_JOB_ID", "7")
        .env("PATH", &path);
    assert_stopped(&sandbox, job.spawn(), "walltime");
}

#[test]
fn a_second_job_is_kept_out_until_the_first_is_killed() {
    let sandbox = Sandbox::new();
    let mut first = started(endless(&sandbox, "--set checkpoint.every_minutes=0.002"));
    first.wait_for_log("checkpoint_", 2);
    endless(&sandbox, "").ranks(2).exits(2).says("another job");
    first.signal(Signal::KILL);
    first.wait();
    assert!(sandbox.path("out/.splitmhd.lock").exists());
    endless(&sandbox, "--walltime 00:00:01")
        .exits(75)
        .says("continuing from");
}

#[test]
fn twenty_kills_at_random_moments_lose_nothing() {
    let sandbox = Sandbox::new();
    let setup = format!("{BOX} --set time.end=40 --set output.history_every=0.15 --resume");
    sandbox.run(&setup, "whole", "").exits(0);

    let is_writing = || {
        sandbox
            .list("out")
            .iter()
            .any(|name| name.contains("partial"))
    };
    let mut random = SmallRng::seed_from_u64(5);
    let mut kills_in_a_write = 0;
    for kill in 0..20 {
        let every = if kill == 0 { "null" } else { "2" };
        let launch = sandbox.run(
            &setup,
            "out",
            &format!("--set checkpoint.every_steps={every}"),
        );
        let ranks = 1 + kill % 3;
        let mut job = started(if ranks == 1 {
            launch
        } else {
            launch.ranks(ranks)
        });
        let victims = job.rank_processes();
        job.wait_for_log("wrote", random.random_range(1..5));
        std::thread::sleep(Duration::from_micros(random.random_range(0..5000)));
        if kill % 2 == 1 {
            job.wait_until(is_writing);
        }
        // With two ranks, one node crashes; with three, the whole job is killed.
        match ranks {
            1 => job.signal(Signal::KILL),
            2 => kill_process(victims[kill / 3 % victims.len()], Signal::KILL).unwrap(),
            _ => (victims.iter()).for_each(|&rank| _ = kill_process(rank, Signal::KILL)),
        }
        assert_ne!(job.wait(), Some(0));
        job.outcome().never_says("skipping");
        kills_in_a_write += usize::from(is_writing());
    }
    assert!(kills_in_a_write >= 3, "{kills_in_a_write}");

    sandbox
        .run(&setup, "out", "")
        .exits(0)
        .says("continuing from");
    sandbox.assert_same_run("whole", "out");
    let others = |run| -> Vec<String> {
        let names = sandbox.list(run).into_iter();
        names
            .filter(|name| !name.starts_with("checkpoint_"))
            .collect()
    };
    assert_eq!(others("out"), others("whole"));
}
