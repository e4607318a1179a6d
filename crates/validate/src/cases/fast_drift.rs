//! Flows that drift across the field at nearly the speed of light, and winds that are faster still.

use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{ADIABAT, largest};

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    alfven_front(lab)?;
    free_wind(lab)?;
    fast_jet(lab)?;
    monster_shock(lab)?;
    expansion_into_vacuum(lab)
}

/// A front four cells wide, behind which By = a Bx and γ = 1 + a²/2, with a = 5.
fn alfven_front(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start_yaml(
        r#"
problem:
  type: formula
  constants: {a: "5*clamp((0.5 - x)/0.04, 0, 1)"}
  rho: 1
  p: 0.1
  b: [1e4, 1e4*a, 0]
  u: [a^2/2, -a, 0]
grid: {cells: [300], lower: 0, upper: 3}
time: {end: 2}"#,
    )?;
    let peak = largest(trial.record(2.0, 100)?.iter().map(|row| row.max_lorentz));
    lab.measure("Alfvén front of four cells: largest γ", peak)
        .near(13.5, 0.15);
    lab.measure(
        "Alfvén front: warnings of a shock",
        trial.warnings_of("shock") as f64,
    )
    .at_most(0.0);
    Ok(())
}

/// A cold wind coasts, and gains only the 0.4% of γ that its enthalpy holds.
fn free_wind(lab: &mut Lab) -> Result<()> {
    for lorentz in [1e4, 1e5] {
        let trial = lab.run_yaml(&format!(
            "
problem: {{type: formula, rho: 1/r^2, p: 1e-3/r^(8/3), u: [sqrt({lorentz}^2 - 1), 0, 0]}}
grid: {{coordinates: spherical, cells: [128], lower: 1, upper: 10, spacing: log, boundary: [[fixed, outflow]]}}
time: {{end: 15}}"
        ))?;
        let errors = trial
            .states()
            .into_iter()
            .map(|state| state.lorentz() / lorentz - 1.0);
        let name = format!("Wind at γ = {lorentz:e}");
        lab.measure(
            format!("{name}: largest change of γ"),
            largest(errors.map(f64::abs)),
        )
        .at_most(0.005);
        lab.measure(
            format!("{name}: largest p/ρ^Γ"),
            largest(trial.values(ADIABAT)),
        )
        .near(1e-3, 0.25);
    }
    Ok(())
}

/// A force-free screw pinch, boosted along its axis, is still in balance.
fn fast_jet(lab: &mut Lab) -> Result<()> {
    let trial = lab.run_yaml(
        "
problem: {type: formula, constants: {f: 1000/(1 + r^2)}, rho: 1, p: 0.1, u: [0, 0, sqrt(899)], b: [0, 30*r*f, f]}
grid: {coordinates: cylindrical, cells: [128], lower: 0, upper: 4, boundary: [[axis, fixed]]}
time: {end: 100}",
    )?;
    let errors = trial
        .states()
        .into_iter()
        .map(|state| (state.lorentz() / 30.0 - 1.0).abs());
    lab.measure(
        "Jet at γ = 30, t = 100: largest change of γ",
        largest(errors),
    )
    .at_most(0.03);
    Ok(())
}

/// A fast wave in a falling field reaches E = B (Beloborodov, arXiv:2210.13509). Along its plateau
/// of width W, γ grows to σ0 W/(4r), which is about 110 here.
fn monster_shock(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start_yaml(
        r#"
problem:
  type: formula
  constants: {phase: t - r + 2, w: "if(phase > 0 && phase < 1, -0.35*sin(2*pi*phase)*sqrt(r/2), 0)"}
  rho: (1 + w)/r^2*sqrt(1 - (w/(1 + w))^2)
  p: 1e-3/r^2
  b: [0, 100*(1 + w)/r, 0]
  v: [w/(1 + w), 0, 0]
grid: {coordinates: cylindrical, cells: [1600], lower: 2, upper: 8.5, boundary: fixed}
time: {end: 6}"#,
    )?;
    let peak = largest(trial.record(6.0, 4)?.iter().map(|row| row.max_lorentz));
    lab.measure("Monster shock at σ0 = 1e4: largest γ", peak)
        .near(110.0, 0.2);
    lab.measure(
        "Monster shock: repaired cells",
        trial.totals().repaired_cells as f64,
    );
    Ok(())
}

/// The simple wave of Lyutikov (2010). The head of its fan is t/σ wide, so the grid
/// resolves it only after the wave has crossed several times σ cells.
fn expansion_into_vacuum(lab: &mut Lab) -> Result<()> {
    const SIGMA: f64 = 1000.0;
    let mut errors = Vec::new();
    for cells in lab.pick([2000, 8000], [500, 2000]) {
        let trial = lab.run_yaml(&format!(
            "
problem: {{type: formula, constants: {{f: x < 0}}, rho: f + 1e-6, p: 1e-3*(f + 1e-6), b: [0, sqrt({SIGMA})*f, 0]}}
grid: {{cells: [{cells}], lower: -1.2, upper: 1.2}}
time: {{end: 1}}"
        ))?;
        // At x = 0 the flow has the fast speed, whose Doppler factor is the cube root of δ_A².
        let doppler = (SIGMA.sqrt() + (1.0 + SIGMA).sqrt()).powf(2.0 / 3.0);
        let exact = 0.5 * (doppler + 1.0 / doppler);
        errors.push((trial.states()[cells / 2].lorentz() / exact - 1.0).abs());
        let name = format!("Expansion into vacuum, {cells} cells");
        lab.measure(
            format!("{name}: error in γ at the start of the gap"),
            errors[errors.len() - 1],
        );
        lab.measure(
            format!("{name}: warnings of the vacuum"),
            trial.warnings_of("vacuum") as f64,
        )
        .at_least(1.0);
    }
    lab.measure(
        "The same: the finer grid's error over the coarser's",
        errors[1] / errors[0],
    )
    .at_most(0.5);
    Ok(())
}
