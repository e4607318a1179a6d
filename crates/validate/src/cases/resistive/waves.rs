//! Waves along x in a uniform plasma with a resistivity.

use std::f64::consts::{PI, TAU};

use nalgebra::{Complex, SMatrix};
use splitmhd_core::{State, Vec3};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, largest};

type Number = Complex<f64>;

/// The places in a [`State`] of the seven variables that a wave along x changes.
const WAVE_VARIABLES: [usize; 7] = [0, 1, 2, 3, 4, 6, 7];
/// The waves run for this time, which is under half a period for k = 1.
const DURATION: f64 = 2.5;
/// Weaker damping than this share of ηk² is lost in that of the ideal step.
const LEAST_DAMPING: f64 = 0.01;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    for eta in [0.01, 0.1, 0.3] {
        let mut errors = Vec::new();
        for sigma in lab.pick(&[0.1, 1.0, 10.0, 100.0, 1e4][..], &[1.0, 1e4]) {
            errors.extend(Medium::new(*sigma, Vec3::ZERO, eta).damping_errors(lab)?);
        }
        let name = format!(
            "{} damped modes, σ up to 1e4, ηk = {eta}: largest error of the damping",
            errors.len()
        );
        lab.measure(name, largest(errors))
            .at_most(1e-3 + 1.5 * eta * eta);
    }
    let errors = Medium::new(1e4, Vec3::new(3.0, 3.0, 3.0), 0.01).damping_errors(lab)?;
    lab.measure(
        "The same at σ = 1e4 and u = (3, 3, 3), ηk = 0.01",
        largest(errors),
    )
    .at_most(1e-3);
    circular_wave(lab)?;
    charged_shear(lab)?;
    noise_at_the_longest_step(lab)
}

/// A uniform plasma with ρ = p = 1 and Γ = 4/3, in an oblique field.
struct Medium {
    state: State,
    eta: f64,
}

impl Medium {
    const ENTHALPY: f64 = 5.0;
    const SOUND_SQUARED: f64 = 4.0 / 15.0;

    fn new(sigma: f64, u: Vec3, eta: f64) -> Self {
        // At this angle no wave is critically damped, which would magnify any error.
        let mut state = State::new(1.0, 1.0, u, Vec3::new(0.8, 0.36, -0.48));
        state.b = state.b * (sigma * Self::ENTHALPY / state.comoving_field_squared()).sqrt();
        Self { state, eta }
    }

    /// The rates s of the solver's modes exp(st + ix). Each variable is disturbed in turn, which
    /// gives the matrix that advances a wave, and its eigenvalues.
    fn rates(&self, lab: &Lab) -> Result<Vec<Number>> {
        let uniform = self.state.to_array();
        let unit = |variable| {
            if variable > 4 {
                self.state.b.norm()
            } else {
                1.0
            }
        };
        let amplitude = 1e-5;
        let mut matrix = SMatrix::<Number, 7, 7>::zeros();
        for (column, disturbed) in WAVE_VARIABLES.into_iter().enumerate() {
            let [rho, p, ux, uy, uz, bx, by, bz] = std::array::from_fn(|variable| {
                let wave = if variable == disturbed {
                    amplitude * unit(variable)
                } else {
                    0.0
                };
                format!("{:e} + {wave:e}*cos(x)", uniform[variable])
            });
            let trial = lab.run_yaml(&format!(
                "
problem: {{type: formula, rho: {rho}, p: {p}, u: [{ux}, {uy}, {uz}], b: [{bx}, {by}, {bz}]}}
physics: {{resistivity: {}}}
grid: {{cells: [128], lower: 0, upper: 2*pi, boundary: periodic}}
scheme: {{reconstruction: weno5, integrator: rk4}}
time: {{end: {DURATION}}}",
                self.eta
            ))?;
            for (x, state) in trial.centres(0).into_iter().zip(trial.states()) {
                let weight = Number::cis(-x) * (trial.spacing() / (PI * amplitude));
                for (row, variable) in WAVE_VARIABLES.into_iter().enumerate() {
                    matrix[(row, column)] +=
                        weight * (state.to_array()[variable] - uniform[variable]) / unit(variable);
                }
            }
        }
        let eigenvalues = matrix.eigenvalues();
        Ok(eigenvalues
            .iter()
            .flatten()
            .map(|factor| factor.ln() / DURATION)
            .collect())
    }

    /// The dispersion relations of the full equations, for Alfvén and for magnetosonic waves.
    fn relations(&self, rate: Number) -> [Number; 2] {
        let (State { u, b, .. }, lorentz, eta) = (self.state, self.state.lorentz(), self.eta);
        let (field_squared, i) = (self.state.comoving_field_squared(), Number::i());
        let (sigma, sound) = (field_squared / Self::ENTHALPY, Self::SOUND_SQUARED);
        // The rate s, and the squares of k and of its part along B, in the plasma's frame.
        let s = rate * lorentz + i * u.x;
        let k = rate * rate + 1.0 - s * s;
        let along =
            ((b.x + u.dot(b) * u.x) / lorentz - i * rate * u.dot(b)).powi(2) / field_squared;
        let (across_b, along_b, light) = (s * eta + sigma, s * eta + 1.0, s * s + k);
        [
            (s * s * (across_b + 1.0) + along * across_b) * along_b
                + (k - along) * eta * s * (across_b + 1.0),
            (s * eta * light + s * s) * (s * s + k * sound)
                + (s * s + along * sound) * light * sigma,
        ]
    }

    /// The exact rate that is nearest to `ours`, by Newton's method.
    fn exact_rate(&self, ours: Number) -> Number {
        let roots = [0, 1].map(|kind| {
            let relation = |rate| self.relations(rate)[kind];
            (0..50).fold(ours, |rate, _| {
                rate - relation(rate) * 2e-7 / (relation(rate + 1e-7) - relation(rate - 1e-7))
            })
        });
        // The entropy wave only drifts with the plasma.
        let drift = Number::new(0.0, -self.state.velocity().x);
        let nearer = |best: Number, root: Number| {
            if (root - ours).norm() < (best - ours).norm() {
                root
            } else {
                best
            }
        };
        roots.into_iter().fold(drift, nearer)
    }

    fn damping_errors(&self, lab: &Lab) -> Result<Vec<f64>> {
        let pairs = self
            .rates(lab)?
            .into_iter()
            .map(|ours| (ours.re, self.exact_rate(ours).re));
        let damped = pairs.filter(|(ours, exact)| -ours.min(*exact) > LEAST_DAMPING * self.eta);
        Ok(damped
            .map(|(ours, exact)| (ours / exact - 1.0).abs())
            .collect())
    }
}

/// At high σ this wave is nearly light in a vacuum. It has almost no current, and so must not heat.
fn circular_wave(lab: &mut Lab) -> Result<()> {
    for (scheme, most) in [("weno5", 1e-4), ("weno3", 5e-3)] {
        let trial = lab.run_yaml(&format!(
            "
problem:
  type: formula
  constants: {{b0: sqrt(5e9), a: 0.3, c: a*cos(2*pi*x), s: a*sin(2*pi*x), speed: 1 - 5e-10}}
  rho: 1
  p: 1
  v: [0, -speed*c, -speed*s]
  b: [b0, b0*c, b0*s]
physics: {{resistivity: 1e-3}}
grid: {{cells: [64], lower: 0, upper: 1, boundary: periodic}}
scheme: {{reconstruction: {scheme}}}
time: {{end: 1}}"
        ))?;
        let change = largest(trial.values(P).iter().map(|p| (p - 1.0).abs()));
        lab.measure(
            format!("Circular Alfvén wave, σ = 1e9, {scheme}: change of p"),
            change,
        )
        .at_most(most);
    }
    Ok(())
}

/// Charged plasma is pushed along B until it carries the whole current, at the speed J/q.
fn charged_shear(lab: &mut Lab) -> Result<()> {
    let trial = lab.run_yaml(
        "
problem:
  type: formula
  constants: {shear: 700*sin(2*pi*x), guide: sqrt(5e9 + 0.91*shear^2), squared: guide^2 + 0.09*shear^2}
  rho: 1
  p: 1
  v: [0, -shear*guide/squared, 0.3*shear^2/squared]
  b: [0, 0.3*shear, guide]
physics: {resistivity: 1e-3}
grid: {cells: [64], lower: 0, upper: 1, boundary: periodic}
scheme: {reconstruction: weno5}
time: {end: 1}",
    )?;
    let cells = trial.centres(0).into_iter().zip(trial.states());
    let charged = cells.filter(|(x, _)| (TAU * x).cos().abs() > 0.5);
    let errors =
        charged.map(|(_, state)| (state.velocity().dot(state.b) / state.b.norm() - 0.3).abs());
    lab.measure(
        "Charged shear, σ = 1e9: error of the speed along B, which is 0.3",
        largest(errors),
    )
    .at_most(1e-3);
    Ok(())
}

fn noise_at_the_longest_step(lab: &mut Lab) -> Result<()> {
    let mut growths = Vec::new();
    for (b0, u) in [(2.0, 0.0), (2.0, 10.0), (200.0, 1.0), (200.0, 10.0)] {
        let mut trial = lab.start_yaml(&format!(
            "
problem:
  type: formula
  rho: 1
  p: 1
  u: [2*{u}, {u}, 2*{u}]
  b: [0.6*{b0}, 0.3*{b0}, {b0}*(0.7 + 1e-9*noise(1))]
physics: {{resistivity: 0.05}}
grid: {{cells: [16, 17], lower: 0, upper: 1, boundary: periodic}}
time: {{end: 10}}"
        ))?;
        let mut noise_after = |steps| -> Result<f64> {
            (0..steps).try_for_each(|_| trial.step(10.0))?;
            let states = trial.states();
            Ok(largest(
                states.iter().map(|state| (state.b - states[0].b).norm()),
            ))
        };
        let early = noise_after(50)?;
        growths.push(noise_after(400)? / early);
    }
    lab.measure(
        "Noise at γ up to 30, in steps that η sets: growth in 400 steps",
        largest(growths),
    )
    .at_most(1.0);
    Ok(())
}
