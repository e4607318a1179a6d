//! A directory holds one run, whose streams and columns keep their meaning across restarts.

use std::fs;

use crate::support::{BOX, Launch, Sandbox};

const CUT: &str = "--set output.streams.cut.every=0.2 --set output.streams.cut.slice.y=1";

fn resume(sandbox: &Sandbox, end: f64, more: &str) -> Launch {
    sandbox.run(BOX, "out", &format!("--resume --set time.end={end} {more}"))
}

fn files_of_cut(sandbox: &Sandbox) -> Vec<String> {
    let names = sandbox.list("out").into_iter();
    names.filter(|name| name.starts_with("cut")).collect()
}

#[test]
fn overwrite_removes_a_stream_that_a_restart_dropped_but_not_a_users_copy() {
    let sandbox = Sandbox::new();
    resume(&sandbox, 0.4, CUT).exits(0);
    resume(&sandbox, 0.6, "").exits(0);
    assert_eq!(files_of_cut(&sandbox).len(), 4);
    fs::copy(
        sandbox.path("out/cut_00001.h5"),
        sandbox.path("out/best_00001.h5"),
    )
    .unwrap();
    sandbox.write("out/cut_00000.h5", "damaged");
    sandbox.write("out/other_00000.h5", "not ours");
    sandbox
        .run(BOX, "out", "--overwrite --set time.end=0")
        .exits(0);
    assert_eq!(files_of_cut(&sandbox), [""; 0]);
    for name in ["out/best_00001.h5", "out/other_00000.h5"] {
        assert!(sandbox.path(name).exists());
    }
}

#[test]
fn a_dropped_stream_keeps_no_files_from_after_the_restart() {
    let sandbox = Sandbox::new();
    resume(
        &sandbox,
        0.4,
        &format!("{CUT} --set checkpoint.every_steps=2"),
    )
    .exits(0);
    fs::remove_file(sandbox.checkpoints("out").pop().unwrap()).unwrap();
    resume(&sandbox, 0.6, "--set scheme.cfl=0.25").exits(0);
    let expected = [
        "cut.xdmf",
        "cut_00000.h5",
        "cut_00001.h5",
        "cut_00002.h5.superseded",
    ];
    assert_eq!(files_of_cut(&sandbox), expected);
    assert_eq!(sandbox.read("out/cut.xdmf").matches("<Time ").count(), 2);
}

#[test]
fn a_name_cannot_change_its_meaning_even_after_it_was_dropped() {
    let sandbox = Sandbox::new();
    let named = format!(
        "{CUT} --set output.derived.heat=p/rho --set output.derived.hot=heat>1 \
         --set output.derived.twice=2*p --set output.fields=[rho,twice] \
         --set output.integrals.m=rho*hot"
    );
    resume(&sandbox, 0.2, &named).exits(0);
    for end in [0.4, 0.6] {
        let before = sandbox.contents("out");
        for (change, key) in [
            ("streams.cut.slice.y=-1", "streams.cut.slice.y"),
            ("streams.cut.coarsen=[19,1]", "streams.cut.coarsen"),
            ("streams.cut.lower=[0,-2]", "streams.cut.lower"),
            ("streams.cut.average=[x]", "streams.cut.average"),
            ("integrals.m=p", "integrals.m"),
            ("derived.heat=p", "integrals.m"),
            ("derived.twice=3*p", "derived.twice"),
        ] {
            resume(&sandbox, end, &format!("{named} --set output.{change}"))
                .exits(2)
                .says(&format!("cannot continue in out: output.{key} has changed"))
                .says("another name");
        }
        assert!(sandbox.contents("out") == before);
        resume(&sandbox, end, "").exits(0);
    }

    // The same cells and the same formula, in other words.
    let harmless = "--set output.streams.cut.slice.y=1.01 --set output.streams.cut.every=0.1";
    let launch = resume(&sandbox, 0.8, &format!("{named} {harmless} --set"));
    launch.arg("output.integrals.m=rho * hot").exits(0);
    sandbox
        .splitmhd("plot out --stream cut --field rho")
        .exits(0);
    let elsewhere = format!("{named} --from out --set output.streams.cut.slice.y=-1");
    sandbox
        .run(BOX, "new", &format!("{elsewhere} --set time.end=1"))
        .exits(0);
}

#[test]
fn a_run_may_have_more_streams_than_open_files() {
    let sandbox = Sandbox::new();
    let stream = |n| format!(" --set output.streams.s{n}.every=0.1");
    let streams = "--set output.fields=[p]".to_owned() + &(0..80).map(stream).collect::<String>();
    for end in [0.0, 0.1] {
        let launch = resume(&sandbox, end, &streams);
        launch.under(&["prlimit", "--nofile=64"]).exits(0);
    }
    assert_eq!(sandbox.read("out/s79.xdmf").matches("<Time ").count(), 2);
}
