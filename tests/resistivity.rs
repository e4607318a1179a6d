//! `physics.resistivity`, through the command line. `validate` has the physics.

use crate::support::Sandbox;

/// A law of everything, which shortens the step, with tracers, a source, a region and a cliff in ρ.
const BUSY: &str = "
problem:
  type: formula
  constants: {b0: 300, eta: 0.03*(1 + t + dye*sin(x)^2)*max(0, 1 - b0/current)}
  rho: 1 + 100*(hypot(x - 1, y) < 0.3)
  p: 10
  v: [0.1*sin(4*y), -0.05, 0.2*x]
  b: [b0*tanh(5*y), 0.2*b0, b0*(sech(5*y) + 0.1*x)]
physics: {eos: taub, resistivity: eta}
tracers: {dye: rho > 2}
sources: {heating: -0.1*p}
regions: [{where: x > 2.8, rho: 1}]
grid:
  cells: [113, 19]
  lower: [0, -0.5]
  upper: [3, 0.5]
  boundary: [[fixed, outflow], [conductor, mirror]]
time: {end: 0.3}
output:
  snapshot_every: 0.1
  history_every: 0.05
  fields: [rho, p, bx, dye, resistivity, ohmic_heating]
";
const IN_3D: &str = "--set grid.cells=[23,11,9] --set grid.lower=[0,-0.5,0] --set problem.constants.eta=0.3+t \
    --set grid.upper=[3,0.5,1] --set grid.boundary=[outflow_only,[conductor,outflow],periodic]";
const CURVED: &str = "
problem: {type: formula, rho: 1, p: 1, b: [20*cos(theta)/r^3, 10*sin(theta)/r^3, 3*sin(theta)*sin(3*r)]}
physics: {resistivity: 0.1*r*(1 + t)}
tracers: {dye: r < 2}
grid:
  {coordinates: spherical, cells: [40, 24], lower: [1, 0], upper: [4, pi], spacing: [log, uniform],
   boundary: [[conductor, outflow], axis]}
time: {end: 0.8}
output: {snapshot_every: 0.3, fields: [rho, p, bphi, dye, resistivity, ohmic_heating]}
";

const TURNING: &str = "
problem: {type: formula, rho: 1, p: 1, b: [0, 100*cos(2*pi*x), 100*sin(2*pi*x)]}
grid: {cells: [32, 8], lower: 0, upper: 1, boundary: periodic}
scheme: {reconstruction: weno5}
time: {end: 1}
";

fn turning() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", TURNING);
    sandbox
}

#[test]
fn the_same_bits_on_any_layout_and_across_restarts() {
    for (text, grid, layout) in [
        (BUSY, "", "[3,2]"),
        (BUSY, IN_3D, "[1,3,2]"),
        (CURVED, "", "[2,3]"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.yaml", text);
        let setup = format!("a.yaml {grid}");
        let whole = sandbox.run(&setup, "whole", "--threads 1").exits(0);
        whole
            .says("the resistivity shortens the step")
            .never_says("never used");
        let first = format!("--set time.max_steps=21 --set parallel.ranks={layout}");
        sandbox.run(&setup, "parts", &first).ranks(6).exits(75);
        let rest = sandbox.run(&setup, "parts", "--resume --threads 2");
        rest.env("SPLITMHD_SIMD", "portable").exits(0);
        sandbox.assert_same_run("whole", "parts");

        let change = |column| {
            let values = sandbox.history("parts", column);
            values[values.len() - 1] - values[0]
        };
        let mass = change("mass") - change("mass_regions") - change("mass_boundaries");
        let added: f64 = ["energy_sources", "energy_regions", "energy_boundaries"]
            .map(change)
            .iter()
            .sum();
        let energy = change("energy_total") + change("energy_lost") - added;
        assert!(mass.abs() < 1e-11 && energy.abs() < 1e-8, "{mass} {energy}");
        assert!(change("ohmic_heating") > 1.0);
        let dye = sandbox.field(sandbox.snapshots("parts").pop().unwrap(), "dye");
        assert!(dye.iter().all(|dye| (-0.01..=1.01).contains(dye)));
    }
}

#[test]
fn a_resistivity_of_zero_changes_no_bit() {
    let sandbox = turning();
    sandbox.run("a.yaml", "ideal", "").exits(0);
    for (out, eta) in [("zero", "0"), ("unreached", "max(0,1-1e3/current)")] {
        sandbox
            .run("a.yaml", out, &format!("--set physics.resistivity={eta}"))
            .exits(0);
        for name in splitmhd::State::NAMES {
            let [ideal, ours] = ["ideal", out]
                .map(|run| sandbox.field(sandbox.checkpoints(run).pop().unwrap(), name));
            assert_eq!(ideal, ours, "{name}");
        }
        assert_eq!(sandbox.history(out, "ohmic_heating").pop(), Some(0.0));
    }
}

#[test]
fn the_fields_show_the_law_and_add_up_to_the_history() {
    let sandbox = turning();
    let sets = "--set physics.resistivity=1e-6*current --set output.fields=[resistivity,ohmic_heating] \
        --set output.integrals.step_heat=ohmic_heating --set output.history_every=1e-3 --set time.end=0.2";
    sandbox.run("a.yaml", "out", sets).exits(0);
    let exact = 1e-4 * std::f64::consts::TAU;
    let eta = sandbox.field("out/snapshot_00000.h5", "resistivity");
    assert!(
        eta.iter().all(|eta| (eta / exact - 1.0).abs() < 1e-4),
        "{eta:?}"
    );
    let summed: f64 = sandbox.history("out", "step_heat").iter().sum();
    assert!((summed / sandbox.history("out", "ohmic_heating").pop().unwrap() - 1.0).abs() < 1e-12);
}

#[test]
fn the_users_own_names_hide_the_new_ones() {
    let sandbox = turning();
    let sets = "--set tracers.resistivity=7 --set tracers.current=1e-4 --set output.derived.ohmic_heating=2*resistivity \
        --set output.integrals.ohmic_heating=ohmic_heating --set output.fields=[resistivity,ohmic_heating] \
        --set physics.resistivity=current --set time.end=0.1";
    sandbox.run("a.yaml", "out", sets).exits(0);
    assert_eq!(
        sandbox.field("out/snapshot_00000.h5", "resistivity")[0],
        7.0
    );
    assert_eq!(
        sandbox.field("out/snapshot_00000.h5", "ohmic_heating")[0],
        14.0
    );
    assert_eq!(sandbox.history("out", "ohmic_heating")[0], 14.0);
    assert_eq!(
        sandbox
            .read("out/history.csv")
            .matches("ohmic_heating")
            .count(),
        1
    );
}

#[test]
fn a_bad_resistivity_is_refused_before_anything_is_written() {
    let sandbox = turning();
    for (set, message) in [
        (
            "physics.resistivity=-1e-3",
            "physics.resistivity: the resistivity is -0.001",
        ),
        ("physics.resistivity=1/0", "the resistivity is inf"),
        (
            "physics.resistivity=0.9-x",
            "but must be finite and not negative, at t = 0 in cell [29, 0]",
        ),
        (
            "physics.resistivity=sqrt(1-current)",
            "physics.resistivity is NaN",
        ),
        ("physics.resistivity=curent", "did you mean `current`"),
        (
            "physics.resistivity=1 --set scheme.mode=force_free",
            "force_free leaves out",
        ),
        (
            "sources.heating=current",
            "only physics.resistivity can use `current`",
        ),
        ("scheme.resistivity=1", "did you mean `physics.resistivity`"),
    ] {
        sandbox
            .run("a.yaml", "out", &format!("--set {set}"))
            .ranks(2)
            .exits(2)
            .says(message);
        assert!(sandbox.list("out").is_empty(), "{set}");
        sandbox
            .splitmhd(&format!("check a.yaml --set {set}"))
            .exits(2)
            .says(message);
    }
}

#[test]
fn a_resistivity_that_turns_bad_stops_the_run_and_a_restart_can_mend_it() {
    let sandbox = turning();
    let sets = "--set scheme.cfl=0.5 --set checkpoint.every_steps=8 \
        --set physics.resistivity=1e-3*(0.3-t*(x>0.9)*(y>0.8))";
    sandbox
        .run("a.yaml", "out", sets)
        .ranks(2)
        .exits(1)
        .says("at t = 0.3125 in cell [29, 6]");
    assert_eq!(
        sandbox.checkpoints("out").pop(),
        Some(sandbox.path("out/checkpoint_000000016.h5"))
    );
    let mended = sandbox
        .run(
            "a.yaml",
            "out",
            "--resume --set scheme.cfl=0.5 --set physics.resistivity=0.1",
        )
        .exits(0);
    mended
        .says("physics.resistivity has changed")
        .says("at t = 0.25 the resistivity shortens")
        .never_says("capped");
}

#[test]
fn check_shows_the_step_that_the_run_takes() {
    let sandbox = turning();
    // 0.8/(γη Σ 1/Δx²), with γ = 2. The larger grid is looked at in several blocks.
    for (cells, limit) in [("[32,8]", "0.00367647"), ("[1000,600]", "2.94118e-6")] {
        let sets = format!(
            "--set physics.resistivity=0.1*(x>0.9) --set problem.u=[0,sqrt(3),0] --set grid.cells={cells}"
        );
        let checked = sandbox.splitmhd(&format!("check a.yaml {sets}")).exits(0);
        checked
            .prints(&format!("allows dt up to {limit}"))
            .prints(&format!("of dt = {limit}"));
        let run = sandbox.run(
            "a.yaml",
            "out",
            &format!("{sets} --overwrite --set time.max_steps=1"),
        );
        run.exits(75).says(&format!("shortens the step to {limit}"));
    }
}

#[test]
fn a_capped_or_unresolved_resistivity_is_a_warning() {
    let sandbox = turning();
    for (eta, warning, other) in [
        ("if(t>0.1,0.5,1e-3)", "is capped", "not resolved"),
        ("1e-6", "not resolved", "is capped"),
    ] {
        let run = sandbox.run(
            "a.yaml",
            "out",
            &format!("--overwrite --set physics.resistivity={eta}"),
        );
        let run = run.ranks(2).exits(0);
        assert_eq!(
            run.never_says(other).stderr.matches(warning).count(),
            1,
            "{}",
            run.stderr
        );
        assert!(
            sandbox.summary("out")["warnings"]
                .to_string()
                .contains(warning)
        );
    }
}
