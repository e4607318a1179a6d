//! Cooling and forces against exact solutions, at any magnetisation.

use splitmhd_core::State;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, largest, median, order};

/// Fields from σ = 1 to 1e9, where ρ = p = 1.
const STRENGTHS: [f64; 4] = [2.236, 12.25, 223.6, 7.071e4];

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    third_order(lab)?;
    across_the_field(lab)?;
    in_a_twisted_field(lab)?;

    let fast = "heating: -p/1e-6";
    let mut trial =
        lab.start_yaml(&uniform("[0, 30, 0]", fast, 0.4).replace("p: 1,", "p: 1, u: [2, 1, 0],"))?;
    trial.run_to(20.0)?;
    let end = trial.totals();
    let name = "Cooling 1e5 times faster than the step";
    lab.measure(format!("{name}: least p"), end.min_p)
        .between(f64::MIN_POSITIVE, 1e-6);
    lab.measure(format!("{name}: cells retried"), end.retried_cells as f64)
        .at_most(0.0);
    lab.count_warnings(name, &trial, 1);
    Ok(())
}

/// A uniform plasma at rest in the field `b`, on a grid whose step is a quarter of `cfl`.
fn uniform(b: &str, sources: &str, cfl: f64) -> String {
    format!(
        "
problem: {{type: formula, rho: 1, p: 1, b: {b}}}
sources: {{{sources}}}
scheme: {{cfl: {cfl}}}
grid: {{cells: [4], lower: 0, upper: 1, boundary: periodic}}
time: {{end: 1}}"
    )
}

/// The four-speed of that plasma once a force has given it the `momentum` wγu. It expands
/// adiabatically as it speeds up, since ργ stays 1.
fn pushed(momentum: f64) -> f64 {
    (0..200).fold(0.0, |u: f64, _| {
        momentum / (1.0 + 4.0 * u.hypot(1.0).cbrt().recip())
    })
}

fn third_order(lab: &mut Lab) -> Result<()> {
    let (mut cooling, mut pushing) = (Vec::new(), Vec::new());
    for b0 in STRENGTHS {
        let order_of = |b: &str, sources: &str, error: fn(State) -> f64| -> Result<f64> {
            let error = |cfl| -> Result<f64> {
                Ok(error(lab.run_yaml(&uniform(b, sources, cfl))?.states()[0]).abs())
            };
            Ok(order(error(0.4)?, error(0.2)?))
        };
        // 3 dp/dt = −p/τ.
        let oblique = format!("[0.6*{b0}, 0.8*{b0}, 0]");
        cooling.push(-order_of(&oblique, "heating: -p/0.2", |state| {
            state.p - (-5.0_f64 / 3.0).exp()
        })?);
        pushing.push(-order_of(
            &format!("[0, {b0}, 0]"),
            "force: [0, 10, 0]",
            |state| state.u.y - pushed(10.0),
        )?);
    }
    for (name, orders) in [("Cooling at −p/τ", cooling), ("Uniform force", pushing)] {
        lab.measure(
            format!("{name}, σ = 1 to 1e9: least order in time"),
            -largest(orders),
        )
        .at_least(2.9);
    }
    Ok(())
}

/// A force strong enough to move the field to 0.5 c must not heat the plasma that it carries.
fn across_the_field(lab: &mut Lab) -> Result<()> {
    let mut errors = Vec::new();
    for b0 in STRENGTHS {
        let force = format!("force: [0.4*{b0}^2, -0.3*{b0}^2, 0]");
        let state = lab
            .run_yaml(&uniform(&format!("[0.6*{b0}, 0.8*{b0}, 0]"), &force, 0.1))?
            .states()[0];
        errors.push((state.p / state.rho.powf(4.0 / 3.0) - 1.0).abs());
    }
    lab.measure(
        "Force across the field, σ = 1 to 1e9: change of p/ρ^Γ",
        largest(errors),
    )
    .at_most(1e-4);
    Ok(())
}

fn in_a_twisted_field(lab: &mut Lab) -> Result<()> {
    let changes = "problem.b0=3e4 problem.shear=0 problem.noise=0 grid.cells=[24,24,24] grid.lower=[0,0,0] time.end=0.3 sources.heating=-p/0.1";
    let pressure = median(lab.run("abc-3d", changes)?.values(P));
    lab.measure("Cooling in the 3D ABC field at σ = 1e9: median p", pressure)
        .near((-1.0_f64).exp(), 0.01);
    Ok(())
}
