//! A user's own program, through the public Rust interface: a driven boundary, added terms, and faults that
//! only one rank meets.
//!
//! With `INFLOW` set, this file is that program. Without, it launches itself and judges.

#[allow(
    dead_code,
    unused_imports,
    reason = "shared with the other end-to-end tests"
)]
mod support;

use std::process::ExitCode;

use splitmhd::{Problem, State, Terms, Vec3};
use support::{Launch, Sandbox};

/// A supersonic flow from the upper boundary, at which something happens after t = 0.1.
struct Inflow {
    event: String,
}

fn flow(rho: f64) -> State {
    State::with_velocity(rho, 0.01, Vec3::new(-0.9, 0.0, 0.0), Vec3::ZERO)
}

impl Problem for Inflow {
    fn initial_state(&self, position: Vec3) -> State {
        match self.event.as_str() {
            "void" if position.x > 0.9 => flow(-1.0),
            "resistive" | "resistive_formula" => State {
                b: Vec3::new(0.0, position.x * position.x, 0.0),
                ..flow(1.0)
            },
            _ => flow(1.0),
        }
    }

    fn boundary_state(&self, _: Vec3, time: f64) -> State {
        match self.event.as_str() {
            _ if time < 0.1 => flow(1.0),
            "panic" => panic!("a fault in the user's code"),
            "nan" => State::new(1.0, 1.0, Vec3::ZERO, Vec3::new(0.0, f64::NAN, 0.0)),
            "terms" | "formulas" => flow(1.0),
            _ => flow(2.0),
        }
    }

    fn terms(&self) -> Terms {
        if self.event == "resistive" {
            return Terms::default()
                .resistivity(|cell, current| 0.0625 * cell.position.x * current);
        }
        if self.event != "terms" {
            return Terms::default();
        }
        Terms::default()
            .tracer("dye", |position, time| position.x + time)
            .heating(|cell| -cell.state.p * cell.tracers()[0])
            .force(|cell| Vec3::new(0.0, cell.time * cell.position.x, 0.0))
            .hold(|cell| {
                if cell.position.x > 1.0 {
                    (cell.state.rho, cell.tracers_mut()[0]) = (3.0, 0.5);
                }
            })
            .relax(|cell| {
                cell.state.p = 0.02;
                if cell.position.x < 0.5 { 4.0 } else { 0.0 }
            })
    }
}

fn main() -> ExitCode {
    if let Ok(event) = std::env::var("INFLOW") {
        return splitmhd::main_with(Inflow { event });
    }
    // The little that cargo-nextest asks of a test program.
    let has = |flag: &str| std::env::args().any(|argument| argument == flag);
    match (has("--list"), has("--ignored")) {
        (_, true) => {}
        (true, _) => println!("custom_problem: test"),
        _ => judge(),
    }
    ExitCode::SUCCESS
}

fn judge() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "inflow.yaml",
        "problem: {type: custom}\ntime: {end: 2}\n\
         grid: {cells: [40], lower: [0], upper: [1], boundary: [[outflow, fixed]]}",
    );
    let program = std::env::current_exe().unwrap();
    let run = |event: &str, more: &str| {
        let arguments = format!("run inflow.yaml --out {event} {more}");
        Launch::new(&program, &sandbox.path(""), &arguments).env("INFLOW", event)
    };

    run("denser", "").exits(0);
    let rho = sandbox.field("denser/snapshot_00002.h5", "rho");
    assert!(rho.iter().all(|rho| (rho - 2.0).abs() < 1e-3), "{rho:?}");
    run("resumed", "--set time.max_steps=5").ranks(2).exits(75);
    run("resumed", "--resume").ranks(3).exits(0);
    sandbox.assert_same_run("denser", "resumed");

    // The same terms in Rust and as formulas, with a further force on both.
    let formulas =
        "--set tracers.dye=x+t --set sources.heating=-p*dye --set sources.force=[0,t*x,1] --set";
    let regions = "regions=[{where: x > 1, rho: 3, dye: 0.5}, {where: x < 0.5, rate: 4, p: 0.02}]";
    run("formulas", formulas).arg(regions).exits(0);
    run("terms", "--set sources.force=[0,0,1]")
        .ranks(2)
        .exits(0);
    sandbox.assert_same_bits("formulas/snapshot_00002.h5", "terms/snapshot_00002.h5");
    assert!(sandbox.field("terms/snapshot_00002.h5", "rho")[39] > 2.0);

    // A resistivity in Rust adds to that of the configuration.
    run("resistive", "--set physics.resistivity=0.03125")
        .ranks(2)
        .exits(0);
    run(
        "resistive_formula",
        "--set physics.resistivity=0.0625*x*current+0.03125",
    )
    .exits(0);
    sandbox.assert_same_bits(
        "resistive/snapshot_00001.h5",
        "resistive_formula/snapshot_00001.h5",
    );
    assert!(sandbox.history("resistive", "ohmic_heating")[1] > 0.0);

    run("void", "")
        .ranks(3)
        .exits(2)
        .says("cell [36] at position [0.9125]: rho is not positive");
    assert!(!sandbox.path("void").exists());
    run("panic", "")
        .ranks(3)
        .exits(1)
        .says("a fault in the user's code");
    run("nan", "")
        .ranks(3)
        .exits(1)
        .says("gives a fixed boundary the unphysical state")
        .says("nan/snapshot_00001.h5");
    assert!(sandbox.checkpoints("nan").is_empty());
}
