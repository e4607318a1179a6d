//! The same bits on any number of ranks and threads, and on every instruction set.

use splitmhd_core::Simd;

use crate::support::{BLAST_2D, BLAST_3D, Sandbox};

/// Surroundings so cold, and steps so long, that the 2D explosion has cells to retry.
const COLD: &str = "--set problem.p_outside=1e-7 --set scheme.cfl=0.9";

/// This flux leaves the 3D explosion with the most cells to retry.
const HLL: &str = "--set problem.p_outside=1e-7 --set scheme.riemann=hll";

/// Runs `setup` on one rank, then on each layout of (ranks, threads, `parallel.ranks`), taking
/// the machine's instruction sets in turn, and compares every file.
fn assert_same_on(setup: &str, layouts: &[(usize, usize, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    // Derived fields read ghost cells and the last step's parts, so they are compared too.
    let setup = format!("{setup} --set output.fields=[rho,p,ux,by,jz,er,b1y,transfer_heating]");
    sandbox.run(&setup, "one", "--threads 1").exits(0);
    let sets = Simd::available().into_iter().rev().cycle();
    for (index, (&(ranks, threads, layout), simd)) in layouts.iter().zip(sets).enumerate() {
        let out = format!("run{index}");
        let more = format!("--threads {threads} --set parallel.ranks={layout}");
        let launch = sandbox.run(&setup, &out, &more).ranks(ranks);
        launch.env("SPLITMHD_SIMD", simd.name()).exits(0);
        let summary = sandbox.summary(&out);
        assert_eq!(summary["ranks"], ranks);
        assert_eq!(summary["threads"], threads);
        assert_eq!(summary["simd"], simd.name());
        sandbox.assert_same_run("one", &out);
    }
    sandbox
}

/// The retried cells lie on the explosion's edge, which every cut through the middle crosses. In
/// the layouts with the thinnest blocks, no cell is beyond the reach of another rank.
fn assert_same_with_retries(setup: &str, layouts: &[(usize, usize, &str)]) {
    let sandbox = assert_same_on(setup, layouts);
    assert!(sandbox.summary("one")["retried_cells"].as_u64().unwrap() > 0);
}

#[test]
fn explosion_in_2d() {
    let layouts = [
        (1, 2, "null"),
        (2, 1, "null"),
        (3, 2, "[3,1]"),
        (4, 1, "[2,2]"),
        (8, 1, "[1,8]"),
        (8, 2, "[4,2]"),
    ];
    assert_same_with_retries(&format!("{BLAST_2D} {COLD}"), &layouts);
}

#[test]
fn explosion_in_3d() {
    let layouts = [
        (1, 2, "null"),
        (2, 2, "null"),
        (3, 1, "[1,3,1]"),
        (4, 1, "[4,1,1]"),
        (8, 1, "[2,2,2]"),
    ];
    assert_same_with_retries(&format!("{BLAST_3D} {HLL}"), &layouts);
    assert_same_on(BLAST_3D, &layouts[3..]);
}

#[test]
fn every_kind_of_boundary() {
    let flat = "--set problem.field_direction=[0,0.6,0.8] --set grid.boundary=[reflect,periodic]";
    assert_same_with_retries(
        &format!("{BLAST_2D} {COLD} {flat}"),
        &[(4, 1, "[2,2]"), (3, 2, "[1,3]")],
    );
    let solid = "--set grid.boundary=[periodic,[reflect,fixed],[fixed,outflow]]";
    assert_same_with_retries(
        &format!("{BLAST_3D} {HLL} {solid}"),
        &[(8, 1, "[2,2,2]"), (3, 2, "[3,1,1]")],
    );
}

#[test]
fn fifth_order() {
    let scheme = "--set scheme.reconstruction=weno5";
    let flat = format!("{BLAST_2D} {COLD} {scheme} --set grid.boundary=[periodic,[reflect,fixed]]");
    assert_same_with_retries(&flat, &[(5, 1, "[1,5]"), (4, 2, "[2,2]")]);
    let rk4 = "--set scheme.integrator=rk4 --set scheme.max_repaired_fraction=1";
    let solid = format!("{BLAST_3D} {HLL} {scheme} {rk4}");
    assert_same_with_retries(&solid, &[(8, 1, "[2,2,2]")]);
}

#[test]
fn other_modes_and_one_dimension() {
    let standard =
        "--set scheme.mode=standard --set problem.b0=0.1 --set scheme.max_repaired_fraction=1";
    assert_same_with_retries(&format!("{BLAST_2D} {standard}"), &[(4, 1, "[2,2]")]);
    assert_same_on(
        "force-free-alfven --set grid.cells=[23] --set time.end=0.3",
        &[(2, 1, "null")],
    );
    assert_same_on(
        "balsara-1 --set grid.cells=[53]",
        &[(7, 1, "null"), (1, 2, "null")],
    );
}

/// Standard mode needs many repairs in this field.
#[test]
fn steps_that_repairs_have_shortened() {
    let setup = format!(
        "{BLAST_2D} --set scheme.mode=standard --set problem.b0=1 --set scheme.cfl=0.9 \
         --set scheme.max_repaired_fraction=1"
    );
    let sandbox = assert_same_on(&setup, &[(4, 1, "[2,2]")]);
    // Long steps would be 19, and short ones 31.
    let steps = sandbox.summary("one")["steps"].as_u64().unwrap();
    assert!((22..31).contains(&steps), "{steps} steps");

    sandbox
        .run(&setup, "whole", "")
        .exits(0)
        .says("steps are shorter");
    for step in 1..8 {
        let more = format!("--resume --set time.max_steps={step}");
        sandbox.run(&setup, "parts", &more).exits(75);
    }
    sandbox.run(&setup, "parts", "--resume").exits(0);
    sandbox.assert_same_run("whole", "parts");
}

#[test]
fn sixty_four_ranks() {
    let few = "--set output.snapshot_every=null --set output.history_every=null";
    for setup in [
        "tearing --set grid.cells=[67,50] --set time.end=0.15",
        "abc-3d --set grid.cells=[17,14,19] --set time.end=0.2",
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(setup, "one", few).exits(0);
        sandbox.run(setup, "many", few).ranks(64).exits(0);
        assert_eq!(sandbox.summary("many")["ranks"], 64);
        sandbox.assert_same_run("one", "many");
    }
}
