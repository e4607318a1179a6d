//! Sheets that tear and nulls that collapse, away from the presets' grids and fields.

use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{ADIABAT, P, RHO, largest};

/// A sheet two cells wide between open sides that are near, so that it tears soon.
const SMALL_SHEET: &str = "problem.width=0.02 problem.amplitude=1e-3 problem.modes=[1,5] \
    grid.cells=[100,100] grid.lower=-0.5 grid.upper=0.5";

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    centred_nulls(lab)?;
    coarse_abc(lab)?;
    papers_rule(lab)?;
    if !lab.is_quick() {
        odd_rows(lab)?;
        guide_fields(lab)?;
        cold_inflow(lab)?;
        density_holes(lab, "hll", 2.0)?;
        // A regression pin. This flux leaves thin cavities along separatrices, with weno3 too.
        density_holes(lab, "aligned", 4.0)?;
        turbulence(lab)?;
    }
    Ok(())
}

/// With 8 times an odd number of cells, the nulls of the 3D ABC field lie on the cells' centres.
fn centred_nulls(lab: &mut Lab) -> Result<()> {
    let moved = "grid.lower=-0.996 grid.upper=1.004";
    let grids = [(40, ""), (40, moved), (56, ""), (72, "")];
    let mut gains = Vec::new();
    for (n, place) in lab.pick(&grids[..], &grids[..2]) {
        let changes = format!("problem.b0=1e4 grid.cells=[{n},{n},{n}] {place} time.end=0.15");
        gains.push(lab.start("abc-3d", &changes)?.plasma_gain()?.abs());
    }
    let name = "3D ABC, b0 = 1e4, nulls on and near the cells' centres: plasma energy gained";
    lab.measure(name, largest(gains)).at_most(0.03);
    Ok(())
}

fn coarse_abc(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.run("abc", "grid.cells=[64,64] problem.b0=1e4 time.end=6")?;
    let name = "ABC, 64², b0 = 1e4, t = 6";
    lab.measure(format!("{name}: the plasma's share"), trial.plasma_share())
        .between(0.8, 1.1);
    lab.measure(
        format!("{name}: repaired cells"),
        trial.totals().repaired_cells as f64,
    )
    .at_most(0.0);
    Ok(())
}

/// The paper's transfer makes energy at a null on a cell's centre, and with α_e = 1 it loses most.
fn papers_rule(lab: &mut Lab) -> Result<()> {
    for (name, changes) in [
        ("The paper's transfer on 501 cells", "grid.cells=[501]"),
        ("No transfer", "scheme.heating_threshold=1"),
    ] {
        let mut trial = lab.run(
            "harris-sheet",
            &format!("scheme.heating=threshold {changes}"),
        )?;
        lab.measure(format!("{name}: the plasma's share"), trial.plasma_share());
        lab.count_warnings(name, &trial, 1);
    }
    Ok(())
}

fn odd_rows(lab: &mut Lab) -> Result<()> {
    let odd = "grid.cells=[100,101] grid.lower=[-0.5,-0.505] grid.upper=[0.5,0.505]";
    let mut peaks = Vec::new();
    for (rows, grid) in [(100, ""), (101, odd)] {
        let mut trial = lab.run("tearing", &format!("{SMALL_SHEET} {grid} time.end=4"))?;
        let name = format!("Tearing on {rows} rows");
        lab.measure(format!("{name}: the plasma's share"), trial.plasma_share())
            .near(1.0, 0.03);
        peaks.push(trial.totals().max_abs_by);
        let map = trial.map_with_field_lines(&name, Axis::log("p"), &trial.values(P));
        lab.draw("reconnection", map);
    }
    lab.measure(
        "Largest By at t = 4, on 101 rows over 100",
        peaks[1] / peaks[0],
    )
    .between(1.0 / 1.5, 1.5);
    Ok(())
}

fn guide_fields(lab: &mut Lab) -> Result<()> {
    for (guide, cfl) in [(0.5, 0.5), (1.0, 0.5), (1.0, 0.2), (2.0, 0.5), (5.0, 0.5)] {
        let mut trial = lab.run_yaml(&format!(
            "
problem:
  type: formula
  constants: {{b0: 500, w: 0.02, k: 2*pi, f: tanh(sin(k*y)/(k*w))/tanh(1/(k*w))}}
  rho: 1
  p: 1
  b: [b0*f, 0.03*b0*sin(k*x), b0*sqrt({guide}^2 + 1 - f^2)]
grid: {{cells: [96, 96], lower: 0, upper: 1, boundary: periodic}}
scheme: {{cfl: {cfl}}}
time: {{end: 12}}"
        ))?;
        let name = format!("Guide field {guide}, cfl {cfl}");
        let (least, most) = if guide <= 1.0 {
            (0.95, 1.05)
        } else {
            (0.8, 1.1)
        };
        lab.measure(format!("{name}: the plasma's share"), trial.plasma_share())
            .between(least, most);
        if guide == 2.0 {
            let map = trial.map_with_field_lines(&name, Axis::log("p"), &trial.values(P));
            lab.draw("reconnection", map);
        }
    }
    Ok(())
}

fn cold_inflow(lab: &mut Lab) -> Result<()> {
    let cold = "problem.b0=10 problem.p=1e-4 time.end=6";
    let trial = lab.run("tearing", &format!("{SMALL_SHEET} {cold}"))?;
    let (plane, cells) = (trial.values(ADIABAT), 4 * trial.width());
    let sides = plane[..cells].iter().chain(&plane[plane.len() - cells..]);
    let name = "Cold tearing at σ = 100: largest growth of p/ρ^Γ at the open sides";
    lab.measure(name, largest(sides.map(|adiabat| adiabat / 1e-4)))
        .between(0.5, 2.0);
    Ok(())
}

/// A hole is a cell far thinner than both of its neighbours along an axis.
fn density_holes(lab: &mut Lab, flux: &str, deepest: f64) -> Result<()> {
    let changes =
        format!("{SMALL_SHEET} scheme.reconstruction=weno5 scheme.riemann={flux} time.end=6");
    let trial = lab.run("tearing", &changes)?;
    let side = &trial.values(ADIABAT)[..4 * trial.width()];
    let name = format!("Tearing with weno5 and {flux}: largest p/ρ^Γ at an open side");
    lab.measure(name, largest(side.iter().copied()))
        .near(1.0, 0.05);
    let (rho, width) = (&trial.values(RHO), trial.width());
    let depths = (width..rho.len() - width)
        .flat_map(|cell| [1, width].map(|step| rho[cell - step].min(rho[cell + step]) / rho[cell]));
    lab.measure("The same: depth of the deepest hole in ρ", largest(depths))
        .at_most(deepest);
    Ok(())
}

fn turbulence(lab: &mut Lab) -> Result<()> {
    let mut trial = lab.run_yaml(
        "
problem:
  type: formula
  constants:
    k: 2*pi
    short: (sin(k*(x + 2*y + z) + 0.3) + sin(k*(2*x - y - z) + 1.7))/sqrt(5)
    middle: (sin(k*(x + y - z) + 5.3) + sin(k*(x - y + z) + 0.9))/sqrt(2)
    long: sin(k*(x + z) + 2.2) + sin(k*(y - z) + 3.6)
  rho: 1
  p: 1
  a: [0, 100*x, 100*(short + middle + long)/(sqrt(3)*k)]
grid: {cells: [40, 40, 40], lower: 0, upper: 1, boundary: periodic}
time: {end: 1}",
    )?;
    let name = "Decaying turbulence, 40³, σ = 3000";
    lab.measure(format!("{name}: the plasma's share"), trial.plasma_share())
        .between(0.8, 1.1);
    lab.measure(
        format!("{name}: repaired cells"),
        trial.totals().repaired_cells as f64,
    );
    Ok(())
}
