//! Derived fields and history columns, against values worked out by hand.

use crate::support::{BLAST_2D, Sandbox};

#[track_caller]
fn assert_close(name: &str, value: f64, expected: f64) {
    let is_close = (value - expected).abs() <= 1e-12 * expected.abs().max(1.0);
    assert!(is_close, "{name} is {value}, not {expected}");
}

#[test]
fn a_uniform_flow() {
    // γ = 5/4, w = 2 + 4 × 3 = 14, E = −v × B = (0, 0, −2.4), b² = 25 − 5.76; the area is 6.
    let sandbox = Sandbox::new();
    sandbox.write(
        "flow.yaml",
        "problem: {type: formula, rho: 2, p: 3, v: [0.6, 0, 0], b: [3, 4, 0]}\n\
         grid: {cells: [8, 7], lower: [0, 0], upper: [2, 3], boundary: [periodic, periodic]}\n\
         time: {end: 0}\noutput: {fields: [vx, lorentz, sigma, entropy, ez, ey]}",
    );
    sandbox
        .run("flow.yaml", "out", "")
        .ranks(2)
        .exits(0)
        .never_says("warning");
    let (sigma, entropy) = (19.24 / 14.0, (3.0 / 2_f64.powf(4.0 / 3.0)).ln());
    let fields = [
        ("vx", 0.6),
        ("lorentz", 1.25),
        ("sigma", sigma),
        ("entropy", entropy),
        ("ez", -2.4),
        ("ey", 0.0),
    ];
    for (name, expected) in fields {
        assert_close(
            name,
            sandbox.field("out/snapshot_00000.h5", name)[55],
            expected,
        );
    }
    for (name, expected) in [
        ("mass", 6.0 * 2.5),
        ("energy_magnetic", 6.0 * 12.5),
        ("energy_electric", 6.0 * 2.88),
        ("energy_em", 6.0 * 15.38),
        ("energy_plasma", 6.0 * 18.875),
        ("energy_total", 6.0 * 34.255),
        ("momentum_x", 6.0 * (13.125 + 9.6)),
        ("momentum_y", 6.0 * -7.2),
        ("total_entropy", 15.0 * entropy),
        ("max_lorentz", 1.25),
        ("max_sigma", sigma),
        ("max_abs_bx", 3.0),
        ("max_abs_by", 4.0),
        ("min_rho", 2.0),
        ("min_p", 3.0),
    ] {
        assert_close(name, sandbox.history("out", name)[0], expected);
    }
}

#[test]
fn derivatives_of_a_linear_field() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "linear.yaml",
        "problem: {type: formula, rho: 1, p: 1, b: [x + 2*y + 3*z, 5*x + 7*y + 11*z, 13*x + 17*y + 19*z]}\n\
         grid: {cells: [6, 6, 6], lower: [0, 0, 0], upper: [3, 6, 12], boundary: [fixed, fixed, fixed]}\n\
         time: {end: 0}\noutput: {fields: [jx, jy, jz, div_b, er]}",
    );
    sandbox
        .run("linear.yaml", "out", "")
        .ranks(4)
        .exits(0)
        .says("large divergence");
    let field = |name| sandbox.field("out/snapshot_00000.h5", name);
    for (name, expected) in [("jx", 6.0), ("jy", -10.0), ("jz", 3.0), ("div_b", 27.0)] {
        field(name)
            .into_iter()
            .for_each(|value| assert_close(name, value, expected));
    }
    // At rest, Er = δB |B| / w, with δB = 27 across two cells of 0.5, at (0.25, 0.5, 1).
    let strength = (4.25_f64.powi(2) + 15.75_f64.powi(2) + 30.75_f64.powi(2)).sqrt();
    assert_close("er", field("er")[0], 27.0 * strength / 5.0);
    assert_close(
        "max_er",
        sandbox.history("out", "max_er")[0],
        field("er")[215],
    );
    assert_close("max_div_b", sandbox.history("out", "max_div_b")[0], 27.0);
}

#[test]
fn the_heating_columns_add_up_the_heating_fields() {
    let sandbox = Sandbox::new();
    let more = "--set problem.b0=1 --set time.end=0.6 --set output.snapshot_every=0.01 \
        --set scheme.heating=threshold --set scheme.heating_threshold=0 \
        --set output.fields=[transfer_heating,interaction_heating]";
    sandbox.run(BLAST_2D, "out", more).ranks(2).exits(0);
    for name in ["transfer_heating", "interaction_heating"] {
        let steps = sandbox.snapshots("out").into_iter();
        let sum: f64 = steps.flat_map(|path| sandbox.field(path, name)).sum();
        let total = sandbox.history("out", name).pop().unwrap();
        assert!(total != 0.0);
        assert_close(name, sum * (6.4 / 37.0) * (5.2 / 29.0) / total, 1.0);
    }
}

#[test]
fn a_field_through_a_reflecting_wall_gets_a_warning() {
    let sandbox = Sandbox::new();
    let run = |out, walls| {
        sandbox.run(
            BLAST_2D,
            out,
            &format!("--set time.end=0 --set grid.boundary={walls}"),
        )
    };
    run("a", "[[outflow,reflect],outflow]")
        .ranks(4)
        .exits(0)
        .says("reflecting upper x");
    run("b", "[outflow,reflect]").exits(0).never_says("warning");
}
