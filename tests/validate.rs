//! The `presets` and `validate` commands. CI runs the whole of `validate --quick` on its own.

use crate::support::Sandbox;

#[test]
fn a_printed_preset_is_a_sound_configuration() {
    let sandbox = Sandbox::new();
    let listing = sandbox.splitmhd("presets").exits(0);
    listing
        .prints("shock-fs5a")
        .prints("A cylindrical explosion");
    sandbox.write(
        "mine.yaml",
        &sandbox.splitmhd("presets tearing").exits(0).stdout,
    );
    sandbox
        .splitmhd("check mine.yaml")
        .exits(0)
        .prints("type: tearing");
    sandbox
        .splitmhd("presets taering")
        .exits(2)
        .says("did you mean `tearing`?");
}

#[test]
fn validation_reports_the_same_figures_on_any_number_of_ranks() {
    let sandbox = Sandbox::new();
    let command = "validate degenerate-alfven force-free --quick --threads 1 --out";
    let serial = sandbox.splitmhd(command).arg("one").exits(0);
    let parallel = sandbox.splitmhd(command).arg("four").ranks(4).exits(0);
    serial.prints("Decay rate").prints("pass");
    assert_eq!(serial.stdout, parallel.stdout);
    assert_eq!(
        sandbox.read("one/report.md"),
        sandbox.read("four/report.md")
    );
    assert_eq!(
        sandbox.list("four"),
        [
            "degenerate-alfven.png",
            "force-free.png",
            "report.md",
            "results.md"
        ]
    );
}

#[test]
fn bad_arguments_are_refused_before_any_run() {
    let sandbox = Sandbox::new();
    sandbox
        .splitmhd("validate shock --out report")
        .exits(2)
        .says("exists: 'shocks'");
    assert!(!sandbox.path("report").exists());
    sandbox.write("file", "");
    let blocked = sandbox.splitmhd("validate --out file/report").exits(2);
    blocked
        .says("cannot write file/report")
        .never_says("validating");
}
