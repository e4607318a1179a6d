//! Results that must not depend on the unit of density, or on the size of a density jump.

use splitmhd_core::State;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{RHO, largest};

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut differences = Vec::new();
    for scheme in ["tvd2", "weno3", "weno5"] {
        let plain = explosion(lab, scheme, 0)?;
        for &power in lab.pick(&[-50, -20, -7, 7, 20, 50][..], &[-50, 50]) {
            let pairs = plain.iter().zip(explosion(lab, scheme, power)?);
            differences.extend(pairs.flat_map(|(plain, scaled)| {
                let b = (scaled.b - plain.b).norm() / plain.b.norm();
                let u = (scaled.u - plain.u).norm();
                [scaled.rho / plain.rho - 1.0, scaled.p / plain.p - 1.0, b, u].map(f64::abs)
            }));
        }
    }
    lab.measure(
        "Units scaled by 4^n, n = -50 to 50: largest difference",
        largest(differences),
    )
    .at_most(1e-9);

    let tube = |unit: f64| -> Result<Vec<f64>> {
        let trial = lab.run_yaml(&format!(
            r#"
problem: {{type: formula, rho: {unit:e}, p: "{unit:e}*if(x < 0, 1000, 0.01)"}}
grid: {{cells: [400], lower: -0.5, upper: 0.5}}
physics: {{gamma: 5/3}}
time: {{end: 0.4}}"#
        ))?;
        Ok(trial.values(RHO).iter().map(|rho| rho / unit).collect())
    };
    let pairs = tube(1.0)?.into_iter().zip(tube(1e-24)?);
    let difference = largest(pairs.map(|(plain, small)| (small / plain - 1.0).abs()));
    lab.measure(
        "Shock tube in units of 1e-24: largest difference in ρ",
        difference,
    )
    .at_most(1e-9);
    slabs(lab)
}

/// An explosion in a sheared field, run with ρ and p times 4^`power`, and scaled back.
fn explosion(lab: &Lab, scheme: &str, power: i32) -> Result<Vec<State>> {
    let (field, density) = (2f64.powi(power), 4f64.powi(power));
    let trial = lab.run_yaml(&format!(
        r#"
problem:
  type: formula
  constants: {{field: {field:e}, unit: {density:e}, hot: "hypot(x, y) < 0.3"}}
  rho: unit*(1e-4 + 0.01*hot)
  p: unit*(3e-5 + hot)
  b: [field*cos(pi*y), 0, field*sin(pi*y)]
grid: {{cells: [32, 32], lower: -1, upper: 1, boundary: periodic}}
scheme: {{reconstruction: {scheme}}}
time: {{end: 0.8}}"#
    ))?;
    let unscaled = |state: State| {
        State::new(
            state.rho / density,
            state.p / density,
            state.u,
            state.b / field,
        )
    };
    Ok(trial.states().into_iter().map(unscaled).collect())
}

/// A dense slab is only carried along, so ρ must stay within its first range.
fn slabs(lab: &mut Lab) -> Result<()> {
    let mut excesses = Vec::new();
    for &contrast in lab.pick(&[1.5, 10.0, 100.0, 1e6][..], &[10.0, 1e6]) {
        let mut trial = lab.start_yaml(&format!(
            r#"
problem: {{type: formula, rho: "if(abs(x - 0.5) < 0.2, {contrast}, 1)", p: 1, v: [0.5, 0, 0]}}
grid: {{cells: [200], lower: 0, upper: 1, boundary: periodic}}
time: {{end: 2}}"#
        ))?;
        for time in [0.01, 0.1, 2.0] {
            trial.run_to(time)?;
            let density = trial.values(RHO);
            excesses.extend(
                density
                    .iter()
                    .map(|rho| (1.0 - rho).max(rho / contrast - 1.0)),
            );
        }
    }
    lab.measure(
        "Dense slabs, contrast up to 1e6: ringing of ρ",
        largest(excesses),
    )
    .at_most(0.03);
    Ok(())
}
