//! Lundquist's rope: carried across the grid, and left at rest to show anisotropic resistivity.

use splitmhd_plot::Axis;

use crate::error::Result;
use crate::fields::Field;
use crate::validate::lab::Lab;
use crate::validate::measure::{BZ, P, largest};

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let moving = lab.run("magnetic-rope", "")?;
    let pressure = moving.values(P);
    let worst = largest(pressure.iter().map(|p| (p - 1.0).abs()));
    lab.measure("Moving, 200², t = 5: largest error in p", worst)
        .paper(0.08)
        .at_most(0.08);
    lab.measure("Moving: L1(Bz) over b0", moving.error(BZ) / 100.0)
        .at_most(1e-3);
    lab.draw(
        "magnetic-rope",
        moving.map_with_field_lines("Moving rope", Axis::linear("p"), &pressure),
    );

    let (cells, end) = lab.pick((200, 10), (100, 4));
    let changes = format!("problem.speed=0 grid.cells=[{cells},{cells}] time.end={end}");
    let resting = lab.run("magnetic-rope", &changes)?;
    // The entropy starts at zero. The ring leaves out the kink in the field at the rope's edge.
    let entropy = resting.field(Field::Entropy);
    let ring = resting.positions().into_iter().zip(&entropy);
    let ring: Vec<_> = ring
        .filter(|(point, _)| (0.2..0.8).contains(&point.norm()))
        .collect();
    let harmonic = |m: f64| -> f64 {
        ring.iter()
            .map(|(point, s)| *s * (m * point.y.atan2(point.x)).cos())
            .sum()
    };
    // The paper's resistivity goes as 1 + cos(4θ) / 3; it gives no figure for the entropy.
    lab.measure(
        format!("At rest, {cells}²: cos 4θ part of the entropy gain"),
        2.0 * harmonic(4.0) / harmonic(0.0),
    )
    .between(1.0 / 6.0, 2.0 / 3.0);
    let others = largest([1.0, 2.0, 3.0, 5.0, 6.0, 7.0, 8.0].map(|m| harmonic(m).abs()));
    lab.measure(
        "At rest: the largest other harmonic over that one",
        others / harmonic(4.0).abs(),
    )
    .at_most(0.2);
    lab.draw(
        "magnetic-rope",
        resting.map("Rope at rest", Axis::linear("entropy"), &entropy),
    );
    Ok(())
}
