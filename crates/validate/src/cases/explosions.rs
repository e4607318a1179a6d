//! Cylindrical explosions, against standard mode in weak fields and hydrodynamics in strong ones.

use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BX, RHO, coarsen, relative_l1};
use crate::trial::Trial;

/// Cells of the one-dimensional reference, which is averaged down to the grid under test.
const REFERENCE_CELLS: usize = 3200;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let reference = hydrodynamics(lab)?;
    let cells = lab.pick(400, 200);
    for &b0 in lab.pick(&[0.01, 0.1][..], &[0.1]) {
        against_standard_mode(lab, b0, cells)?;
    }
    if !lab.is_quick() {
        explode(lab, 1.0, cells)?;
    }
    for &(b0, cells) in lab.pick(&[(1e3, 200), (1e3, 400), (1e4, 400)][..], &[(1e3, 200)]) {
        let trial = explode(lab, b0, cells)?;
        let name = format!("b0 = {b0}, {cells}²: ρ on y = 0 against 1D hydrodynamics, L1");
        lab.measure(name, distance_from(&reference, &trial))
            .at_most(0.06);
        let x = trial.centres(0);
        let plot = LinePlot::new(Axis::linear("x"), Axis::log("ρ"))
            .title(format!("Explosion with b0 = {b0} on {cells}², y = 0"))
            .series(
                Series::line(
                    "1D, no field",
                    &x,
                    &coarsen(&reference, REFERENCE_CELLS, REFERENCE_CELLS / cells),
                )
                .black(),
            )
            .series(Series::markers("2D", &x, &trial.middle_row(RHO)));
        lab.draw("explosion-cuts", plot);
    }

    let standard = lab.run(
        "blast",
        &format!("{} scheme.mode=standard", changes(1.0, cells)),
    );
    let is_refused = standard.is_err_and(|error| error.to_string().contains("split"));
    lab.measure(
        "Standard mode at b0 = 1 stops and points to split mode (1 = yes)",
        f64::from(u8::from(is_refused)),
    )
    .paper(1.0)
    .at_least(1.0);
    Ok(())
}

pub(super) fn changes(b0: f64, cells: usize) -> String {
    format!("problem.b0={b0} grid.cells=[{cells},{cells}]")
}

/// The density of a planar explosion with no field. A strong field confines the flow to the same.
pub(super) fn hydrodynamics(lab: &Lab) -> Result<Vec<f64>> {
    let line = format!(
        "grid.cells=[{REFERENCE_CELLS}] grid.lower=[-6] grid.upper=[6] grid.boundary=[outflow]"
    );
    let trial = lab.run(
        "blast",
        &format!("{line} problem.b0=0 scheme.mode=standard"),
    )?;
    Ok(trial.values(RHO))
}

/// The relative L1 distance of ρ on y = 0 from [`hydrodynamics`].
pub(super) fn distance_from(reference: &[f64], trial: &Trial) -> f64 {
    let reference = coarsen(reference, REFERENCE_CELLS, REFERENCE_CELLS / trial.width());
    relative_l1(&trial.middle_row(RHO), &reference)
}

fn explode<'a>(lab: &mut Lab<'a>, b0: f64, cells: usize) -> Result<Trial<'a>> {
    let mut trial = lab.start("blast", &changes(b0, cells))?;
    let mass = trial.totals().mass;
    trial.finish()?;
    let end = trial.totals();
    let name = format!("b0 = {b0}, {cells}²");
    lab.measure(format!("{name}: repaired cells"), end.repaired_cells as f64)
        .at_most(0.0);
    lab.count_warnings(&name, &trial, 0);
    // In weaker fields the light-speed precursor carries a trace of mass out of the box.
    if b0 >= 1e3 {
        lab.measure(
            format!("{name}: relative change of mass"),
            (end.mass / mass - 1.0).abs(),
        )
        .at_most(1e-12);
    }
    let map = trial.map_with_field_lines(&name, Axis::log("ρ"), &trial.values(RHO));
    lab.draw("explosions", map);
    Ok(trial)
}

fn against_standard_mode(lab: &mut Lab, b0: f64, cells: usize) -> Result<()> {
    let split = explode(lab, b0, cells)?;
    let standard = lab.run(
        "blast",
        &format!("{} scheme.mode=standard", changes(b0, cells)),
    )?;
    for (name, quantity) in [("ρ", RHO), ("Bx", BX)] {
        let distance = relative_l1(&split.values(quantity), &standard.values(quantity));
        // The modes differ in thin layers beside the contact, so the limit goes with the cell size.
        lab.measure(
            format!("b0 = {b0}, {cells}²: {name} against standard mode, L1"),
            distance,
        )
        .at_most(0.03 * 400.0 / cells as f64);
    }
    let y = split.centres(1);
    let plot = LinePlot::new(Axis::linear("y"), Axis::linear("Bx"))
        .title(format!("Explosion with b0 = {b0}, x = 0"))
        .series(Series::line("standard", &y, &standard.middle_column(BX)).black())
        .series(Series::markers("split", &y, &split.middle_column(BX)));
    lab.draw("explosion-cuts", plot);
    Ok(())
}
