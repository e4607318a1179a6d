//! Moving walls, poles and held cells, through the command line.

use crate::support::Sandbox;

/// An arcade whose feet are sheared, under an open top. Both sides remember its first field.
const ARCADE: &str = "
problem: {type: formula, rho: 1, p: 1, a: [0, 0, 100*cos(x)*exp(-y)]}
grid:
  cells: [29, 22]
  lower: [-pi, 0]
  upper: [pi, 3]
  boundary: [periodic, [conductor, outflow]]
  wall_velocity: [0, 0, '0.1*min(t, 1)*sin(x)']
time: {end: 2}
";

const SHELL: &str = "
problem: {type: formula, rho: 1, p: 1, b: [10*cos(theta), -10*sin(theta), 0]}
grid: {coordinates: spherical, cells: [16, 24], lower: [1, 0], upper: [3, pi]}
time: {end: 0.3}
";

#[test]
fn the_same_bits_on_any_layout_and_across_restarts() {
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", ARCADE);
    sandbox
        .run("a.yaml", "whole", "")
        .exits(0)
        .never_says("warning");
    sandbox
        .run(
            "a.yaml",
            "parts",
            "--set time.max_steps=9 --set parallel.ranks=[2,3]",
        )
        .ranks(6)
        .exits(75);
    sandbox
        .run("a.yaml", "parts", "--resume")
        .ranks(2)
        .env("SPLITMHD_SIMD", "portable")
        .exits(0);
    sandbox.assert_same_run("whole", "parts");
    assert!(sandbox.history("whole", "max_abs_bz").pop().unwrap() > 1.0);
}

#[test]
fn a_wall_cannot_move_through_itself_or_as_fast_as_light() {
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", ARCADE);
    for (set, status, message) in [
        (
            "grid.wall_velocity=[0,0.1,0]",
            2,
            "can only move along itself",
        ),
        ("grid.wall_velocity=[0.8,0,0.8]", 2, "but must be below 1"),
        (
            "grid.wall_velocity=[rho,0,0]",
            2,
            "cannot use the field `rho`",
        ),
        ("grid.boundary=outflow", 2, "only a `conductor` can move"),
        ("grid.wall_velocity=[0,0,2*(t>1)]", 1, "has the speed 2"),
    ] {
        sandbox
            .run("a.yaml", "out", &format!("--set {set}"))
            .ranks(2)
            .exits(status)
            .says(message);
        assert_eq!(sandbox.list("out").is_empty(), status == 2, "{set}");
    }
}

#[test]
fn pi_in_digits_is_the_pole_and_a_side_just_short_of_it_is_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", SHELL);
    sandbox.run("a.yaml", "pi", "").exits(0);
    for digits in ["3.1415926", "3.14159265359"] {
        sandbox
            .run("a.yaml", digits, &format!("--set grid.upper=[3,{digits}]"))
            .exits(0)
            .never_says("warning");
        sandbox.assert_same_run("pi", digits);
    }
    sandbox
        .run("a.yaml", "short", "--set grid.upper=[3,3.1]")
        .exits(0)
        .says("within a cell of the pole");
}

#[test]
fn a_cell_that_a_region_overwrites_is_not_counted_as_repaired() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.yaml",
        "
problem: {type: formula, rho: 1, p: 1e-4}
regions: [{where: r < 0.1, rho: 0.01/r^2, p: 1e-6/r^2, v: [0.5, 0, 0]}]
grid: {coordinates: spherical, cells: [100], lower: 0, upper: 2}
time: {end: 0.5}",
    );
    sandbox
        .run("a.yaml", "out", "")
        .exits(0)
        .never_says("warning");
    assert_eq!(sandbox.summary("out")["repaired_cells"], 0);
}
