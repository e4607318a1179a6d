//! Cylindrical and spherical grids: equilibria, what they conserve, and explosions.

use splitmhd_core::Vec3;
use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, Quantity, RHO, largest, order, relative_l1};
use crate::trial::Trial;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    axial_field(lab)?;
    rotating_column(lab)?;
    conservation(lab)?;
    explosions(lab)?;
    explosion_along_the_axis(lab)
}

fn axial_field(lab: &mut Lab) -> Result<()> {
    let n = lab.pick(64, 32);
    let grids = [
        ("cylindrical", format!("coordinates: cylindrical, cells: [{n}, {n}], lower: [0, -1], upper: [2, 1]")),
        ("spherical", format!("coordinates: spherical, cells: [{n}, {n}], lower: [1, 0], upper: [4, pi], spacing: [log, uniform], boundary: [fixed, axis]")),
        ("spherical with open sides", format!("coordinates: spherical, cells: [{n}, {n}], lower: [1, 0], upper: [4, pi], spacing: [log, uniform]")),
        ("spherical from r = 0", "coordinates: spherical, cells: [16, 32], lower: 0, upper: [2, pi], boundary: [[axis, fixed], axis]".into()),
    ];
    for (name, grid) in grids {
        // σ = b0²/5.
        let trial = lab.run_yaml(&format!(
            "problem: {{type: blast, b0: sqrt(5e10), field_direction: [0, 0, 1], rho_inside: 1, p_inside: 1, rho_outside: 1, p_outside: 1}}\n\
             grid: {{{grid}}}\ntime: {{end: {}}}", lab.pick(4, 1)
        ))?;
        let states = trial.states();
        let name = format!("Axial field at σ = 1e10, {name}");
        lab.measure(
            format!("{name}: largest error in p"),
            largest(states.iter().map(|state| (state.p - 1.0).abs())),
        )
        .at_most(0.01);
        lab.measure(
            format!("{name}: largest speed"),
            largest(states.iter().map(|state| state.u.norm())),
        )
        .at_most(0.003);
    }
    Ok(())
}

/// Two steady columns, in each kind of coordinates: a hot gas that turns rigidly, and the
/// force-free field of Gold and Hoyle. R is the distance from the axis.
fn rotating_column(lab: &mut Lab) -> Result<()> {
    let geometries = [
        (
            "cylindrical",
            "R: r",
            "lower: [0, 0], upper: [2, 1], boundary: [[axis, fixed], periodic]",
            ["0, R/4, 0", "0, R*B, B"],
        ),
        (
            "spherical",
            "R: r*sin(theta)",
            "lower: [1, 0], upper: [2, pi], boundary: [fixed, axis]",
            ["0, 0, R/4", "B*cos(theta), -B*sin(theta), R*B"],
        ),
    ];
    for (geometry, radius, extent, [v, b]) in geometries {
        let columns = [
            (
                "Rotating gas",
                format!("rho: 1e-6, p: (1 - (R/4)^2)^-2, v: [{v}]"),
            ),
            (
                "Twisted field at σ = 2e9",
                format!("rho: 1, p: 1, b: [{b}]"),
            ),
        ];
        for (name, keys) in columns {
            let mut errors = Vec::new();
            for n in lab.pick([32, 64], [16, 32]) {
                let across = if geometry == "spherical" { 2 * n } else { 4 };
                let mut trial = lab.start_yaml(&format!(
                    "problem: {{type: formula, constants: {{{radius}, B: 1e5/(1 + R^2)}}, {keys}}}\n\
                     grid: {{coordinates: {geometry}, cells: [{n}, {across}], {extent}}}\ntime: {{end: 1}}"
                ))?;
                let before = trial.values(P);
                trial.finish()?;
                errors.push(relative_l1(&trial.values(P), &before));
            }
            lab.measure(format!("{name}, {geometry}: error in p"), errors[1])
                .at_most(1e-3);
            lab.measure(
                format!("{name}, {geometry}: order"),
                order(errors[0], errors[1]),
            )
            .at_least(1.8);
        }
    }
    Ok(())
}

/// An explosion off the axis, in a rotating gas between walls.
fn conservation(lab: &mut Lab) -> Result<()> {
    let grids = [
        (
            "cylindrical",
            "R: r, Z: z",
            "u: [0, R, 0], b: [0, 0.2*R, 0]",
            "lower: [0, -1], upper: [2, 1], spacing: [{type: sinh, finest: 0.04}, uniform], boundary: [[axis, reflect], periodic]",
        ),
        (
            "spherical",
            "R: r*sin(theta), Z: r*cos(theta)",
            "u: [0, 0, R], b: [0, 0, 0.2*R]",
            "lower: [0.4, 0], upper: [2, pi], spacing: [log, uniform], boundary: [reflect, axis]",
        ),
    ];
    for (geometry, place, vectors, extent) in grids {
        for mode in ["standard", "split"] {
            let mut trial = lab.start_yaml(&format!(
                "problem: {{type: formula, constants: {{{place}, hot: hypot(R - 0.7, Z - 0.2) < 0.3}}, rho: 1 + 9*hot, p: 0.1 + 10*hot, {vectors}}}\n\
                 grid: {{coordinates: {geometry}, cells: [32, 32], {extent}}}\ntime: {{end: 1.5}}\nscheme: {{mode: {mode}}}"
            ))?;
            let start = trial.totals();
            trial.finish()?;
            let (end, name) = (
                trial.totals(),
                format!("Explosion off the axis, {geometry}, {mode}"),
            );
            lab.measure(
                format!("{name}: change in mass"),
                (end.mass / start.mass - 1.0).abs(),
            )
            .at_most(1e-12);
            lab.close_budgets(&name, &start, &end);
            // The split keeps momentum, like energy, only to truncation error.
            lab.measure(
                format!("{name}: change in angular momentum"),
                (end.angular_momentum / start.angular_momentum - 1.0).abs(),
            )
            .at_most(if mode == "standard" { 1e-12 } else { 1e-3 });
        }
    }
    Ok(())
}

/// A 1D run's quantity at each of these places.
fn profile_at(line: &Trial, quantity: Quantity, places: &[f64]) -> Vec<f64> {
    let (values, grid) = (line.values(quantity), line.grid());
    let at = |&place: &f64| {
        let place = (grid.place_of(0, place) - 0.5).clamp(0.0, values.len() as f64 - 1.001);
        values[place as usize] * (1.0 - place.fract()) + values[place as usize + 1] * place.fract()
    };
    places.iter().map(at).collect()
}

fn explosions(lab: &mut Lab) -> Result<()> {
    let (n, end) = lab.pick((96, 2.0), (40, 1.0));
    let config = |grid: String| {
        format!(
            "problem: {{type: blast, b0: 0, width: 0.15, rho_outside: 1e-3, p_outside: 0.01}}\ngrid: {{lower: 0, {grid}}}\ntime: {{end: {end}}}"
        )
    };
    let size = end + 1.6;
    let line = lab.run_yaml(&config(format!(
        "coordinates: spherical, cells: [{n}], upper: {size}"
    )))?;
    let mut plot = LinePlot::new(Axis::linear("distance from the centre"), Axis::log("p"))
        .title("Spherical explosion");
    for (name, grid) in [
        (
            "2D cylindrical",
            format!(
                "coordinates: cylindrical, cells: [{n}, {n}], upper: {size}, boundary: [[axis, outflow], [reflect, outflow]]"
            ),
        ),
        (
            "2D spherical",
            format!("coordinates: spherical, cells: [{n}, 8], upper: [{size}, pi]"),
        ),
        (
            "3D Cartesian",
            format!(
                "cells: [{n}, {n}, {n}], upper: {size}, boundary: [[reflect, outflow], [reflect, outflow], [reflect, outflow]]"
            ),
        ),
    ] {
        let trial = lab.run_yaml(&config(grid))?;
        let distance = |position: &Vec3| {
            Vec3::from(trial.grid().geometry.to_cartesian(position.to_array())).norm()
        };
        let radii: Vec<f64> = trial.positions().iter().map(distance).collect();
        for (label, quantity) in [("ρ", RHO), ("p", P)] {
            let error = relative_l1(
                &trial.values(quantity),
                &profile_at(&line, quantity, &radii),
            );
            lab.measure(
                format!(
                    "Spherical explosion, {name} against 1D spherical: L1 difference in {label}"
                ),
                error,
            )
            .at_most(0.03);
        }
        plot = plot.series(Series::markers(name, &radii[..n], &trial.values(P)[..n]));
    }
    lab.draw(
        "curved",
        plot.series(Series::line("1D spherical", &line.centres(0), &line.values(P)).black()),
    );
    Ok(())
}

/// A strong field is a bundle of rigid pipes.
fn explosion_along_the_axis(lab: &mut Lab) -> Result<()> {
    let n = lab.pick(200, 100);
    let line = lab.run_yaml(&format!("problem: {{type: blast, b0: 0}}\ngrid: {{cells: [{n}], lower: 0, upper: 6, boundary: [[reflect, outflow]]}}\ntime: {{end: 4}}"))?;
    let trial = lab.run_yaml(&format!(
        "problem: {{type: blast, b0: 1000, field_direction: [0, 0, 1]}}\ntime: {{end: 4}}\n\
         grid: {{coordinates: cylindrical, cells: [{}, {n}], lower: 0, upper: [1.5, 6], boundary: [[axis, outflow], [mirror, outflow]]}}", n / 4
    ))?;
    let on_axis =
        |quantity| Vec::from_iter(trial.values(quantity).into_iter().step_by(trial.width()));
    for (label, quantity) in [("ρ", RHO), ("p", P)] {
        let error = relative_l1(&on_axis(quantity), &line.values(quantity));
        lab.measure(
            format!("b0 = 1000, on the axis against 1D hydrodynamics: L1 difference in {label}"),
            error,
        )
        .at_most(0.02);
    }
    let plot =
        LinePlot::new(Axis::linear("z"), Axis::log("p")).title("Explosion at σ = 4.5×10^{9}");
    let plot = plot.series(Series::markers(
        "on the axis",
        &line.centres(0),
        &on_axis(P),
    ));
    lab.draw(
        "curved",
        plot.series(Series::line("1D hydrodynamics", &line.centres(0), &line.values(P)).black()),
    );
    Ok(())
}
