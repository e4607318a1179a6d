//! Stretched grids: their order, what they keep exactly, and a tearing sheet at a third of the cost.

use splitmhd_plot::{Axis, LinePlot, Series};
use splitmhd_simulation::Result;

use crate::lab::Lab;
use crate::measure::{BZ, P, growth_rate, l1, largest, order};

/// The spacing of `cells` over `length` whose outermost are ten times the one at `centre`.
fn tenfold(centre: f64, length: f64, cells: usize) -> String {
    let end = 10_f64.acosh();
    format!(
        "{{type: sinh, centre: {centre}, finest: {}}}",
        length / cells as f64 * end / end.sinh()
    )
}

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    wave(lab)?;
    exact_properties(lab)?;
    if lab.is_quick() { Ok(()) } else { tearing(lab) }
}

/// The speed of a circularly polarised Alfvén wave of any profile, with w = 5 and B = 20 both along
/// and across it (Del Zanna et al., arXiv:0704.3206).
const PULSE: &str = "k: 800/805, va: sqrt(k/(1 + sqrt(1 - k^2)))";

fn wave(lab: &mut Lab) -> Result<()> {
    let sizes = [100, 200, 400];
    let mut plot = LinePlot::new(Axis::log("cells"), Axis::log("L_{1} error in B"))
        .title("Alfvén pulse at σ = 80, stretched tenfold");
    for (scheme, integrator, least) in [("weno3", "rk3", 2.9), ("weno5", "rk4", 4.5)] {
        let mut errors = Vec::new();
        for cells in sizes {
            let start = |shift: &str| {
                format!(
                    "problem: {{type: formula, constants: {{{PULSE}, psi: exp(-((x + 0.25 - {shift})/0.12)^2)}}, rho: 1, p: 1, \
                 v: [0, -va*cos(psi), -va*sin(psi)], b: [20, 20*cos(psi), 20*sin(psi)]}}\n\
                 grid: {{cells: [{cells}], lower: -1, upper: 1, spacing: [{}]}}\n\
                 time: {{end: 0.6}}\nscheme: {{reconstruction: {scheme}, integrator: {integrator}}}",
                    tenfold(0.0, 2.0, cells)
                )
            };
            let (trial, exact) = (
                lab.run_yaml(&start("0"))?,
                lab.start_yaml(&start("0.6*va"))?,
            );
            errors.push(l1(&trial.values(BZ), &exact.values(BZ)));
        }
        lab.measure(
            format!("Alfvén pulse at σ = 80, {scheme} and {integrator}: order"),
            order(errors[1], errors[2]),
        )
        .at_least(least);
        plot = plot
            .series(Series::line(scheme, &sizes.map(|cells| cells as f64), &errors).with_markers());
    }
    lab.draw("stretched", plot);
    Ok(())
}

fn exact_properties(lab: &mut Lab) -> Result<()> {
    let spacing = format!(
        "[{}, log, {}]",
        tenfold(0.0, 4.0, 20),
        tenfold(0.0, 4.0, 16)
    );
    let grid = format!(
        "grid: {{cells: [20, 12, 16], lower: [-2, 0.3, -2], upper: [2, 3, 2], spacing: {spacing}, boundary: [periodic, outflow, periodic]}}\n"
    );
    let flow = "problem: {type: formula, rho: 1, p: 2, u: [1, -0.5, 0.3], b: [3, 10, -2]}\ntime: {end: 0.5}\n";
    let mut trial = lab.start_yaml(&(grid.clone() + flow))?;
    let before = trial.states();
    trial.finish()?;
    let changes = before
        .iter()
        .zip(trial.states())
        .map(|(a, b)| (a.p / b.p - 1.0).abs() + (a.u - b.u).norm() + (a.b - b.b).norm() / 10.0);
    lab.measure("Uniform flow in 3D: largest change", largest(changes))
        .at_most(1e-13);

    for b0 in [0.01, 0.1, 1.5, 500.0] {
        let blast = format!(
            "problem: {{type: blast, b0: {b0}, width: 0.2, field_direction: [1, 2, 3]}}\ntime: {{end: 1}}\n"
        );
        let mut trial = lab.start_yaml(&(grid.clone() + &blast))?;
        let start = trial.totals();
        trial.finish()?;
        lab.close_budgets(
            &format!("Explosion in 3D, b0 = {b0}"),
            &start,
            &trial.totals(),
        );
    }
    Ok(())
}

fn tearing(lab: &mut Lab) -> Result<()> {
    let (mut rates, mut costs) = (Vec::new(), Vec::new());
    let spans = [(0.0, 1.0), (1.0, 2.0), (2.0, 3.0)];
    for preset in ["tearing", "tearing-stretched"] {
        let mut trial = lab.start(preset, "")?;
        let history = trial.record(3.0, 20)?;
        let (time, field): (Vec<f64>, Vec<f64>) =
            history.iter().map(|row| (row.time, row.max_abs_by)).unzip();
        rates.push(spans.map(|span| growth_rate(&time, &field, span)));
        costs.push(trial.totals().step as f64 * trial.grid().whole().count() as f64);
        if rates.len() == 2 {
            trial.run_to(7.0)?;
            lab.count_warnings("Stretched tearing", &trial, 0);
            lab.draw(
                "tearing-stretched",
                trial.map_with_field_lines(
                    "tearing-stretched",
                    Axis::linear("p"),
                    &trial.values(P),
                ),
            );
        }
    }
    for (n, (from, to)) in spans.into_iter().enumerate() {
        lab.measure(
            format!("Stretched tearing: growth rate, {from} < t < {to}, against 400²"),
            rates[1][n],
        )
        .near(rates[0][n], 0.1);
    }
    lab.measure(
        "Stretched tearing: share of the cell steps of 400²",
        costs[1] / costs[0],
    )
    .at_most(0.4);
    Ok(())
}
