//! `type: file`: starting from a user's own HDF5 file, or from a snapshot.

use crate::support::{BLAST_2D, Launch, Sandbox};

const NAMES: [&str; 8] = ["rho", "p", "ux", "uy", "uz", "bx", "by", "bz"];

/// Writes `start.h5` with single-precision fields of the given shape.
fn write_file(
    sandbox: &Sandbox,
    names: &[&str],
    shape: &[usize],
    value: impl Fn(&str, usize) -> f32,
) {
    let file = hdf5::File::create(sandbox.path("start.h5")).unwrap();
    let fields = file.create_group("fields").unwrap();
    for name in names {
        let values: Vec<f32> = (0..shape.iter().product())
            .map(|i| value(name, i))
            .collect();
        let dataset = fields.new_dataset::<f32>().shape(shape).create(*name);
        dataset.unwrap().write_raw(&values).unwrap();
    }
}

/// A static state of uniform pressure, whose density numbers the cells.
fn numbered(name: &str, index: usize) -> f32 {
    match name {
        "rho" => 1.0 + index as f32,
        "p" | "bz" => 1.0,
        _ => 0.0,
    }
}

fn launch(sandbox: &Sandbox, command: &str, cells: &str) -> Launch {
    let grid = format!("grid: {{cells: {cells}, lower: 0, upper: 1}}");
    sandbox.write(
        "start.yaml",
        &format!("problem: {{type: file, path: start.h5}}\n{grid}\ntime: {{end: 0}}"),
    );
    sandbox.splitmhd(&format!("{command} start.yaml"))
}

#[test]
fn arrays_with_or_without_leading_axes_are_read_in_parallel() {
    let shapes: [(&str, &[usize]); 4] = [
        ("[13]", &[13]),
        ("[7, 6]", &[6, 7]),
        ("[7, 6]", &[1, 6, 7]),
        ("[7, 3, 6]", &[6, 3, 7]),
    ];
    for (cells, shape) in shapes {
        let sandbox = Sandbox::new();
        write_file(&sandbox, &NAMES, shape, numbered);
        launch(&sandbox, "run", cells)
            .ranks(4)
            .exits(0)
            .never_says("warning");
        let numbers = (1..=shape.iter().product()).map(|n: usize| n as f64);
        assert!(numbers.eq(sandbox.field("out/start/snapshot_00000.h5", "rho")));
    }
}

#[test]
fn a_fault_in_the_file_is_named() {
    let sandbox = Sandbox::new();
    let refuse = |parts: &[&str]| {
        for launch in [
            launch(&sandbox, "run", "[7, 6]").ranks(2),
            launch(&sandbox, "check", "[7, 6]"),
        ] {
            let refused = launch.exits(2);
            parts.iter().for_each(|part| _ = refused.says(part));
        }
        assert!(!sandbox.path("out").exists());
    };
    refuse(&["problem.path", "start.h5"]);
    write_file(&sandbox, &NAMES, &[7, 6], numbered);
    refuse(&["/fields/rho", "shape [7, 6]", "needs [6, 7]"]);
    write_file(&sandbox, &NAMES[..7], &[6, 7], numbered);
    refuse(&["no /fields/bz"]);
    for (field, bad, fault) in [
        ("uy", f32::NAN, "uy is NaN"),
        ("p", 0.0, "p is not positive"),
    ] {
        let value = |name: &str, i| {
            if (name, i) == (field, 31) {
                bad
            } else {
                numbered(name, i)
            }
        };
        write_file(&sandbox, &NAMES, &[6, 7], value);
        refuse(&[fault, "cell [3, 4] at position [0.5, 0.75]"]);
    }
}

#[test]
fn a_large_divergence_gets_a_warning() {
    let sandbox = Sandbox::new();
    let value = |name: &str, i| {
        if name == "bx" {
            (i % 7) as f32
        } else {
            numbered(name, i)
        }
    };
    write_file(&sandbox, &NAMES, &[6, 7], value);
    launch(&sandbox, "run", "[7, 6]")
        .ranks(2)
        .exits(0)
        .says("|div B| reaches 7 ");
}

#[test]
fn a_snapshot_repeats_its_run_and_fixed_boundaries_survive_a_restart() {
    let sandbox = Sandbox::new();
    sandbox.run(BLAST_2D, "first", "").exits(0);
    let from = |out: &str, more: &str| {
        let problem = "problem={type: file, path: first/snapshot_00000.h5}";
        sandbox.run(BLAST_2D, out, more).arg("--set").arg(problem)
    };
    from("second", "").ranks(3).exits(0);
    sandbox.assert_same_run("first", "second");
    from("first", "--overwrite")
        .exits(2)
        .says("would replace it");

    let fixed = "--set grid.boundary=[fixed,fixed] --resume";
    from("whole", fixed).exits(0);
    from("part", &format!("{fixed} --set time.max_steps=25"))
        .ranks(2)
        .exits(75);
    from("part", fixed).ranks(4).exits(0);
    sandbox.assert_same_run("whole", "part");
}
