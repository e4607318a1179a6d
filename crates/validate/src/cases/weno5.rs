//! Fifth-order reconstruction: far less spurious heating, and no loss at shocks.

use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use super::{explosions, shocks};
use crate::lab::Lab;
use crate::measure::{BY, P, largest, order};
use crate::shock_errors::ShockErrors;

const WENO5: &str = "scheme.reconstruction=weno5";

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    smooth_wave(lab)?;

    let (mut all, mut heated) = (Vec::new(), Vec::new());
    for (name, _) in shocks::PAPER {
        let errors = shocks::errors(lab, name, WENO5, &lab.run(&shocks::preset(name), WENO5)?)?;
        all.push(errors);
        if name == shocks::UNHEATED {
            lab.measure(format!("{name}: error in ρ or p"), errors.state())
                .at_most(0.03)
                .known_miss(0.0..=0.2);
        } else {
            heated.push(errors.state());
        }
    }
    lab.measure(
        "The other four shocks: worst error in ρ or p",
        largest(heated),
    )
    .at_most(0.03);
    let worst = |error: fn(&ShockErrors) -> f64| largest(all.iter().map(error));
    lab.measure(
        "Five shocks: worst peak pressure over the exact one",
        worst(|errors| errors.peak),
    )
    .at_most(1.25);
    lab.measure(
        "Five shocks: worst error in position, cells",
        worst(|errors| errors.lag.abs()),
    )
    .at_most(2.0);

    let mut repaired = 0;
    for &b0 in lab.pick(&[0.01, 0.1, 1.0, 1e3, 1e4][..], &[1e3]) {
        let mut trial = lab.run(
            "blast",
            &format!("{WENO5} {}", explosions::changes(b0, 200)),
        )?;
        repaired += trial.totals().repaired_cells;
        if b0 == 1e3 {
            let distance = explosions::distance_from(&explosions::hydrodynamics(lab)?, &trial);
            lab.measure(
                "b0 = 1000, 200²: ρ on y = 0 against 1D hydrodynamics, L1",
                distance,
            )
            .at_most(0.06);
        }
    }
    lab.measure("Explosions on 200²: repaired cells in all", repaired as f64)
        .at_most(0.0);
    Ok(())
}

fn smooth_wave(lab: &mut Lab) -> Result<()> {
    let gain = lab.run("alfven-wave", "")?.error(P) / lab.run("alfven-wave", WENO5)?.error(P);
    lab.measure(
        "Alfvén wave, 40 cells: L1(p) of weno3 over that of weno5",
        gain,
    )
    .at_least(100.0);

    let cells = [20.0, 40.0, 80.0, 160.0];
    let mut plot =
        LinePlot::new(Axis::log("cells"), Axis::log("L1(By)")).title("Alfvén wave at cfl 0.1");
    for scheme in ["tvd2", "weno3", "weno5"] {
        let mut errors = Vec::new();
        for cells in cells {
            let changes =
                format!("scheme.reconstruction={scheme} scheme.cfl=0.1 grid.cells=[{cells}]");
            errors.push(lab.run("alfven-wave", &changes)?.error(BY));
        }
        if scheme == "weno5" {
            lab.measure(
                "Order of L1(By) at cfl 0.1, 40 to 160 cells",
                0.5 * order(errors[1], errors[3]),
            )
            .at_least(4.5);
        }
        plot = plot.series(Series::line(scheme, &cells, &errors).with_markers());
    }
    lab.draw("weno5-convergence", plot);
    Ok(())
}
