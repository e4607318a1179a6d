//! Force-free mode on its own.

use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BY, BZ, crossing, mean, order};
use crate::shock_errors::jump;

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    for (name, preset, label, quantity) in [
        ("fast", "force-free-fast", "By", BY),
        ("Alfvén", "force-free-alfven", "Bz", BZ),
    ] {
        let coarse = lab.run(preset, "grid.cells=[80]")?;
        let fine = lab.run(preset, "grid.cells=[160]")?;
        lab.measure(
            format!("Order of L1(B) in the {name} wave, 80 to 160 cells"),
            order(coarse.field_error(), fine.field_error()),
        )
        .at_least(2.8);
        lab.draw(
            "force-free",
            coarse.against_exact(&format!("Force-free {name} wave"), label, quantity),
        );
    }
    riemann_problem(lab)
}

/// Without its plasma, the jump of FS7 falls apart into two light waves.
fn riemann_problem(lab: &mut Lab) -> Result<()> {
    let trial = lab.run(
        "shock-fs7",
        "scheme.mode=force_free grid.lower=[-1] grid.upper=[1] time.end=0.5",
    )?;
    let sides = jump(&trial)?;
    let (left, right) = (
        sides.upstream.electric_field().z,
        sides.downstream.electric_field().z,
    );
    // By − Ez comes from the left and By + Ez from the right.
    let middle = 0.5 * (left + right + sides.downstream.b.y - sides.upstream.b.y);

    let (x, ez) = (
        trial.centres(0),
        trial.values(|state| state.electric_field().z),
    );
    let half = x.len() / 2;
    let fronts = [
        ("left", crossing(&x, &ez, 0.5 * (left + middle)), -1.0),
        (
            "right",
            crossing(&x[half..], &ez[half..], 0.5 * (middle + right)),
            1.0,
        ),
    ];
    for (name, position, speed) in fronts {
        lab.measure(
            format!("FS7's fields: speed of the {name} front"),
            position / trial.time(),
        )
        .near_paper(speed, 0.04);
    }
    lab.measure(
        "FS7's fields: Ez between the fronts",
        mean(&ez[half - 10..half + 10]),
    )
    .near(middle, 0.02);

    let exact = [left, left, middle, middle, right, right];
    let plot = LinePlot::new(Axis::linear("x"), Axis::linear("Ez"))
        .title("FS7's fields in force-free mode at t = 0.5");
    lab.draw(
        "force-free",
        plot.series(Series::line("exact", &[-1.0, -0.5, -0.5, 0.5, 0.5, 1.0], &exact).black())
            .series(Series::markers("splitmhd", &x, &ez)),
    );
    Ok(())
}
