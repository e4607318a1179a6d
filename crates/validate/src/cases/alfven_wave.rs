//! The paper's convergence study.

use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BY, P, Quantity, RHO, order};

const QUANTITIES: [(&str, Quantity); 3] = [("By", BY), ("ρ", RHO), ("p", P)];

/// Cells, and the paper's L1 errors in By, ρ and p.
const PAPER: [(usize, [f64; 3]); 5] = [
    (20, [0.358e-1, 0.388, 0.107e1]),
    (40, [0.307e-2, 0.572e-1, 0.133]),
    (80, [0.355e-3, 0.755e-2, 0.171e-1]),
    (160, [0.447e-4, 0.950e-3, 0.214e-2]),
    (320, [0.536e-5, 0.119e-3, 0.268e-3]),
];

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    convergence_table(lab)?;
    growth_with_sigma(lab)?;
    other_directions(lab)?;
    let too_fast = lab.run("alfven-wave", "problem.b0=500 grid.cells=[80]")?;
    lab.count_warnings("γ = 230 on 80 cells", &too_fast, 1);
    let trial = lab.run("alfven-wave", "")?;
    lab.count_warnings("The preset", &trial, 0);
    lab.draw(
        "alfven-wave",
        trial.against_exact("Alfvén wave on 40 cells", "By", BY),
    );
    Ok(())
}

fn errors(lab: &Lab, changes: &str) -> Result<[f64; 3]> {
    let trial = lab.run("alfven-wave", changes)?;
    Ok(QUANTITIES.map(|(_, quantity)| trial.error(quantity)))
}

fn convergence_table(lab: &mut Lab) -> Result<()> {
    let mut ours = Vec::new();
    for (cells, _) in PAPER {
        ours.push(errors(lab, &format!("grid.cells=[{cells}]"))?);
    }
    let cells = PAPER.map(|(cells, _)| cells as f64);
    let mut plot =
        LinePlot::new(Axis::log("cells"), Axis::log("L1 error")).title("Alfvén wave: convergence");
    for (column, (name, _)) in QUANTITIES.into_iter().enumerate() {
        let ours: Vec<f64> = ours.iter().map(|row| row[column]).collect();
        let paper = PAPER.map(|(_, row)| row[column]);
        for ((cells, &ours), paper) in cells.iter().zip(&ours).zip(paper) {
            lab.measure(format!("L1({name}), {cells} cells"), ours)
                .paper(paper)
                .at_most(1.25 * paper);
        }
        plot = plot
            .series(Series::line(format!("{name}, paper"), &cells, &paper).colour(column))
            .series(Series::markers(name, &cells, &ours).colour(column));
    }
    lab.draw("alfven-wave", plot);
    Ok(())
}

fn growth_with_sigma(lab: &mut Lab) -> Result<()> {
    let weak = errors(lab, "grid.cells=[320] problem.b0=50")?;
    let strong = errors(lab, "grid.cells=[320] problem.b0=500")?;
    for (column, power) in [0.5, 1.0, 1.0].into_iter().enumerate() {
        let ours = (strong[column] / weak[column]).ln() / 100f64.ln();
        let name = QUANTITIES[column].0;
        lab.measure(
            format!("Power of σ in L1({name}), from σ = 545 to 54500"),
            ours,
        )
        .near_paper(power, 0.1);
    }
    Ok(())
}

fn other_directions(lab: &mut Lab) -> Result<()> {
    let box_3d = "grid.lower=[0,0,0] grid.upper=[2,2,2] grid.boundary=[periodic,periodic,periodic]";
    let directions = [
        ("x", "[N,8,8]", "[1,0,0]", 40),
        ("y", "[8,N,8]", "[0,1,0]", 40),
        ("z", "[8,8,N]", "[0,0,1]", 40),
        ("the 3D diagonal", "[N,N,N]", "[1,1,1]", lab.pick(32, 24)),
    ];
    for (name, shape, waves, coarse) in directions {
        let error = |cells: usize| -> Result<f64> {
            let grid = shape.replace('N', &cells.to_string());
            let changes = format!(
                "{box_3d} grid.cells={grid} problem.waves={waves} scheme.cfl=0.3 time.end=0.5"
            );
            let trial = lab.run("alfven-wave", &changes)?;
            Ok(trial.field_error())
        };
        let ours = order(error(coarse)?, error(2 * coarse)?);
        lab.measure(
            format!(
                "Order of L1(B) along {name}, {coarse} to {} cells",
                2 * coarse
            ),
            ours,
        )
        .paper(3.0)
        .at_least(2.8);
    }
    Ok(())
}
