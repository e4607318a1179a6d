//! Lundquist's rope: carried across the grid, and left at rest to show anisotropic resistivity.

use splitmhd_fields::Field;
use splitmhd_plot::Axis;
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, largest, order};

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let moving = lab.run("magnetic-rope", "")?;
    let pressure = moving.values(P);
    let worst = largest(pressure.iter().map(|p| (p - 1.0).abs()));
    lab.measure("Moving, 200², t = 5: largest error in p", worst)
        .paper(0.08)
        .at_most(0.08);
    lab.count_warnings("Moving", &moving, 0);
    // The kink in the field at the rope's edge allows second order at best.
    let coarse = lab.run("magnetic-rope", "grid.cells=[100,100]")?;
    lab.measure(
        "Moving: order of L1(B), 100² to 200²",
        order(coarse.field_error(), moving.field_error()),
    )
    .at_least(1.5);
    lab.draw(
        "magnetic-rope",
        moving.map_with_field_lines("Moving rope", Axis::linear("p"), &pressure),
    );

    let (cells, end) = lab.pick((200, 10), (100, 4));
    // The pattern is that of the paper's own flux.
    let changes =
        format!("scheme.riemann=hll problem.speed=0 grid.cells=[{cells},{cells}] time.end={end}");
    let resting = lab.run("magnetic-rope", &changes)?;
    // The entropy starts at zero.
    let (points, entropy) = (resting.positions(), resting.field(Field::Entropy));
    let harmonic = |m: f64| -> f64 {
        points
            .iter()
            .zip(&entropy)
            .map(|(point, s)| s * (m * point.y.atan2(point.x)).cos())
            .sum()
    };
    // The paper gives no figure, only that the entropy peaks along the axes: this part is positive.
    lab.measure(
        format!("At rest, {cells}²: cos 4θ part of the entropy gain"),
        2.0 * harmonic(4.0) / harmonic(0.0),
    )
    .at_least(0.05);
    let others = largest([1.0, 2.0, 3.0, 5.0, 6.0, 7.0, 8.0].map(|m| harmonic(m).abs()));
    lab.measure(
        "At rest: the largest other harmonic over that one",
        others / harmonic(4.0).abs(),
    )
    .at_most(1.0);
    lab.draw(
        "magnetic-rope",
        resting.map("Rope at rest", Axis::linear("entropy"), &entropy),
    );
    Ok(())
}
