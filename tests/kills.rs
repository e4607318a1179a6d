//! Jobs that are killed at random moments lose nothing.

use std::time::Duration;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use rustix::process::{Signal, kill_process};

use crate::support::{BOX, Sandbox};

const KILLS: usize = 1000;

#[test]
#[ignore = "takes about ten minutes"]
fn a_thousand_kills_in_steps_writes_and_restarts_end_with_the_same_bits() {
    let sandbox = Sandbox::new();
    let setup = format!(
        "{BOX} --resume --set output.history_every=0.25 --set output.snapshot_every=1.5 \
         --set checkpoint.every_steps=7"
    );
    let has = |prefix: &str, known: &[String]| {
        let is_new = |name: &String| name.starts_with(prefix) && !known.contains(name);
        sandbox.list("out").iter().any(is_new)
    };
    let mut random = SmallRng::seed_from_u64(11);
    let [mut in_restarts, mut in_steps, mut in_writes] = [0; 3];
    for _ in 0..KILLS {
        let before = sandbox.list("out");
        let ranks = [1, 1, 1, 1, 1, 2, 2, 3, 4][random.random_range(0..9)];
        let launch = sandbox.run(&setup, "out", "--set time.end=1e9");
        let mut job = if ranks == 1 {
            launch
        } else {
            launch.ranks(ranks)
        }
        .spawn();
        job.wait_until(|| has(".splitmhd-job-", &before));
        let victims = job.rank_processes();
        let moment = random.random_range(0..4);
        if moment > 0 {
            job.wait_for_log("wrote", moment);
        }
        std::thread::sleep(Duration::from_micros(random.random_range(0..8000)));
        if random.random() {
            kill_process(victims[random.random_range(0..ranks)], Signal::KILL).unwrap();
        } else {
            (victims.iter()).for_each(|&rank| _ = kill_process(rank, Signal::KILL));
        }
        assert!(!matches!(job.wait(), Some(0 | 2 | 75)), "{}", job.outcome());
        let log = job.outcome();
        log.never_says("skipping")
            .never_says("renamed")
            .never_says("lacks rows");
        if has(".splitmhd-partial-", &before) {
            in_writes += 1;
        } else if log.stderr.contains("wrote") {
            in_steps += 1;
        } else {
            in_restarts += 1;
        }
    }
    let reached = sandbox.history("out", "time").pop().unwrap();
    eprintln!(
        "kills: {in_restarts} in restarts, {in_steps} in steps, {in_writes} in writes; t = {reached}"
    );
    assert!(
        [in_restarts, in_steps, in_writes]
            .iter()
            .all(|&kills| kills >= KILLS / 20)
    );

    let end = format!("--set time.end={}", reached.ceil() + 5.0);
    sandbox
        .run(&setup, "out", &end)
        .ranks(2)
        .exits(0)
        .says("continuing from");
    sandbox.run(&setup, "whole", &end).exits(0);
    sandbox.assert_same_run("whole", "out");
    assert_eq!(sandbox.list("out"), sandbox.list("whole"));
}
