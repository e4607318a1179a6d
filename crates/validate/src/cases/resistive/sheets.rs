//! Current sheets in 1D, which diffuse and heat.

use std::f64::consts::PI;

use splitmhd_fields::Field;
use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use super::full_equations;
use crate::lab::Lab;
use crate::measure::{ADIABAT, BY, l1, largest, order};
use crate::trial::Trial;

const ETA: f64 = 0.01;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    error_function(lab)?;
    moving_sheets(lab)?;
    harris_budget(lab)?;
    against_full_equations(lab)?;
    below_the_threshold(lab)?;
    steady_under_the_threshold(lab)
}

/// Two sheets By = erf(x/w) with w² = 4η·`age` in their own frame, which is `squeezed` along x.
fn erf_sheets(age: f64, squeezed: f64, cells: usize, state: &str) -> String {
    format!(
        "
problem:
  type: formula
  constants:
    w: sqrt(4*{ETA}*{age})
    f: erf(({squeezed}*x + 1.5)/w) - erf(({squeezed}*x - 1.5)/w) - 1
  rho: 1
  {}
physics: {{resistivity: {ETA}}}
grid: {{cells: [{cells}], lower: -3/{squeezed}, upper: 3/{squeezed}, boundary: periodic}}
scheme: {{reconstruction: weno5}}
time: {{end: 3}}",
        state.replace("; ", "\n  ")
    )
}

/// Runs to `end`, and returns the diffusivity that the growth of the two sheets' width shows.
fn diffusivity(trial: &mut Trial, end: f64) -> Result<f64> {
    // ∫(1 − erf²(x/w)) dx = w √(8/π).
    let width = |trial: &Trial| {
        let by = trial.values(BY);
        let outside = largest(by.iter().copied());
        let deficit: f64 = by.iter().map(|by| 1.0 - (by / outside).powi(2)).sum();
        0.5 * deficit * trial.spacing() * (PI / 8.0).sqrt()
    };
    let before = width(trial);
    trial.run_to(end)?;
    Ok((width(trial).powi(2) - before.powi(2)) / (4.0 * end))
}

/// The test of Komissarov (2007), whose formula is exact only as the pressure goes to infinity.
fn error_function(lab: &mut Lab) -> Result<()> {
    let at = |age| erf_sheets(age, 1.0, 200, "p: 50.5 - f^2/2; b: [0, f, 0]");
    let (mut trial, exact) = (
        lab.start_yaml(&at(1.0))?,
        lab.start_yaml(&at(4.0))?.values(BY),
    );
    let ratio = diffusivity(&mut trial, 3.0)? / ETA;
    lab.measure("Error-function sheet: L1(B)", l1(&trial.values(BY), &exact))
        .at_most(1e-3);
    lab.measure("The same: diffusivity over η", ratio)
        .near(1.0, 0.02);
    Ok(())
}

fn moving_sheets(lab: &mut Lab) -> Result<()> {
    let (hot, weak) = ("p: 50.5 - f^2/2", "p: 1");
    // Each has its γ, the power of γ in its diffusivity, and its state, in which G is γ and U is γv.
    #[rustfmt::skip]
    let sheets = [
        ("Sheet at γ = 10 along B: diffusivity over η/γ", 10.0, -1, hot, "u: [0, U, 0]; b: [0, f, 0]"),
        ("Along J: over η/γ", 10.0, -1, hot, "u: [0, 0, U]; b: [0, G*f, 0]"),
        ("Across itself at γ = 5: over η/γ³", 5.0, -3, hot, "u: [U, 0, 0]; b: [0, G*f, 0]"),
        ("Across itself at γ = 10: over η/γ³", 10.0, -3, hot, "u: [U, 0, 0]; b: [0, G*f, 0]"),
        ("Weak sheet, σ = 1e9, at γ = 10 along itself: over η/γ", 10.0, -1, weak, "u: [0, U, 0]; b: [0, f, G*sqrt(5e9 - f^2)]"),
        ("Across itself at γ = 5: over η/γ³", 5.0, -3, weak, "u: [U, 0, 0]; b: [0, G*f, G*sqrt(5e9 - f^2)]"),
        ("Along B at γ = 10: over γη", 10.0, 1, weak, "u: [0, U*f/sqrt(5e11), U]; b: [0, f/10, sqrt(5e9 - f^2/100)]"),
    ];
    for (name, lorentz, power, plasma, motion) in sheets {
        let (is_across, factor) = (power == -3, f64::powi(lorentz, power));
        if is_across && lab.is_quick() {
            continue;
        }
        let (squeezed, cells) = if is_across {
            (lorentz, 400)
        } else {
            (1.0, 200)
        };
        let motion = motion
            .replace('U', "sqrt(G^2 - 1)")
            .replace('G', &lorentz.to_string());
        let mut trial = lab.start_yaml(&erf_sheets(
            1.0,
            squeezed,
            cells,
            &format!("{plasma}; {motion}"),
        ))?;
        let ours = diffusivity(&mut trial, 3.0 / (factor * squeezed * squeezed))?;
        lab.measure(name, ours / (factor * ETA)).near(1.0, 0.02);
    }
    Ok(())
}

/// A Harris sheet of unit half-width, with no guide field, between walls at ±`half`.
fn harris(sigma: f64, eta: f64, per_width: usize, half: usize, end: f64) -> String {
    format!(
        "
problem:
  type: formula
  constants: {{b0: sqrt(5*{sigma})}}
  rho: 1
  p: 1 + (b0*sech(x))^2/2
  b: [0, b0*tanh(x), 0]
physics: {{resistivity: {eta}}}
grid: {{cells: [{}], lower: -{half}, upper: {half}, boundary: reflect}}
scheme: {{reconstruction: weno5}}
time: {{end: {end}}}",
        2 * half * per_width
    )
}

fn harris_budget(lab: &mut Lab) -> Result<()> {
    let mut coarse = lab.start_yaml(&harris(1e9, ETA, 8, 24, 20.0))?;
    let start = coarse.totals();
    coarse.finish()?;
    let end = coarse.totals();
    let name = "Harris sheet, σ = 1e9, 8 cells per width";
    let share = (end.energy_plasma - start.energy_plasma) / (start.energy_em - end.energy_em);
    lab.measure(
        format!("{name}: the plasma's gain over the field's loss"),
        share,
    )
    .near(1.0, 0.003);
    lab.close_budgets(name, &start, &end);

    // Beyond 15 widths the plasma is cold, with p/ρ^Γ = 1.
    let fine = lab.run_yaml(&harris(1e9, ETA, 16, 24, 20.0))?;
    let cells = fine.centres(0).into_iter().zip(fine.values(ADIABAT));
    let upstream = cells
        .filter(|(x, _)| x.abs() > 15.0)
        .map(|(_, adiabat)| adiabat);
    lab.measure(
        "With 16 cells: largest p/ρ^Γ upstream, over its start",
        largest(upstream),
    )
    .near(1.0, 0.01);
    lab.count_warnings("The same", &fine, 0);
    Ok(())
}

fn against_full_equations(lab: &mut Lab) -> Result<()> {
    let mut plot =
        LinePlot::new(Axis::linear("x"), Axis::linear("By")).title("Harris sheet, σ = 10, t = 6");
    for eta in [0.1, 0.03] {
        let mut trial = lab.start_yaml(&harris(10.0, eta, 16, 14, 6.0))?;
        let start: Vec<_> = trial
            .states()
            .iter()
            .map(|state| [state.rho, state.p, state.b.y])
            .collect();
        trial.finish()?;
        let (x, ours) = (trial.centres(0), trial.values(BY));
        let full = full_equations::field_after(&start, eta, trial.spacing(), trial.time());
        let errors = ours
            .iter()
            .zip(&full)
            .map(|(ours, full)| (ours - full).abs() / 50_f64.sqrt());
        let name = format!(
            "Harris sheet, σ = 10, η = {eta}: largest error of B/B0 against the full equations"
        );
        lab.measure(name, largest(errors)).at_most(5e-3);
        plot = plot.series(Series::markers(format!("η = {eta}"), &x, &ours));
        plot = plot.series(Series::line("full equations", &x, &full).black());
    }
    lab.draw("resistive-sheets", plot);
    Ok(())
}

/// A weak sheet By = tanh x at σ = 1e6, whose resistivity sets in at this `threshold` of the current.
fn under_a_threshold(threshold: f64, per_width: usize, end: f64) -> String {
    format!(
        "
problem:
  type: formula
  rho: 1
  p: 1
  b: [0, tanh(x), sqrt(5e6 - tanh(x)^2)]
physics:
  resistivity: 0.2*max(0, 1 - {threshold}/current)
grid: {{cells: [{}], lower: -8, upper: 8, boundary: conductor}}
scheme: {{reconstruction: weno5}}
time: {{end: {end}}}",
        16 * per_width
    )
}

fn below_the_threshold(lab: &mut Lab) -> Result<()> {
    let text = under_a_threshold(1.01, 8, 5.0);
    let (mut trial, mut ideal) = (
        lab.run_yaml(&text)?,
        lab.start_yaml_with(&text, "physics.resistivity=0")?,
    );
    ideal.finish()?;
    lab.measure(
        "Sheet just below the threshold: ohmic_heating",
        trial.totals().ohmic_heating,
    )
    .at_most(0.0);
    let changed = trial
        .states()
        .into_iter()
        .zip(ideal.states())
        .filter(|(ours, ideal)| ours != ideal);
    lab.measure(
        "The same: cells that differ from a run with η = 0",
        changed.count() as f64,
    )
    .at_most(0.0);

    let trial = lab.run_yaml(&under_a_threshold(0.5, 8, 0.5))?;
    let cells = trial
        .field(Field::Jz)
        .into_iter()
        .zip(trial.field(Field::OhmicHeating));
    let below = cells
        .filter(|(current, _)| *current < 0.45)
        .map(|(_, heat)| heat);
    lab.measure(
        "Sheet above it: Ohmic heat in the cells below it",
        largest(below),
    )
    .at_most(0.0);
    Ok(())
}

/// The current spreads until it is nowhere above the threshold, and leaves the rest of the sheet alone.
fn steady_under_the_threshold(lab: &mut Lab) -> Result<()> {
    let mut errors = Vec::new();
    for per_width in lab.pick([8, 32], [4, 16]) {
        let trial = lab.run_yaml(&under_a_threshold(0.5, per_width, 80.0))?;
        let steady = |x: f64| x.signum() * x.abs().tanh().min(0.5 * x.abs());
        let exact: Vec<f64> = trial.centres(0).into_iter().map(steady).collect();
        errors.push(l1(&trial.values(BY), &exact));
    }
    lab.measure("Steady sheet under the threshold law: L1(B)", errors[1])
        .at_most(1e-3);
    // The exact solution has a kink.
    lab.measure("The same: order", 0.5 * order(errors[0], errors[1]))
        .at_least(1.0);
    Ok(())
}
