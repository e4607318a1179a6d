//! Tracers, sources, regions and walls, through the command line.

use crate::support::Sandbox;

/// All of them at once, in 2D or 3D. The rows are longer than a tile.
const BUSY: &str = "
problem:
  type: formula
  constants: {b0: 30, tau: 0.5, hot: hypot(x - 1, y) < 0.3}
  rho: 1 + 0.2*sin(3*t)
  p: 0.01 + 300*hot
  v: [0.1*sin(4*y), -0.05, 0]
  b: [0.3*b0, b0, 0.2*b0*x]
physics: {eos: taub}
tracers: {dye: p > 1, age: t}
sources:
  heating: -p*dye/tau
  force: [b0/10*smooth_noise(1, 0.5, 0.1), 0, -1e-3*sigma*vz]
regions:
  - {where: x > 2.5, rate: 5*x, rho: 1, v: [0, 0, 0], tracers: {age: 0}}
  - {where: y < -0.5 && abs(x - 1.5) < 0.3, rho: 2, u: [0, 1, 0], dye: 1}
grid:
  cells: [113, 19]
  lower: [0, -0.5]
  upper: [3, 0.5]
  boundary: [[fixed, outflow_only], [conductor, mirror]]
time: {end: 0.3}
output: {snapshot_every: 0.1, history_every: 0.05}
";
const IN_3D: &str = "--set grid.cells=[23,11,9] --set grid.lower=[0,-0.5,0] \
    --set grid.upper=[3,0.5,1] --set grid.boundary=[fixed,[conductor,outflow_only],periodic]";

const PLAIN: &str = "
problem: {type: formula, rho: 1, p: 1}
grid: {cells: [16, 8], lower: 0, upper: 1, boundary: [fixed, periodic]}
time: {end: 1}
";

#[test]
fn the_same_bits_on_any_layout_and_across_restarts() {
    for (grid, layout) in [("", "[3,2]"), (IN_3D, "[1,3,2]")] {
        let sandbox = Sandbox::new();
        sandbox.write("busy.yaml", BUSY);
        let setup = format!("busy.yaml {grid}");
        sandbox
            .run(&setup, "whole", "--threads 1")
            .exits(0)
            .never_says("never used");
        let first = format!("--set time.max_steps=4 --set parallel.ranks={layout}");
        sandbox.run(&setup, "parts", &first).ranks(6).exits(75);
        let rest = sandbox.run(&setup, "parts", "--resume --threads 2");
        rest.env("SPLITMHD_SIMD", "portable").exits(0);
        sandbox.assert_same_run("whole", "parts");
        assert!(
            sandbox
                .field("whole/snapshot_00003.h5", "age")
                .iter()
                .any(|&age| age > 0.0)
        );

        for run in ["whole", "parts"] {
            let change = |column| {
                let values = sandbox.history(run, column);
                values[values.len() - 1] - values[0]
            };
            let mass = change("mass") - change("mass_regions") - change("mass_boundaries");
            let added = ["energy_sources", "energy_regions", "energy_boundaries"].map(change);
            let energy = change("energy_total") + change("energy_lost") - added.iter().sum::<f64>();
            assert!(added.iter().all(|energy| energy.abs() > 1e-3), "{added:?}");
            assert!(mass.abs() < 1e-12 && energy.abs() < 1e-9, "{mass} {energy}");
        }
        sandbox
            .splitmhd("plot whole/snapshot_00003.h5 --field dye,sigma")
            .exits(0);
    }
}

#[test]
fn a_formula_that_fails_in_the_run_is_named_and_the_checkpoint_stays_whole() {
    let late = "sqrt(0.3-t*(x>0.9)*(y>0.8))";
    for (set, message) in [
        (
            format!("sources.heating={late}"),
            "sources.heating is NaN, at t = 0.3125 in cell [14, 6]",
        ),
        (
            format!("regions=[{{where: 1, rate: 1, p: {late}}}]"),
            "regions[0].p is NaN",
        ),
        (
            format!("problem.p={late}"),
            "problem.p gives a fixed boundary the unphysical state",
        ),
        (
            format!("tracers.dye={late}"),
            "tracers.dye is NaN, at t = 0.3125 in cell [16, 6]",
        ),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("plain.yaml", PLAIN);
        let run = sandbox.run(
            "plain.yaml",
            "out",
            "--set scheme.cfl=0.5 --set checkpoint.every_steps=4 --set",
        );
        run.arg(set).ranks(2).exits(1).says(message);
        assert_eq!(
            sandbox.checkpoints("out").pop(),
            Some(sandbox.path("out/checkpoint_000000008.h5"))
        );
        sandbox
            .splitmhd("info out/checkpoint_000000008.h5")
            .exits(0);
    }
}

#[test]
fn bad_terms_are_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    for (terms, message) in [
        (
            "sources: {heating: -pp}",
            "sources.heating: unknown name `pp`",
        ),
        (
            "sources: {force: [0, 1/ux, 0]}",
            "sources.force[1] is inf, at t = 0 in cell [0, 0]",
        ),
        (
            "sources: {heating: 1}\nscheme: {mode: force_free}",
            "force_free leaves out",
        ),
        (
            "tracers: {rho: 1}",
            "tracers.rho: a field, a constant or a key has this name",
        ),
        ("tracers: {Dye: 1}", "lower-case"),
        (
            "tracers: {c: 1, d: c}",
            "tracers.d: this formula cannot use the field `c`",
        ),
        (
            "tracers: {c: ln(x - 0.5)}",
            "tracers.c is NaN in cell [0, 0]",
        ),
        (
            "tracers: {a: 1, c: 1, d: 1, f: 1, g: 1, h: 1, i: 1, j: 1, k: 1}",
            "the limit is 8",
        ),
        ("regions: [{where: x > 0.5}]", "the region changes nothing"),
        ("regions: [{rho: 1}]", "`where` is required"),
        (
            "regions: [{where: 1, tracers: {dye: 1}}]",
            "there is no such tracer",
        ),
        (
            "regions: [{where: 1, v: [0, 0, 0], u: [0, 0, 0]}]",
            "either `v` or `u`",
        ),
        (
            "regions: [{where: x > 0.5, rho: -1}]",
            "regions[0].rho is -1, but must be positive",
        ),
        (
            "regions: [{where: 1, rate: -2, p: 1}]",
            "rate is -2, but must not be negative",
        ),
        (
            "regions: [{where: 1, rate: 2, v: [1, 0, 0]}]",
            "regions[0].v has the speed 1",
        ),
        ("physics: {eos: tuab}", "did you mean `taub`"),
    ] {
        sandbox.write("bad.yaml", &format!("{PLAIN}{terms}\n"));
        sandbox.run("bad.yaml", "out", "").exits(2).says(message);
        assert!(sandbox.list("out").is_empty(), "{terms}");
    }
}

#[test]
fn a_tracer_carries_over_from_a_start_file() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.yaml", PLAIN);
    sandbox
        .run(
            "plain.yaml",
            "first",
            "--set tracers.dye=x --set time.end=0",
        )
        .exits(0);
    let from_file = "--set tracers.dye=0 --set tracers.new=rho+1 --set time.end=0 --set";
    let second = sandbox.run("plain.yaml", "second", from_file);
    second
        .arg("problem={type: file, path: first/snapshot_00000.h5}")
        .exits(0)
        .says("holds the tracer dye");
    assert_eq!(
        sandbox.field("second/snapshot_00000.h5", "dye")[..2],
        [1.0 / 32.0, 3.0 / 32.0]
    );
    assert_eq!(sandbox.field("second/snapshot_00000.h5", "new")[0], 2.0);
    let renamed = sandbox.run("plain.yaml", "first", "--resume --set tracers.ink=x");
    renamed.exits(2).says("tracers.dye has changed");
}

#[test]
fn a_field_through_a_reflecting_wall_points_to_the_other_walls() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.yaml", PLAIN);
    let sets = "--set problem.b=[0,5,0] --set grid.boundary=[periodic,reflect] --set time.end=0";
    let run = sandbox.run("plain.yaml", "out", sets).ranks(2).exits(0);
    run.says("lower y and upper y")
        .says("`conductor` or a `mirror`");
}
