//! Where the energy goes when numerical resistivity spreads a current sheet.

use splitmhd_fields::Field;
use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;

/// α_e, and the paper's changes in field energy, in plasma energy, and from the interaction terms.
const PAPER: [(f64, [f64; 3]); 4] = [
    (1.0, [-1.874e6, 1.098e6, 1.098e6]),
    (1e-2, [-1.315e6, 1.223e6, 0.748e6]),
    (1e-3, [-1.224e6, 1.273e6, 0.690e6]),
    (0.0, [-1.222e6, 1.294e6, 0.689e6]),
];

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut plot = LinePlot::new(Axis::linear("x"), Axis::linear("entropy ln(p/ρ^{Γ})"))
        .title("Harris sheet at t = 4.5");
    for (threshold, [field, plasma, interaction]) in PAPER {
        let changes =
            format!("scheme.heating=threshold scheme.heating_threshold={threshold} time.end=4.5");
        let mut trial = lab.start("harris-sheet", &changes)?;
        let start = trial.totals();
        trial.finish()?;
        let end = trial.totals();
        let rows = [
            (
                "change of field energy",
                end.energy_em - start.energy_em,
                field,
                0.05,
            ),
            (
                "change of plasma energy",
                end.energy_plasma - start.energy_plasma,
                plasma,
                0.05,
            ),
            (
                "heating by the interaction terms",
                end.interaction_heating,
                interaction,
                0.1,
            ),
        ];
        for (name, ours, paper, fraction) in rows {
            // The paper's sums leave out the cell's volume.
            lab.measure(format!("α_e = {threshold}: {name}"), ours / trial.spacing())
                .near_paper(paper, fraction);
        }
        plot = plot.series(Series::line(
            format!("α_{{e}} = {threshold}"),
            &trial.centres(0),
            &trial.field(Field::Entropy),
        ));
    }
    lab.draw("harris-sheet", plot);
    Ok(())
}
