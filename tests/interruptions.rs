//! Runs that are signalled, stopped by a file or a time limit, killed, or met by a rival.

use std::time::{Duration, SystemTime};

use rand::{Rng, SeedableRng, rngs::SmallRng};
use rustix::process::{Signal, kill_process};

use crate::support::{BOX, Launch, Running, Sandbox, endless};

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
    for signal in [
        Signal::INT,
        Signal::TERM,
        Signal::USR1,
        Signal::USR2,
        Signal::HUP,
    ] {
        // The tests themselves may be running under `nohup`.
        let job = started(endless(&sandbox, "").under(&["env", "--default-signal=HUP"]));
        job.signal(signal);
        assert_stopped(&sandbox, job, "signal");
    }
    for signal in [Signal::USR1, Signal::USR2] {
        let job = started(endless(&sandbox, "").ranks(2));
        job.signal(signal);
        assert_stopped(&sandbox, job, "signal");
    }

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
fn a_stop_file_that_comes_with_a_signal_is_obeyed_once() {
    let sandbox = Sandbox::new();
    for _ in 0..3 {
        let mut job = started(endless(&sandbox, "--set checkpoint.every_steps=3"));
        job.wait_for_log("checkpoint_", 1);
        sandbox.write("out/STOP", "");
        job.signal(Signal::USR1);
        assert_stopped(&sandbox, job, "stop_file");
        assert!(!sandbox.path("out/STOP").exists());
    }
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let sandbox = Sandbox::new();
    let mut job = started(endless(&sandbox, "--set checkpoint.every_steps=3").under(&["nohup"]));
    job.signal(Signal::HUP);
    let written = job.outcome().stderr.matches("wrote").count();
    job.wait_for_log("wrote", written + 5);
    job.signal(Signal::TERM);
    assert_stopped(&sandbox, job, "signal");
}

#[test]
fn a_job_whose_directory_has_gone_to_another_ends_without_writing() {
    let sandbox = Sandbox::new();
    let mut old = endless(&sandbox, "").spawn();
    old.wait_for_log("wrote", 1);
    old.signal(Signal::STOP);
    std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    let mut new = endless(&sandbox, "").spawn();
    new.wait_for_log("wrote", 1);
    new.signal(Signal::STOP);
    sandbox.write("out/STOP", "");
    let before = sandbox.contents("out");
    old.signal(Signal::CONT);
    old.exits(1).says("no longer owns out");
    assert!(sandbox.contents("out") == before);
    new.signal(Signal::CONT);
    assert_stopped(&sandbox, new, "stop_file");
}

#[test]
fn either_kind_of_lock_keeps_a_job_out() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("out")).unwrap();
    let file = std::fs::File::create(sandbox.path("out/.splitmhd.lock")).unwrap();
    // Release 0.1 takes this kind.
    file.lock().unwrap();
    endless(&sandbox, "").exits(2).says("another job");
    file.unlock().unwrap();
    rustix::fs::fcntl_lock(&file, rustix::fs::FlockOperation::LockExclusive).unwrap();
    endless(&sandbox, "").exits(2).says("another job");
}

#[test]
fn time_limits_stop_a_run() {
    let sandbox = Sandbox::new();
    let job = endless(&sandbox, "--walltime 00:00:02").ranks(2).spawn();
    assert_stopped(&sandbox, job, "walltime");

    let end = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() + 2;
    let job = endless(&sandbox, "").env("SLURM_JOB_END_TIME", &end.to_string());
    assert_stopped(&sandbox, job.spawn(), "walltime");

    let path = sandbox.path_with_command("squeue", "echo '7_1 8 9:00:00'; echo '7_2 7 0:02'");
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
    let stream = "--set output.streams.cut.every=0.7 --set output.streams.cut.slice.x=0.1";
    let setup =
        format!("{BOX} {stream} --set time.end=40 --set output.history_every=0.15 --resume");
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
    let cuts = Vec::from_iter(
        others("out")
            .into_iter()
            .filter(|name| name.starts_with("cut_")),
    );
    assert!(cuts.len() > 50, "{cuts:?}");
    for name in cuts {
        sandbox.assert_same_bits(format!("whole/{name}"), format!("out/{name}"));
    }
}
