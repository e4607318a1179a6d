//! Every kind of side, beside a field or an atmosphere that is not uniform.

use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BZ, largest, mean, order};
use crate::trial::Trial;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    beside_conductors(lab)?;
    inside_open_sides(lab)?;
    outgoing_pulses(lab)?;
    beside_symmetries(lab)?;
    atmospheres(lab)?;
    sheared_arcade(lab)
}

/// The largest |p/p(0) − 1| at the end of a run.
fn pressure_change(trial: &mut Trial) -> Result<f64> {
    let start = trial.states();
    trial.finish()?;
    Ok(largest(
        (trial.states().iter().zip(start)).map(|(end, start)| (end.p / start.p - 1.0).abs()),
    ))
}

/// Σ|B| normal to the lower side along `axis`, in the layer of cells beside it.
fn flux_through_side(trial: &Trial, axis: usize) -> f64 {
    let side = trial.centres(axis)[0];
    let cells = trial.positions().into_iter().zip(trial.states());
    let layer = cells.filter(|(at, _)| at.to_array()[axis] == side);
    layer.map(|(_, state)| state.b.to_array()[axis].abs()).sum()
}

/// Fields without current, at σ = 1e6 on the wall, for ten crossings of the box.
fn beside_conductors(lab: &mut Lab) -> Result<()> {
    let dipole = |n: usize| {
        format!("
problem: {{type: formula, rho: 1, p: 1, a: [0, 0, 2240*sin(theta)/r^2]}}
grid: {{coordinates: spherical, cells: [{n}, {n}], lower: [1, 0], upper: [5, pi], spacing: [log, uniform], boundary: [[conductor, fixed], axis]}}
scheme: {{reconstruction: weno5}}
time: {{end: 40}}")
    };
    let arcade = |n: usize| {
        format!(
            "
problem: {{type: formula, rho: 1, p: 1, b: [2240*cos(x)*exp(-y), -2240*sin(x)*exp(-y), 0]}}
grid: {{cells: [{}, {n}], lower: 0, upper: [2*pi, 3], boundary: [periodic, [conductor, fixed]]}}
time: {{end: 30}}",
            2 * n + 1
        )
    };
    let arcade_3d = |n: usize| {
        format!("
problem:
  type: formula
  constants: {{f: 2240*exp(-sqrt(2)*y)}}
  rho: 1
  p: 1
  b: [f*cos(x)*sin(z), -sqrt(2)*f*sin(x)*sin(z), f*sin(x)*cos(z)]
grid: {{cells: [{n}, {n}, {n}], lower: [-pi/2, 0, -pi/2], upper: [pi/2, 2, pi/2], boundary: [reflect, [conductor, fixed], reflect]}}
scheme: {{reconstruction: weno5}}
time: {{end: 20}}")
    };
    type Config<'a> = &'a dyn Fn(usize) -> String;
    let cases: [(&str, Config<'_>, usize, [usize; 2]); 3] = [
        ("Dipole", &dipole, 0, lab.pick([32, 64], [16, 32])),
        ("Arcade", &arcade, 1, lab.pick([32, 64], [16, 32])),
        ("3D arcade", &arcade_3d, 1, lab.pick([16, 32], [8, 16])),
    ];
    for (name, yaml, axis, sizes) in cases {
        let mut errors = Vec::new();
        for cells in sizes {
            let mut trial = lab.start_yaml(&yaml(cells))?;
            let flux = flux_through_side(&trial, axis);
            errors.push([
                pressure_change(&mut trial)?,
                (flux_through_side(&trial, axis) / flux - 1.0).abs(),
            ]);
        }
        let name = format!("{name} on a conductor, {} cells", sizes[1]);
        lab.measure(format!("{name}: largest change of p"), errors[1][0])
            .at_most(0.05);
        lab.measure(format!("{name}: change of the flux"), errors[1][1])
            .at_most(0.005);
        let orders = [0, 1].map(|n| order(errors[0][n], errors[1][n]));
        lab.measure(
            format!("{name}: the lesser order of the two"),
            orders[0].min(orders[1]),
        )
        .at_least(1.0);
    }
    Ok(())
}

fn inside_open_sides(lab: &mut Lab) -> Result<()> {
    for side in ["outflow", "outflow_only"] {
        let mut trial = lab.start_yaml(&format!("
problem: {{type: formula, rho: 1, p: 1, a: [0, 0, 1000*sin(theta)/r^2]}}
grid: {{coordinates: spherical, cells: [32, 16], lower: [1, 0], upper: [5, pi], spacing: [log, uniform], boundary: [[fixed, {side}], axis]}}
time: {{end: 100}}"))?;
        let start = trial.totals();
        trial.finish()?;
        let end = trial.totals();
        lab.measure(
            format!("Dipole inside {side}: share of its energy at t = 100"),
            end.energy_em / start.energy_em,
        )
        .near(1.0, 0.02);
        let mass = lab.measure(
            format!("Dipole inside {side}: share of its mass"),
            end.mass / start.mass,
        );
        // Truncation errors stir the plasma, and a one-way side keeps back what would return.
        if side == "outflow" {
            mass.near(1.0, 0.1)
        } else {
            mass.at_most(1.0)
        };
    }
    let mut arcade = lab.start_yaml(
        "
problem: {type: formula, rho: 1, p: 1, b: [1000*cos(x)*exp(-y), -1000*sin(x)*exp(-y), 0]}
grid: {cells: [48, 24], lower: 0, upper: [2*pi, 3], boundary: [periodic, [conductor, outflow]]}
time: {end: 100}",
    )?;
    let start = arcade.totals();
    arcade.finish()?;
    let end = arcade.totals();
    lab.measure(
        "Arcade under an open top: share of its energy",
        end.energy_em / start.energy_em,
    )
    .near(1.0, 0.02);
    lab.measure(
        "Arcade under an open top: share of its mass",
        end.mass / start.mass,
    )
    .near(1.0, 0.1);

    let monopole = lab.run_yaml(
        "
problem: {type: formula, rho: 1, p: 0.01, b: [4.5/r^2, 0, 0]}
grid: {coordinates: spherical, cells: [64], lower: 3, upper: 100, spacing: log, boundary: outflow}
time: {end: 600}",
    )?;
    let flux = monopole.states()[0].b.x * monopole.centres(0)[0].powi(2);
    lab.measure("Monopole at an inner open side: r²Br at t = 600", flux)
        .near(4.5, 0.01);
    Ok(())
}

/// What a fast pulse leaves behind when it has gone through an open side, over its amplitude.
fn outgoing_pulses(lab: &mut Lab) -> Result<()> {
    // The bounds are regression pins: what a copy of the last cell leaves.
    for (name, coordinates, background, falling, bound) in [
        ("plane", "cartesian", "1", "1", 0.0362),
        ("cylindrical", "cylindrical", "1", "sqrt(4/r)", 0.069),
    ] {
        let x = if coordinates == "cartesian" { "x" } else { "r" };
        let trial = lab.run_yaml(&format!(
            "
problem:
  type: formula
  constants: {{pulse: 0.01*{falling}*exp(-(({x} - 6)/0.4)^2)}}
  rho: 1
  p: 1
  v: [pulse, 0, 0]
  b: [0, 0, 1000*({background} + pulse)]
grid: {{coordinates: {coordinates}, cells: [160], lower: 4, upper: 8, boundary: [[fixed, outflow]]}}
time: {{end: 4}}"
        ))?;
        let left = trial
            .values(BZ)
            .into_iter()
            .map(|b| (b - 1000.0).abs() / 10.0);
        lab.measure(
            format!("A {name} pulse through an open side: what is left"),
            largest(left),
        )
        .at_most(bound);
    }
    let alfven = lab.run_yaml("
problem:
  type: formula
  constants: {pulse: 0.01*sin(theta)*exp(-((r - 6)/0.4)^2)}
  rho: 1
  p: 1
  v: [0, 0, -pulse*r/6]
  b: [36000/r^2, 0, 6000*pulse/r]
grid: {coordinates: spherical, cells: [160, 16], lower: [4, 0], upper: [8, pi], boundary: [[fixed, outflow], axis]}
time: {end: 4}")?;
    let left = alfven.values(BZ).into_iter().map(|b| b.abs() / 10.0);
    lab.measure(
        "A spherical Alfvén pulse through an open side: what is left",
        largest(left),
    )
    .at_most(0.074);
    Ok(())
}

/// The arcade between its planes of symmetry, and a dipole's upper half.
fn beside_symmetries(lab: &mut Lab) -> Result<()> {
    let mut arcade = lab.start_yaml(
        "
problem: {type: formula, rho: 1, p: 1, b: [2240*cos(x)*exp(-y), -2240*sin(x)*exp(-y), 0]}
grid: {cells: [16, 32], lower: 0, upper: [pi/2, 3], boundary: [[mirror, reflect], fixed]}
time: {end: 30}",
    )?;
    lab.measure(
        "Arcade between mirror, reflect and fixed: largest change of p",
        pressure_change(&mut arcade)?,
    )
    .at_most(0.05);
    let mut dipole = lab.start_yaml("
problem: {type: formula, rho: 1, p: 1, a: [0, 0, 2240*sin(theta)/r^2]}
grid: {coordinates: spherical, cells: [32, 16], lower: [1, 0], upper: [5, pi/2], spacing: [log, uniform], boundary: [fixed, [axis, mirror]]}
scheme: {reconstruction: weno5}
time: {end: 40}")?;
    lab.measure(
        "Dipole between axis and mirror: largest change of p",
        pressure_change(&mut dipole)?,
    )
    .at_most(0.05);
    Ok(())
}

/// Isothermal atmospheres with 13 cells in a scale height.
fn atmospheres(lab: &mut Lab) -> Result<()> {
    for (wall, b) in [("conductor", "[100, 0, 0]"), ("reflect", "[0, 0, 0]")] {
        let mut trial = lab.start_yaml(&format!(
            "
problem: {{type: formula, rho: exp(-x/0.2), p: 0.01*exp(-x/0.2), b: {b}}}
sources: {{force: [-0.05*rho, 0, 0]}}
grid: {{cells: [64], lower: 0, upper: 1, boundary: {wall}}}
time: {{end: 100}}"
        ))?;
        let start = trial.states();
        trial.finish()?;
        let changes = (trial.states().into_iter().zip(start))
            .flat_map(|(end, start)| [end.rho / start.rho, end.p / start.p]);
        lab.measure(
            format!("Atmosphere on a {wall} wall: largest change of ρ and p"),
            largest(changes.map(|ratio| (ratio - 1.0).abs())),
        )
        .at_most(0.02);
    }
    Ok(())
}

/// The feet of an arcade move along z, in opposite directions, and stop. Each field line must then
/// end at z = ±`SHIFT` sin x. So the flux along z between the lines with their feet at x and x + dx
/// is 2 `SHIFT` sin x |By| dx, and over one arch it is π `SHIFT` B0/2.
fn sheared_arcade(lab: &mut Lab) -> Result<()> {
    const SHIFT: f64 = 0.1;
    let mut trial = lab.start_yaml(&format!(
        "
problem:
  type: formula
  constants: {{b0: 1e4, pace: '{SHIFT}*if(t < 10, sin(pi*t/10)^2/5, 0)'}}
  rho: 1
  p: 1
  b: [b0*cos(x)*cosh(3 - y)/sinh(3), -b0*sin(x)*sinh(3 - y)/sinh(3), 0]
grid:
  cells: [32, 32]
  lower: [-pi/2, 0]
  upper: [pi/2, 3]
  boundary: [reflect, [conductor, reflect]]
  wall_velocity: [0, 0, 'if(y < 1, pace*sin(x), 0)']
scheme: {{reconstruction: weno5}}
time: {{end: 50}}"
    ))?;
    for time in [10.0, 50.0] {
        trial.run_to(time)?;
        let flux = mean(&trial.values(BZ)) * 3.0 * std::f64::consts::PI;
        lab.measure(format!("Sheared arcade: flux along z at t = {time}"), flux)
            .near(std::f64::consts::FRAC_PI_2 * SHIFT * 1e4, 0.03);
    }
    Ok(())
}
