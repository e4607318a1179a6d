//! An antenna at x = 0 sends an Alfvén wave into a magnetised plasma at rest.
//!
//! From this directory:
//!
//!     cargo run --release --example driven-wave -- run wave.yaml --out out
//!
//! The program has every command of `splitmhd`, and runs under `mpirun` too.

use std::f64::consts::TAU;
use std::process::ExitCode;

use splitmhd::{Problem, State, Vec3};

struct DrivenWave {
    guide_field: f64,
    /// The wave's field over the guide field. The wave below is right while this is small.
    amplitude: f64,
    period: f64,
}

/// Density and pressure are 1, so with Γ = 4/3 the enthalpy density is 5.
const ENTHALPY: f64 = 5.0;

impl Problem for DrivenWave {
    fn initial_state(&self, position: Vec3) -> State {
        self.boundary_state(position, 0.0)
    }

    fn boundary_state(&self, position: Vec3, time: f64) -> State {
        let speed = self.guide_field / (self.guide_field.powi(2) + ENTHALPY).sqrt();
        let cycles = (time - position.x / speed).max(0.0) / self.period;
        // The antenna starts gently.
        let bend = self.amplitude * cycles.powi(2).tanh() * (TAU * cycles).sin();
        let v = Vec3::new(0.0, -speed * bend, 0.0);
        let b = Vec3::new(1.0, bend, 0.0) * self.guide_field;
        State::with_velocity(1.0, 1.0, v, b)
    }
}

fn main() -> ExitCode {
    splitmhd::main_with(DrivenWave {
        guide_field: 3.0,
        amplitude: 0.01,
        period: 0.5,
    })
}
