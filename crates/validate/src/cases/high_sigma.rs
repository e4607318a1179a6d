//! Fields that are not uniform, at any strength: the plasma's error must not grow with σ.

use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use super::{explosions, units, winds};
use crate::lab::Lab;
use crate::measure::{ADIABAT, P, largest, median, values};
use crate::trial::Trial;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    for scheme in ["weno3", "weno5"] {
        smooth_fields(lab, scheme)?;
    }
    abc_in_3d(lab)?;
    fireball(lab)?;
    winds::run(lab)?;
    units::run(lab)?;
    if !lab.is_quick() {
        walled_sheet(lab, "weno3", &[1e2, 1e4, 1e6])?;
        walled_sheet(lab, "weno5", &[1e6])?;
        tearing_near_boundaries(lab)?;
        abc_energy_budget(lab)?;
    }
    Ok(())
}

/// Runs to the end. Returns the share of its energy that the field keeps, and the plasma's gain
/// over the field's loss.
fn energy_budget(trial: &mut Trial) -> Result<(f64, f64)> {
    let start = trial.totals();
    trial.finish()?;
    let end = trial.totals();
    let gained = (end.energy_plasma - start.energy_plasma) / (start.energy_em - end.energy_em);
    Ok((end.energy_em / start.energy_em, gained))
}

/// The median p/ρ^Γ in the `rows` at the bottom and at the top of a plane.
fn adiabat_at_the_sides(trial: &Trial, rows: usize) -> f64 {
    let (plane, cells) = (trial.values(ADIABAT), rows * trial.width());
    median([&plane[..cells], &plane[plane.len() - cells..]].concat())
}

fn smooth_fields(lab: &mut Lab, scheme: &str) -> Result<()> {
    let (mut gains, mut errors) = (Vec::new(), Vec::new());
    for b0 in lab.pick(&[1e2, 1e3, 1e4, 1e5, 1e6][..], &[1e6]) {
        let field = format!("problem.b0={b0} scheme.reconstruction={scheme}");
        let mut abc = lab.start("abc", &format!("{field} grid.cells=[128,128] time.end=0.5"))?;
        gains.push(abc.plasma_gain()?.abs());
        let changes = format!("{field} grid.cells=[100,100] time.end=1");
        let pressure = lab.run("magnetic-rope", &changes)?.values(P);
        errors.extend(pressure.iter().map(|p| (p - 1.0).abs()));
    }
    let name = format!("ABC, {scheme}, b0 up to 1e6: plasma energy gained by t = 0.5");
    lab.measure(name, largest(gains)).at_most(0.03);
    let name = format!("Rope, {scheme}, b0 up to 1e6: largest error in p at t = 1");
    let rope = lab.measure(name, largest(errors)).at_most(0.08);
    if scheme == "weno5" {
        // The error lies at the kink of the field at the rope's edge, and is the same at any b0.
        rope.known_miss(0.0..=0.12);
    }
    Ok(())
}

fn abc_in_3d(lab: &mut Lab) -> Result<()> {
    let at_rest = "grid.cells=[24,24,24] grid.lower=[0,0,0] problem.shear=0 problem.noise=0";
    let mut nulls = lab.start("abc-3d", &format!("{at_rest} problem.b0=1e6 time.end=0.3"))?;
    let gain = nulls.plasma_gain()?.abs();
    lab.measure(
        "3D ABC at rest, b0 = 1e6: plasma energy gained, nulls included",
        gain,
    )
    .at_most(0.003);

    // The shear flow needs two wavelengths to be periodic.
    let one_wavelength = "grid.cells=[40,40,40] grid.lower=[0,0,0] problem.shear=0";
    let grid = lab.pick("grid.cells=[80,80,80]", one_wavelength);
    let trial = lab.run("abc-3d", &format!("{grid} problem.b0=1e4 time.end=0.4"))?;
    let adiabat = median(values(&trial.states(), ADIABAT));
    lab.measure("3D ABC, b0 = 1e4: median p/ρ^Γ at t = 0.4", adiabat)
        .near(1.0, 0.05);
    Ok(())
}

/// The explosion in a force-free field that turns with y, and so only guides the flow.
fn fireball(lab: &mut Lab) -> Result<()> {
    let reference = explosions::hydrodynamics(lab)?;
    let (mut gains, mut distances) = (Vec::new(), Vec::new());
    for b0 in lab.pick(&[30.0, 1e3, 1e5][..], &[1e5]) {
        let mut trial = lab.start_yaml(&format!(
            r#"
problem:
  type: formula
  constants: {{b0: {b0}, hot: "(1 - tanh((hypot(x, y) - 0.9)/0.03))/2"}}
  rho: 1e-4 + 0.0099*hot
  p: 3e-5 + (1 - 3e-5)*hot
  b: [b0*cos(pi*y/6), 0, b0*sin(pi*y/6)]
grid: {{cells: [100, 100], lower: -6, upper: 6, boundary: [outflow, periodic]}}
time: {{end: 4}}"#
        ))?;
        gains.push(trial.plasma_gain()?.abs());
        distances.push(explosions::distance_from(&reference, &trial));
        if *b0 == 1e5 {
            let map = trial.map(
                "Fireball in a sheared field",
                Axis::log("p"),
                &trial.values(P),
            );
            lab.draw("high-sigma", map);
        }
    }
    let name = "Fireball in a sheared field, b0 up to 1e5";
    lab.measure(format!("{name}: change of plasma energy"), largest(gains))
        .at_most(5e-4);
    lab.measure(format!("{name}: ρ against 1D, L1"), largest(distances))
        .at_most(0.08);
    Ok(())
}

/// The tutorial's current sheet, whose field must evolve alike at any strength.
fn walled_sheet(lab: &mut Lab, scheme: &str, strengths: &[f64]) -> Result<()> {
    let mut weakest = None;
    for &b0 in strengths {
        let mut trial = lab.start_yaml(&format!(
            r"
problem:
  type: formula
  constants: {{b0: {b0}, w: 0.025}}
  rho: 1
  p: 1
  a: [-b0*w*atan(sinh(y/w)), 0, b0*w*(logcosh(y/w) + 0.5*cos(pi*x)*exp(-(y/0.1)^2))]
grid: {{cells: [128, 64], lower: [-1, -0.5], upper: [1, 0.5], boundary: [periodic, reflect]}}
scheme: {{reconstruction: {scheme}}}
time: {{end: 5}}"
        ))?;
        let start = trial.totals();
        trial.run_to(3.0)?;
        let kept_early = trial.totals().energy_em / start.energy_em;
        trial.finish()?;
        let end = trial.totals();
        let kept = end.energy_em / start.energy_em;
        let gained = (end.energy_plasma - start.energy_plasma) / (start.energy_em - end.energy_em);
        let name = format!("Sheet between walls, {scheme}, b0 = {b0:e}");
        if let Some((weakest_early, weakest)) = weakest {
            lab.measure(
                format!("{name}: share of field energy kept at t = 3"),
                kept_early,
            )
            .near(weakest_early, 0.002);
            // A second plasmoid then grows from noise, sooner or later by chance.
            lab.measure(format!("{name}: share of field energy kept"), kept)
                .near(weakest, 0.002)
                .known_miss(0.92 * weakest..=1.01 * weakest);
        }
        weakest.get_or_insert((kept_early, kept));
        lab.measure(format!("{name}: plasma's gain over field's loss"), gained)
            .near(1.0, 0.03);
        let adiabat = adiabat_at_the_sides(&trial, 4);
        lab.measure(format!("{name}: p/ρ^Γ at the walls"), adiabat)
            .near(1.0, 0.01);
        if b0 == 1e6 {
            let map = trial.map_with_field_lines(&name, Axis::log("p"), &trial.values(P));
            lab.draw("high-sigma", map);
        }
    }
    Ok(())
}

fn tearing_near_boundaries(lab: &mut Lab) -> Result<()> {
    let low_box = "problem.width=0.02 problem.modes=[1,5] problem.amplitude=1e-3 \
        grid.cells=[160,80] grid.lower=[-1,-0.5] grid.upper=[1,0.5] time.end=6";
    for b0 in [500.0, 5e4] {
        let trial = lab.run("tearing", &format!("{low_box} problem.b0={b0}"))?;
        let name = format!("Tearing, b0 = {b0}: p/ρ^Γ beside near outflow sides");
        lab.measure(name, adiabat_at_the_sides(&trial, 12))
            .near(1.0, 0.01);
    }
    Ok(())
}

fn abc_energy_budget(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.start("abc", "grid.cells=[128,128] time.end=6")?;
    let start = trial.totals().energy_total;
    let (_, gained) = energy_budget(&mut trial)?;
    lab.measure("ABC, 128², t = 6: plasma's gain over field's loss", gained)
        .between(0.9, 1.1);
    let end = trial.totals();
    let unaccounted = (end.energy_total + end.energy_lost) / start - 1.0;
    lab.measure(
        "The same: energy that `energy_lost` leaves unexplained",
        unaccounted.abs(),
    )
    .at_most(1e-12);
    Ok(())
}
