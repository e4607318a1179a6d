//! The paper's five shocks, all with the default settings.

use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{P, largest, values};
use crate::shock_errors::{ShockErrors, jump, long_run};
use crate::trial::Trial;

/// Names, and the paper's shock speed and downstream ρ, p, vx, vy and By.
#[rustfmt::skip]
pub(super) const PAPER: [(&str, [f64; 6]); 5] = [
    ("FS7", [0.1, 5.8282475, 0.28341867, 0.19727530, 0.0034774998, 0.13638473]),
    ("FS9", [-0.070530352, 5.2994146, 0.0034131551, -0.057243160, 0.0031963724, 0.039243124]),
    ("FS5", [-0.5, 2.6176303, 4.4243911, 0.99768146, 0.017248747, 1988.6156]),
    ("SS1", [-0.5, 5.8792375, 14.412306, -0.42122856, -0.63382468, 50.825161]),
    ("FS5A", [-0.99989427, 2.6176303, 4.4243911, -0.75954175, 0.16485693, 242.30060]),
];

pub(super) fn preset(name: &str) -> String {
    format!("shock-{}", name.to_lowercase())
}

/// A front at the speed of light stays smeared, and compresses without heating: a known miss.
pub(super) const UNHEATED: &str = "FS5A";

/// The errors of one of the paper's shocks. The peak and the position are those on the paper's
/// grid. There as few as eight cells have crossed the shock, so ρ and p come from a longer run.
pub(super) fn errors(lab: &Lab, name: &str, changes: &str, short: &Trial) -> Result<ShockErrors> {
    let longer = format!("{changes} {}", long_run(jump(short)?, 1));
    let ShockErrors { peak, lag, .. } = ShockErrors::of(short)?;
    let state = ShockErrors::of(&lab.run(&preset(name), &longer)?)?;
    Ok(ShockErrors { peak, lag, ..state })
}

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    let mut misfits = Vec::new();
    for (name, paper) in PAPER {
        let trial = lab.run(&preset(name), "")?;
        let exact = jump(&trial)?;
        let (state, v) = (exact.downstream, exact.downstream.velocity());
        let solved = [exact.speed, state.rho, state.p, v.x, v.y, state.b.y];
        misfits.extend(
            solved
                .iter()
                .zip(paper)
                .map(|(ours, paper)| (ours / paper - 1.0).abs()),
        );

        let errors = errors(lab, name, "", &trial)?;
        let fraction = match name {
            "FS7" | "FS5" => 2e-4,
            "SS1" => 0.005,
            _ => 0.02,
        };
        lab.measure(
            format!("{name}: ρ of newly shocked plasma"),
            state.rho * (1.0 + errors.rho),
        )
        .near_paper(paper[1], fraction);
        let pressure = lab
            .measure(
                format!("{name}: p of newly shocked plasma"),
                state.p * (1.0 + errors.p),
            )
            .near_paper(paper[2], fraction);
        if name == UNHEATED {
            pressure.known_miss(3.55..=paper[2]);
        }
        lab.measure(
            format!("{name}: peak pressure over the exact one"),
            errors.peak,
        )
        .at_most(1.25);
        lab.measure(format!("{name}: error in position, cells"), errors.lag)
            .between(-2.0, 2.0);
        // Its front is smeared, and it starts as a sharp jump.
        lab.count_warnings(name, &trial, if name == UNHEATED { 2 } else { 0 });
        lab.draw(
            "shocks",
            trial.against_exact(&format!("Shock {name}"), "p", P),
        );
    }
    lab.measure(
        "Jump conditions against the paper's table: worst difference",
        largest(misfits),
    )
    .at_most(1e-7);

    let overheated = lab.run("shock-fs5a", "scheme.heating=threshold")?;
    lab.measure(
        "FS5A with the paper's heating: peak pressure over the exact one",
        ShockErrors::of(&overheated)?.peak,
    )
    .at_least(10.0);
    let adaptive = lab.run("shock-fs5a", "")?;
    let x = adaptive.centres(0);
    let plot = LinePlot::new(Axis::linear("x"), Axis::log("p"))
        .title("Shock FS5A under the two heating rules")
        .series(Series::line("exact", &x, &values(&adaptive.exact_states(), P)).black())
        .series(Series::markers("adaptive", &x, &adaptive.values(P)))
        .series(Series::markers("threshold", &x, &overheated.values(P)));
    lab.draw("shocks", plot);
    Ok(())
}
