//! Source terms on a uniform plasma, against exact solutions.

use super::steps::{advance, block, schemes};
use crate::{
    BoundaryKind, CellRow, Coordinates, ProblemTerms, Scheme, Simd, Solver, SourceRow, Sources,
    State, Vec3,
};

/// The heating and the force along y, given the state, the position along x and the time.
struct Law(fn(State, f64, f64) -> (f64, f64));

impl Sources for Law {
    fn has_force(&self) -> bool {
        true
    }

    fn evaluate(&self, cells: &CellRow<'_>, out: &mut SourceRow<'_>) -> Result<(), crate::Fault> {
        for i in 0..cells.x.len() {
            (out.heating()[i], out.force(1)[i]) = self.0(cells.state(i), cells.x[i], cells.time);
            (out.force(0)[i], out.force(2)[i]) = (0.0, 0.0);
        }
        Ok(())
    }
}

/// The states at t = 1.
fn run(law: Law, scheme: Scheme, initial: State, cells: usize, steps: usize) -> Vec<State> {
    let block = block(&[cells], BoundaryKind::Periodic);
    let terms = ProblemTerms {
        sources: Some(Box::new(law)),
        ..ProblemTerms::default()
    };
    let solver = Solver::new(
        block,
        Coordinates::unit(&block),
        scheme,
        Simd::detect(),
        terms,
    );
    advance(
        &mut solver.unwrap(),
        block,
        |_| initial,
        (steps, 1.0 / steps as f64),
    )
    .0
}

#[test]
fn cooling_that_grows_with_time_converges_at_the_order_of_the_stages() {
    let initial = State::new(1.0, 2.0, Vec3::ZERO, Vec3::new(3.0, 4.0, 0.0));
    for (scheme, order) in [
        (schemes()[0], 3.0),
        (schemes()[2], 4.0),
        (schemes()[3], 3.0),
    ] {
        let error = |steps| {
            // 3 dp/dt = −p B t, with B = 5.
            let law = Law(|state, _, time| (-state.p * state.b.norm() * time, 0.0));
            (run(law, scheme, initial, 3, steps)[0].p - 2.0 * (-5.0_f64 / 6.0).exp()).abs()
        };
        let measured = (error(20) / error(40)).log2();
        assert!(measured > order - 0.15, "order {measured} with {scheme:?}");
    }
}

#[test]
fn a_force_accelerates_without_heating() {
    let initial = State::new(1.0, 0.5, Vec3::ZERO, Vec3::ZERO);
    let end = run(
        Law(|_, _, _| (0.0, 4.0)),
        Scheme::default(),
        initial,
        3,
        200,
    )[0];
    let momentum = end.enthalpy(4.0 / 3.0) * end.lorentz() * end.u.y;
    assert!((momentum - 4.0).abs() < 1e-12 && (end.p / end.rho.powf(4.0 / 3.0) - 0.5).abs() < 1e-7);
}

#[test]
fn a_source_sees_each_cells_position() {
    let initial = State::new(1e6, 1.0, Vec3::ZERO, Vec3::ZERO);
    let end = run(
        Law(|_, x, _| (1e-3 * x, 0.0)),
        Scheme::default(),
        initial,
        250,
        1,
    );
    for i in [5, 110, 240] {
        assert!((end[i].p - 1.0 - 1e-3 * (i as f64 + 0.5) / 3.0).abs() < 1e-8);
    }
}
