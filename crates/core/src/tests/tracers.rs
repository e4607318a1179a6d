//! Tracers in explosions that need retries.

use super::{
    assert_close,
    steps::{advance, bits, block, explosions, run, schemes},
};
use crate::{
    BoundaryKind, Coordinates, ProblemTerms, Scheme, Simd, Solver, State, Tracers,
    cell_box::CellBox,
};

const STEPS: (usize, f64) = (25, 0.5);

/// A uniform tracer, one that flags the hot gas, and one that differs from cell to cell.
fn tracer(number: usize, cell: [usize; 3]) -> f64 {
    match number {
        0 => 0.7,
        1 => explosions(cell).p.floor(),
        _ => ((cell[0] * 7 + cell[1] * 3) % 5) as f64 / 4.0,
    }
}

#[test]
fn tracers_keep_their_totals_and_ranges_and_leave_the_flow_alone() {
    let (block, mut tracers) = (
        block(&[121, 23], BoundaryKind::Periodic),
        Tracers {
            count: 3,
            ..Tracers::default()
        },
    );
    tracers.ranges[..3].copy_from_slice(&[[0.7, 0.7], [0.0, 1.0], [0.0, 1.0]]);
    let cells: Vec<_> = CellBox::interior(&block)
        .cells()
        .map(|cell| cell.map(|index| index as usize))
        .collect();
    for &plain in &schemes()[..2] {
        let mut results = Vec::new();
        for simd in [Simd::detect(), Simd::from_name("portable").unwrap()] {
            let solver = Solver::new(
                block,
                Coordinates::unit(&block),
                Scheme { tracers, ..plain },
                simd,
                ProblemTerms::default(),
            );
            let mut solver = solver.unwrap();
            for (n, &cell) in (0..3).flat_map(|n| cells.iter().map(move |cell| (n, cell))) {
                solver.row_mut(State::NAMES.len() + n, cell[1], 0)[cell[0]] = tracer(n, cell);
            }
            let (states, reports) = advance(&mut solver, block, explosions, STEPS);
            let values = |n: usize| {
                Vec::from_iter(
                    cells
                        .iter()
                        .map(|&[i, j, _]| solver.row(State::NAMES.len() + n, j, 0)[i]),
                )
            };
            assert!(reports.iter().any(|report| report.retried_cells > 0));
            results.push((states, [0, 1, 2].map(values)));
        }
        assert!(results[0] == results[1]);
        let (states, values) = &results[0];
        assert!(bits(states) == bits(&run(block, plain, Simd::detect(), explosions, STEPS).0));
        values[0]
            .iter()
            .for_each(|&value| assert_close(value, 0.7, 1e-13));
        for (n, values) in values.iter().enumerate() {
            let before: f64 = cells
                .iter()
                .map(|&cell| explosions(cell).rho * tracer(n, cell))
                .sum();
            let after: f64 = states
                .iter()
                .zip(values)
                .map(|(state, value)| state.rho * state.lorentz() * value)
                .sum();
            assert_close(after / before, 1.0, 1e-12);
            values
                .iter()
                .for_each(|&value| assert_close(value, 0.5, 0.51));
        }
    }
}
