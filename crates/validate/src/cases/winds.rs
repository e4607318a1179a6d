//! Fast shocks at moderate σ, where the plasma keeps them steep and all their heat is real.

use splitmhd_core::EquationOfState;
use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, Quantity, RHO, largest, mean};
use crate::trial::Trial;

/// The wind's pressure. Its density is 1.
const COLD: f64 = 0.01;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let speeds = lab.pick(&[0.7, 3.0, 10.0, 30.0][..], &[0.7, 30.0]);
    for &sigma in lab.pick(&[1.0, 3.0, 10.0, 30.0][..], &[30.0]) {
        let errors: Result<Vec<f64>> = speeds
            .iter()
            .map(|&u| on_a_wall(lab, u, sigma, 800))
            .collect();
        let name = format!("Wind on a wall, σ = {sigma}, u = 0.7 to 30: error in ρ or p");
        lab.measure(name, largest(errors?)).at_most(0.04);
    }
    // The sharp jump spreads to its natural width, and turns some field to heat. So it does in
    // standard mode.
    let coarse = on_a_wall(lab, 0.7, 30.0, 200)?;
    lab.measure(
        "The same at σ = 30 and u = 0.7, on 200 cells in place of 800",
        coarse,
    )
    .at_most(0.04)
    .known_miss(0.0..=0.22);
    into_rest(lab)?;
    helical(lab)
}

fn mean_between(trial: &Trial, quantity: Quantity, from: f64, to: f64) -> f64 {
    let index = |place: f64| trial.centres(0).partition_point(|&x| x < place);
    mean(&trial.values(quantity)[index(from)..index(to)])
}

/// The speed of the shock that stops a wind with a transverse field `b`, and ρ and p behind it.
/// The wind's density is 1, and its pressure `cold`.
pub(super) fn stopped_wind(eos: EquationOfState, u: f64, b: f64, cold: f64) -> (f64, f64, f64) {
    let lorentz = u.hypot(1.0);
    let (v, inertia) = (
        u / lorentz,
        eos.plain_enthalpy(1.0, cold) * lorentz * lorentz,
    );
    let field_energy = 0.5 * b * b * (1.0 + v * v);
    let (momentum, energy) = ((inertia + b * b) * v, inertia - cold + field_energy);
    // Mass, flux and momentum fix the state for any speed, and the energy then picks the speed.
    let behind = |speed: f64| {
        let compression = 1.0 + v / speed;
        let (rho, magnetic) = (lorentz * compression, 0.5 * (b * compression).powi(2));
        let p = inertia * v * v + cold + field_energy + speed * momentum - magnetic;
        let excess = speed * (eos.plain_enthalpy(rho, p) - p + magnetic - energy) - momentum;
        (rho, p, excess)
    };
    let (mut slow, mut fast) = (0.3, 1.0);
    for _ in 0..60 {
        let middle = 0.5 * (slow + fast);
        *(if behind(middle).2 > 0.0 {
            &mut fast
        } else {
            &mut slow
        }) = middle;
    }
    (fast, behind(fast).0, behind(fast).1)
}

/// The larger error of ρ and p, halfway between the wall and the shock.
fn on_a_wall(lab: &Lab, u: f64, sigma: f64, cells: usize) -> Result<f64> {
    let b = u.hypot(1.0) * (sigma * EquationOfState::default().plain_enthalpy(1.0, COLD)).sqrt();
    let trial = lab.run_yaml(&format!(
        "
problem: {{type: formula, rho: 1, p: {COLD}, u: [-{u}, 0, 0], b: [0, {b}, 0]}}
grid: {{cells: [{cells}], lower: 0, upper: 1, boundary: [[reflect, fixed]]}}
time: {{end: 0.9}}"
    ))?;
    let (speed, rho, p) = stopped_wind(EquationOfState::default(), u, b, COLD);
    let error = |quantity, exact: f64| {
        (mean_between(&trial, quantity, 0.35 * speed, 0.6 * speed) / exact - 1.0).abs()
    };
    Ok(largest([error(RHO, rho), error(P, p)]))
}

/// A shock at σ = 10 that runs into cold plasma at rest, in both modes.
fn into_rest(lab: &mut Lab) -> Result<()> {
    let shock = "problem.sigma=10 problem.angle=90 problem.p=0.01 grid.cells=[1200] \
        grid.lower=[-2] grid.boundary=[fixed] time.end=1.5";
    let mut plot = LinePlot::new(Axis::linear("x"), Axis::linear("p"))
        .title("Shock into cold plasma at rest, σ = 10");
    let mut errors = Vec::new();
    for mode in ["standard", "split"] {
        let trial = lab.run("shock-fs5a", &format!("{shock} scheme.mode={mode}"))?;
        let exact = trial.exact_states().last().map_or(f64::NAN, P);
        errors.push((mean_between(&trial, P, -1.35, -1.1) / exact - 1.0).abs());
        plot = plot.series(Series::line(mode, &trial.centres(0), &trial.values(P)));
    }
    lab.measure(
        "Shock into cold plasma at rest, σ = 10: error in p",
        errors[1],
    )
    .at_most(errors[0].min(0.06));
    lab.draw("high-sigma", plot);
    Ok(())
}

/// Two winds with helical fields collide in a closed box.
fn helical(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start_yaml(
        "
problem:
  type: formula
  rho: 1
  p: 0.01
  u: [-10*sign(x), 0, 0]
  b: [0, 30*cos(20*pi*x), 30*sin(20*pi*abs(x))]
grid: {cells: [800], lower: -2, upper: 2, boundary: periodic}
time: {end: 0.9}",
    )?;
    let start = trial.totals().energy_total;
    trial.finish()?;
    let change = trial.totals().energy_total / start - 1.0;
    lab.measure(
        "Helical winds collide: relative change of energy",
        change.abs(),
    )
    .at_most(0.005);
    Ok(())
}

#[cfg(test)]
mod tests {
    /// The values are from a separate solution of the jump conditions.
    #[test]
    fn the_stopped_wind_has_the_known_state() {
        let (speed, rho, p) =
            super::stopped_wind(Default::default(), 8f64.sqrt(), 3.0 * 10f64.sqrt(), 0.01);
        for (ours, known) in [(speed, 0.946), (rho, 5.99), (p, 2.68)] {
            assert!((ours / known - 1.0).abs() < 2e-3, "{ours} is not {known}");
        }
    }
}
