//! The linear tearing mode of a force-free sheet. Lengths are in the sheet's half-width a.
//!
//! The exact rates are eigenvalues of the full resistive equations, for a sheet that neither spreads
//! nor warms. So the runs hold the sheet, by restoring its mean every few steps.

use splitmhd_core::State;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{growth_rate, largest, order};
use crate::trial::Trial;

/// σ and the exact rate, for S_a = 1000 and ka = 0.25.
const RATES: [(f64, f64); 3] = [(1.0, 0.012361), (100.0, 0.017051), (1e4, 0.016942)];
/// S_a and the exact rate for the pair of sheets of [`diagonal_sheets`], with ka = 0.5 and σ = 100.
const PAIR_RATES: [(f64, f64); 2] = [(100.0, 0.042525), (1000.0, 0.016530)];
/// The exact rate of [`ideal_tearing`], in units of c/L with L = 100a.
const IDEAL_RATE: f64 = 0.3013;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let (mut even, window) = (f64::NAN, lab.pick((120.0, 220.0), (80.0, 140.0)));
    for &(sigma, exact) in lab.pick(&RATES[..], &RATES[2..]) {
        even = rate(sheet(lab, sigma, (144, 32), "")?, ROWS, Some(1), window)?;
        lab.measure(
            format!("S_a = 1000, σ = {sigma}, 32 cells per a: rate"),
            even,
        )
        .near(exact, 0.02);
    }
    if lab.is_quick() {
        return Ok(());
    }
    let odd = rate(sheet(lab, 1e4, (143, 32), "")?, ROWS, Some(1), window)?;
    lab.measure("The same on 143 rows, over that on 144", odd / even)
        .near(1.0, 0.005);
    let trial = sheet(
        lab,
        1.0,
        (208, 64),
        "scheme.reconstruction=weno3 grid.cells[0]=32",
    )?;
    lab.measure(
        "σ = 1, weno3, 64 cells per a: rate",
        rate(trial, ROWS, Some(16), window)?,
    )
    .near(RATES[0].1, 0.03);
    let [moderate, extreme] = [1e4, 1e9].map(|sigma| {
        rate(
            sheet(lab, sigma, (144, 32), "problem.constants.amplitude=1e-4")?,
            ROWS,
            None,
            (40.0, 60.0),
        )
    });
    lab.measure(
        "A sheet that is not held: rate at σ = 1e9 over that at 1e4",
        extreme? / moderate?,
    )
    .near(1.0, 1e-3);
    diagonal_sheets(lab)?;
    ideal_tearing(lab)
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

/// The mean state on each line of cells along a sheet.
struct Means {
    /// The number of each cell's line.
    lines: Vec<usize>,
    values: Vec<[f64; 9]>,
}

/// Numbers the lines of cells along a sheet, given a cell's two indices and the grid's width.
type Line = fn(usize, usize, usize) -> usize;
const ROWS: Line = |_, j, _| j;
const COLUMNS: Line = |i, _, _| i;
const DIAGONALS: Line = |i, j, width| (i + j) % width;

impl Means {
    fn new(trial: &Trial, line: Line) -> Self {
        let (width, states) = (trial.width(), trial.states());
        let lines =
            Vec::from_iter((0..states.len()).map(|cell| line(cell % width, cell / width, width)));
        let values = vec![[0.0; 9]; lines.iter().max().map_or(0, |last| last + 1)];
        let mut means = Self { lines, values };
        means.values = means.of(&states);
        means
    }

    /// The means of other `states` on the same lines.
    fn of(&self, states: &[State]) -> Vec<[f64; 9]> {
        let (mut means, share) = (
            vec![[0.0; 9]; self.values.len()],
            self.values.len() as f64 / states.len() as f64,
        );
        for (&line, state) in self.lines.iter().zip(states) {
            means[line]
                .iter_mut()
                .zip(state.to_array())
                .for_each(|(mean, value)| *mean += value * share);
        }
        means
    }

    /// Gives a run these means again, and keeps what varies along the lines.
    fn restore(&self, trial: &mut Trial) {
        let mut states = trial.states();
        let means = self.of(&states);
        for (&line, state) in self.lines.iter().zip(&mut states) {
            let values = state.to_array();
            *state = State::from_array(std::array::from_fn(|n| {
                values[n] - means[line][n] + self.values[line][n]
            }));
        }
        trial.set_states(&states);
    }

    /// The size of the field that has reconnected. It is taken at the sheet's centre, where Bz
    /// peaks, since the seed also sends waves through the rest of the box.
    fn amplitude(&self, states: &[State]) -> f64 {
        let (means, guide) = (self.of(states), |mean: &[f64; 9]| {
            State::from_array(*mean).b.z
        });
        let peak = largest(self.values.iter().map(guide));
        let squared = self.lines.iter().zip(states).map(|(&line, state)| {
            let ripple = state.b - State::from_array(means[line]).b;
            (ripple.x * ripple.x + ripple.y * ripple.y)
                * (guide(&self.values[line]) / peak).powi(200)
        });
        squared.sum::<f64>().sqrt()
    }
}

/// Fits the growth in a `window` of time. The sheet is restored after every `hold` steps, if at all.
fn rate(
    mut trial: Trial,
    line: Line,
    hold: Option<usize>,
    window @ (first, last): (f64, f64),
) -> Result<f64> {
    let (means, mut amplitudes) = (Means::new(&trial, line), Vec::new());
    let times: Vec<f64> = (0..=40)
        .map(|n| first + (last - first) * f64::from(n) / 40.0)
        .collect();
    for &time in &times {
        for step in 1.. {
            if trial.time() >= time {
                break;
            }
            trial.step(time)?;
            if hold.is_some_and(|every| step % every == 0) {
                means.restore(&mut trial);
            }
        }
        amplitudes.push(means.amplitude(&trial.states()));
    }
    Ok(growth_rate(&times, &amplitudes, window))
}

/// The sheet of Del Zanna et al. (2016): S = 1e6 along it, and an Alfvén speed of 0.5.
fn ideal_tearing(lab: &mut Lab) -> Result<()> {
    let sheet = |columns: usize, per_width: usize| {
        format!(
            "
problem:
  type: formula
  constants: {{k: 0.12, s: 'hypot(x, 0.1)', seed: 1e-8*cos(k*y)*exp(-k*s)*(1 + tanh(s)/k)}}
  rho: 1
  p: 0.5
  a: [0, atan(sinh(x)), seed - logcosh(x)]
physics: {{resistivity: 0.5/1e4}}
grid:
  cells: [{columns}, 14]
  lower: [-66, 0]
  upper: [66, 2*pi/0.12]
  spacing: [{{type: sinh, centre: 0, finest: 1/{per_width}}}, uniform]
  boundary: [outflow, periodic]
scheme: {{reconstruction: weno5}}
time: {{end: 1200}}"
        )
    };
    let held = rate(
        lab.start_yaml(&sheet(208, 64))?,
        COLUMNS,
        Some(16),
        (400.0, 700.0),
    )?;
    lab.measure(
        "Ideal tearing, S_a = 1e4, 64 cells per a: rate in c/L",
        100.0 * held,
    )
    .near(IDEAL_RATE, 0.03);
    let free = rate(
        lab.start_yaml(&sheet(176, 48))?,
        COLUMNS,
        None,
        (200.0, 1200.0),
    )?;
    lab.measure("The same, not held, 48 cells per a", 100.0 * free)
        .between(0.25, 0.30);
    Ok(())
}

/// A periodic box holds two sheets at 45°, which are 2π apart.
fn diagonal_sheets(lab: &mut Lab) -> Result<()> {
    let mut error = |(lundquist, exact): (f64, f64), cells: usize| -> Result<f64> {
        let trial = lab.start_yaml(&format!(
            "
problem:
  type: formula
  constants:
    b0: sqrt(500)
    across: 2*sin((x + y)/sqrt(8))
    seed: 1e-6*cos((x - y)/sqrt(8))
    f: b0*tanh(across)/sqrt(2)
  rho: 1
  p: 1
  b: [seed + f, seed - f, b0*sech(across)]
physics: {{resistivity: sqrt(100/101)/{lundquist}}}
grid: {{cells: [{cells}, {cells}], lower: 0, upper: 4*pi*sqrt(2), boundary: periodic}}
scheme: {{reconstruction: weno5}}
time: {{end: 200}}"
        ))?;
        let per_width = trial.spacing().recip().round();
        let ours = rate(
            trial,
            DIAGONALS,
            Some((lundquist / 100.0) as usize),
            (70.0, 130.0),
        )?;
        lab.measure(format!("Two sheets at 45°, S_a = {lundquist}, {per_width} cells per a: rate over the exact one"), ours / exact);
        Ok((ours / exact - 1.0).abs())
    };
    let thick = error(PAIR_RATES[0], 226)?;
    let [coarse, fine] = [error(PAIR_RATES[1], 200)?, error(PAIR_RATES[1], 400)?];
    lab.measure("The same: error at S_a = 100", thick)
        .at_most(0.02);
    lab.measure(
        "The same: order of the error at S_a = 1000",
        order(coarse, fine),
    )
    .at_least(1.0);
    Ok(())
}
