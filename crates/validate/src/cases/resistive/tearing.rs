//! The linear tearing mode of a force-free sheet. Lengths are in the sheet's half-width a.
//!
//! The exact rates are eigenvalues of the full resistive equations, for a sheet that neither spreads
//! nor warms. So the runs hold the sheet, by restoring its mean after each step.

use splitmhd_core::State;
use splitmhd_fields::Field;
use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BY, growth_rate};
use crate::trial::Trial;

/// σ and the exact rate, for S_a = 1000 and ka = 0.25.
const RATES: [(f64, f64); 3] = [(1.0, 0.012361), (100.0, 0.017051), (1e4, 0.016942)];
/// The same for the pair of sheets of [`diagonal_sheets`], at σ = 100.
const PAIR_RATE: f64 = 0.024770;
/// The exact rate of [`IDEAL_TEARING`], in units of c/L with L = 100a.
const IDEAL_RATE: f64 = 0.3013;
/// The sheet of Del Zanna et al. (2016), with S = 1e6 along it and an Alfvén speed of 0.5.
const IDEAL_TEARING: &str = "problem.constants.lundquist=1e4 problem.constants.k=0.12 \
    problem.constants.magnetisation=1/3 problem.constants.b0=1 problem.p=0.5 \
    grid.lower=[0,-30] grid.upper=[2*pi/0.12,30]";

pub(in crate::cases) fn run(lab: &mut Lab) -> Result<()> {
    let mut even = f64::NAN;
    for &(sigma, exact) in lab.pick(&RATES[..], &RATES[2..]) {
        let mut trial = sheet(lab, sigma, (128, 32), "")?;
        even = held_rate(&mut trial, in_rows, lab.pick((150.0, 250.0), (80.0, 140.0)))?;
        lab.measure(
            format!("S_a = 1000, σ = {sigma}, 32 cells per a: rate"),
            even,
        )
        .near(exact, 0.02);
        lab.draw(
            "resistive-tearing",
            trial.map(
                &format!("σ = {sigma}"),
                Axis::linear("By"),
                &trial.field(Field::By),
            ),
        );
    }
    if lab.is_quick() {
        return Ok(());
    }
    let odd = held_rate(
        &mut sheet(lab, 1e4, (127, 32), "")?,
        in_rows,
        (150.0, 250.0),
    )?;
    lab.measure("The same on 127 rows, over that on 128", odd / even)
        .near(1.0, 0.005);
    let mut trial = sheet(
        lab,
        1.0,
        (192, 64),
        "scheme.reconstruction=weno3 grid.cells[0]=32",
    )?;
    let rate = held_rate(&mut trial, in_rows, (150.0, 250.0))?;
    lab.measure("σ = 1, weno3, 64 cells per a: rate", rate)
        .near(RATES[0].1, 0.03);

    let [moderate, extreme] =
        [1e4, 1e9].map(|sigma| free_rate(&mut sheet(lab, sigma, (128, 32), "")?, (40.0, 60.0)));
    lab.measure(
        "A sheet that is not held: rate at σ = 1e9 over that at 1e4",
        extreme? / moderate?,
    )
    .near(1.0, 1e-3);
    diagonal_sheets(lab)?;

    let rate = held_rate(
        &mut sheet(lab, 1.0, (192, 64), IDEAL_TEARING)?,
        in_rows,
        (500.0, 900.0),
    )?;
    lab.measure(
        "Ideal tearing, S_a = 1e4, 64 cells per a: rate in c/L",
        100.0 * rate,
    )
    .near(IDEAL_RATE, 0.03);
    let rate = free_rate(
        &mut sheet(lab, 1.0, (160, 48), IDEAL_TEARING)?,
        (200.0, 1200.0),
    )?;
    lab.measure("The same, not held, 48 cells per a", 100.0 * rate)
        .between(0.25, 0.30);
    Ok(())
}

/// The preset, with this many rows in all and for each half-width at the sheet's centre.
fn sheet<'a>(
    lab: &Lab<'a>,
    sigma: f64,
    (rows, per_width): (usize, usize),
    changes: &str,
) -> Result<Trial<'a>> {
    let grid = format!("grid.cells[1]={rows} grid.spacing[1].finest=1/{per_width}");
    lab.start(
        "resistive-tearing",
        &format!("problem.constants.magnetisation={sigma} {grid} {changes}"),
    )
}

/// Numbers the lines of cells along a sheet, given a cell's index and the grid's width.
type Line = fn(usize, usize) -> usize;

fn in_rows(cell: usize, width: usize) -> usize {
    cell / width
}

fn in_diagonals(cell: usize, width: usize) -> usize {
    (cell / width + cell) % width
}

fn means_along(states: &[State], line: Line, width: usize) -> Vec<[f64; 9]> {
    let mut means = vec![[0.0; 9]; states.len() / width];
    for (cell, state) in states.iter().enumerate() {
        let sums = means[line(cell, width)].iter_mut();
        sums.zip(state.to_array())
            .for_each(|(mean, value)| *mean += value / width as f64);
    }
    means
}

/// The size of the part of By that varies along the sheet.
fn amplitude(trial: &Trial, line: Line) -> f64 {
    let (states, width) = (trial.states(), trial.width());
    let means = means_along(&states, line, width);
    let ripple =
        |(cell, state)| (BY(state) - BY(&State::from_array(means[line(cell, width)]))).powi(2);
    states.iter().enumerate().map(ripple).sum::<f64>().sqrt()
}

/// Fits the growth in a `window` of time, with `advance` taking the run to each time of the fit.
fn fitted_rate(
    trial: &mut Trial,
    line: Line,
    window @ (first, last): (f64, f64),
    advance: impl Fn(&mut Trial, f64) -> Result<()>,
) -> Result<f64> {
    let times: Vec<f64> = (0..=40)
        .map(|n| first + (last - first) * f64::from(n) / 40.0)
        .collect();
    let mut amplitudes = Vec::new();
    for &time in &times {
        advance(trial, time)?;
        amplitudes.push(amplitude(trial, line));
    }
    Ok(growth_rate(&times, &amplitudes, window))
}

fn free_rate(trial: &mut Trial, window: (f64, f64)) -> Result<f64> {
    fitted_rate(trial, in_rows, window, |trial, time| trial.run_to(time))
}

fn held_rate(trial: &mut Trial, line: Line, window: (f64, f64)) -> Result<f64> {
    let width = trial.width();
    let initial = means_along(&trial.states(), line, width);
    fitted_rate(trial, line, window, |trial, time| {
        while trial.time() < time {
            trial.step(time)?;
            let mut states = trial.states();
            let means = means_along(&states, line, width);
            for (cell, state) in states.iter_mut().enumerate() {
                let (values, line) = (state.to_array(), line(cell, width));
                *state = State::from_array(std::array::from_fn(|n| {
                    values[n] - means[line][n] + initial[line][n]
                }));
            }
            trial.set_states(&states);
        }
        Ok(())
    })
}

/// A periodic box holds two sheets at 45°. They are 2π apart, and so tear faster than one alone.
fn diagonal_sheets(lab: &mut Lab) -> Result<()> {
    let mut errors = Vec::new();
    for cells in [106, 160, 240] {
        let mut trial = lab.start_yaml(&format!(
            "
problem:
  type: formula
  constants:
    b0: sqrt(500)
    across: 2*sin((x + y)/sqrt(8))
    along: (x - y)/sqrt(2)
    f: b0*tanh(across)/sqrt(2)
  rho: 1
  p: 1
  b: [f + 1e-6*cos(along/2), -f + 1e-6*cos(along/2), b0*sech(across)]
physics: {{resistivity: sqrt(100/101)/1000}}
grid: {{cells: [{cells}, {cells}], lower: 0, upper: 4*pi*sqrt(2), boundary: periodic}}
scheme: {{reconstruction: weno5}}
time: {{end: 200}}"
        ))?;
        let rate = held_rate(&mut trial, in_diagonals, (80.0, 140.0))?;
        let per_width = trial.spacing().recip().round();
        lab.measure(
            format!("Two sheets at 45°, {per_width} cells per a: rate over the exact one"),
            rate / PAIR_RATE,
        );
        errors.push((rate / PAIR_RATE - 1.0).abs());
    }
    lab.measure("The same: error on the finest grid", errors[2])
        .at_most(0.02);
    Ok(())
}
