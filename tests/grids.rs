//! Stretched and curved grids: the same bits on any layout and after a restart, and refusals.

use splitmhd_core::Simd;

use crate::support::Sandbox;

/// A cold explosion with everything added. `A` and `B` stand for the two coordinates.
const EVERYTHING: &str = "
problem: {type: formula, constants: {hot: hypot(A - 0.8, B - 0.9) < 0.4}, rho: 1e-4 + 0.01*hot, p: 1e-7 + hot, u: [0, 0, 0.1], a: [0, POTENTIAL]}
tracers: {dye: hot}
sources: {heating: -p/10}
regions: [{where: A > 1.7, rate: 3, rho: 1e-3}]
time: {end: 0.5}
output: {snapshot_every: 0.2, fields: [rho, p, dye, div_b, transfer_heating]}
";

#[test]
fn the_same_bits_on_any_layout_and_after_a_restart() {
    let cases = [
        (
            ["x", "y", "0, 3*x + y"],
            "lower: 0, upper: 2, spacing: {type: sinh, centre: 1, finest: 0.06}",
            "[2,2]",
            "weno5",
        ),
        (
            ["r", "z", "3*r, r^2"],
            "coordinates: cylindrical, lower: 0, upper: 2, boundary: [[axis, outflow_only], periodic]",
            "[2,2]",
            "weno3",
        ),
        (
            ["r", "theta", "0, 3*r*sin(theta)"],
            "coordinates: spherical, lower: [0.4, 0], upper: [2, pi], spacing: [log, uniform]",
            "[2,2]",
            "weno5",
        ),
        (
            ["r", "theta", "0, 3*r*sin(theta)"],
            "coordinates: spherical, lower: 0, upper: [2, pi]",
            "[4,1]",
            "tvd2",
        ),
    ];
    let mut sets = Simd::available().into_iter().rev().cycle();
    for ([first, second, potential], grid, ranks, reconstruction) in cases {
        let sandbox = Sandbox::new();
        let text = EVERYTHING
            .replace("POTENTIAL", potential)
            .replace('A', first)
            .replace('B', second);
        sandbox.write("a.yaml", &format!("{text}grid: {{cells: [27, 22], {grid}}}\nscheme: {{reconstruction: {reconstruction}, max_repaired_fraction: 1}}"));
        sandbox.run("a.yaml", "one", "--threads 1").exits(0);
        let first = sandbox.run(
            "a.yaml",
            "two",
            &format!("--set time.max_steps=7 --set parallel.ranks={ranks}"),
        );
        first
            .ranks(4)
            .env("SPLITMHD_SIMD", sets.next().unwrap().name())
            .exits(75);
        sandbox
            .run("a.yaml", "two", "--resume --threads 2")
            .exits(0);
        sandbox.assert_same_run("one", "two");
    }
}

#[test]
fn bad_grids_are_refused_with_their_cause() {
    let sandbox = Sandbox::new();
    for (grid, cause) in [
        (
            "coordinates: cylindrical, lower: -1, upper: 1",
            "it is a radius",
        ),
        ("spacing: log, lower: 0, upper: 1", "above 0 with `log`"),
        (
            "boundary: axis, lower: 0, upper: 1",
            "needs grid.coordinates",
        ),
        (
            "coordinates: cylindrical, lower: 0, upper: 1, boundary: axis",
            "r = 1.0 is not on the axis",
        ),
        (
            "coordinates: cylindrical, lower: 0, upper: 1, boundary: reflect",
            "must be `axis`",
        ),
        (
            "coordinates: cylindrical, lower: 1, upper: 2, boundary: periodic",
            "r cannot be periodic",
        ),
        (
            "coordinates: spherical, lower: [1, 0], upper: [2, 180]",
            "radians",
        ),
        ("coordinates: spherical, lower: 0, upper: 1", "all of theta"),
        (
            "coordinates: spherical, lower: 1, upper: 2, cells: [8, 8, 8]",
            "3D needs `cartesian`",
        ),
        (
            "spacing: {type: sinh, finest: 0.2}, lower: 0, upper: 1",
            "size of uniform cells",
        ),
        (
            "spacing: {type: sinh, finest: 0.01, centre: 2}, lower: 0, upper: 1",
            "on the grid",
        ),
        (
            "spacing: [log], lower: 1, upper: 2",
            "one entry is needed per axis",
        ),
    ] {
        let cells = if grid.contains("cells") {
            ""
        } else {
            ", cells: [8, 8]"
        };
        sandbox.write("a.yaml", &format!("problem: {{type: formula, rho: 1, p: 1}}\ntime: {{end: 1}}\ngrid: {{{grid}{cells}}}"));
        sandbox.splitmhd("check a.yaml").exits(2).says(cause);
    }
    let curved = "--set grid.coordinates=cylindrical --set grid.lower=0 --set grid.boundary=[[axis,outflow],outflow]";
    sandbox
        .splitmhd(&format!("check blast {curved}"))
        .exits(2)
        .says("[0, 0, 1]");
    sandbox
        .splitmhd(&format!("check tearing {curved}"))
        .exits(2)
        .says("cartesian");
}

#[test]
fn check_shows_the_cells_and_warns_of_abrupt_growth() {
    let sandbox = Sandbox::new();
    let gentle = sandbox.splitmhd("check tearing-stretched").exits(0);
    gentle
        .prints("0.005 along x; smallest 0.005")
        .never_says("warning");
    let abrupt = sandbox.splitmhd("check tearing-stretched --set grid.cells=[400,30]");
    abrupt.exits(0).says("cells along y grow abruptly");
}
