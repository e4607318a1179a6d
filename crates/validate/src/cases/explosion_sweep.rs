//! Explosions finish untended at any field strength and direction, in 2D and 3D.

use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::RHO;

const PLANE: (&str, &str) = ("blast", "[200,200]");
const CUBE: (&str, &str) = ("blast-3d", "[64,64,64]");

/// A grid, the field's direction, and its strengths.
type Sweep = ((&'static str, &'static str), &'static str, &'static [f64]);

const FULL: &[Sweep] = &[
    (
        PLANE,
        "[1,0,0]",
        &[0.01, 0.1, 1.0, 10.0, 100.0, 1e3, 1e4, 1e5],
    ),
    (
        PLANE,
        "[2,1,0]",
        &[0.01, 0.1, 1.0, 10.0, 100.0, 1e3, 1e4, 1e5],
    ),
    (CUBE, "[1,0,0]", &[0.01, 0.1, 1.0, 1e3, 1e5]),
    (CUBE, "[3,2,1]", &[0.01, 0.1, 1.0, 1e3, 1e5]),
];
const QUICK: &[Sweep] = &[
    (PLANE, "[2,1,0]", &[1e5]),
    (("blast-3d", "[40,40,40]"), "[3,2,1]", &[1e3]),
];

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut table = "cells,field_direction,b0,retried_cells,repaired_cells\n".to_owned();
    for &((preset, cells), direction, strengths) in lab.pick(FULL, QUICK) {
        let (mut failed, mut repaired) = (0.0, 0.0);
        for &b0 in strengths {
            let changes =
                format!("grid.cells={cells} problem.field_direction={direction} problem.b0={b0}");
            let mut trial = lab.start(preset, &changes)?;
            if let Err(error) = trial.finish() {
                log::warn!("{changes}: {error}");
                failed += 1.0;
                continue;
            }
            let end = trial.totals();
            repaired += end.repaired_cells as f64;
            table += &format!(
                "\"{cells}\",\"{direction}\",{b0},{},{}\n",
                end.retried_cells, end.repaired_cells
            );
            if (preset, direction, b0) == ("blast", "[2,1,0]", 1e5) {
                let map = trial.map_with_field_lines(
                    "Oblique field, b0 = 1e5",
                    Axis::log("ρ"),
                    &trial.values(RHO),
                );
                lab.draw("explosion-oblique", map);
            }
        }
        let name = format!("{cells}, field along {direction}");
        lab.measure(
            format!("{name}: runs that stop, of {}", strengths.len()),
            failed,
        )
        .at_most(0.0);
        lab.measure(format!("{name}: repaired cells in all"), repaired)
            .at_most(0.0);
    }
    lab.findings.tables.push(("explosion-sweep.csv", table));
    Ok(())
}
