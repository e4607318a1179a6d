//! Whole steps on one block.

use std::f64::consts::TAU;

use super::assert_close;
use crate::{
    Block, BoundaryKind, BoundaryValues, Coordinates, Integrator, Mode, ProblemTerms,
    Reconstruction, Scheme, SetupError, Simd, SingleBlock, Solver, State, StepReport, Vec3,
    cell_box::CellBox,
};

/// A block of unit cells with the same kind of side all round.
pub fn block(cells: &[usize], side: BoundaryKind) -> Block {
    let dims = cells.len();
    Block {
        geometry: Default::default(),
        dims,
        cells: std::array::from_fn(|axis| *cells.get(axis).unwrap_or(&1)),
        sides: [[side; 2]; 3],
    }
}

/// Hot spheres in a cold, strongly magnetised gas. Their sharp edges cause retries.
pub fn explosions(cell: [usize; 3]) -> State {
    let offset = Vec3::from(cell.map(|index| ((index + 6) % 19) as f64 - 6.0));
    let p = if offset.norm() < 4.5 { 1.0 } else { 1e-7 };
    State::new(1e-4, p, Vec3::ZERO, Vec3::new(0.0, 0.6, 0.8))
}

pub fn states(solver: &Solver, block: &Block) -> Vec<State> {
    CellBox::interior(block)
        .cells()
        .map(|cell| solver.state(cell))
        .collect()
}

pub fn bits(states: &[State]) -> Vec<[u64; 9]> {
    states
        .iter()
        .map(|state| state.to_array().map(f64::to_bits))
        .collect()
}

/// The final states, and each step's report.
pub fn run(
    block: Block,
    scheme: Scheme,
    simd: Simd,
    initial: impl Fn([usize; 3]) -> State + Sync,
    (steps, dt): (usize, f64),
) -> (Vec<State>, Vec<StepReport>) {
    let mut solver = Solver::new(
        block,
        Coordinates::unit(&block),
        scheme,
        simd,
        ProblemTerms::default(),
    )
    .unwrap();
    advance(&mut solver, block, initial, (steps, dt))
}

/// Like [`run`], for any solver.
pub fn advance(
    solver: &mut Solver,
    block: Block,
    initial: impl Fn([usize; 3]) -> State + Sync,
    (steps, dt): (usize, f64),
) -> (Vec<State>, Vec<StepReport>) {
    solver.fill(initial);
    solver.start(0.0, &mut SingleBlock);
    let reports = (0..steps)
        .map(|step| solver.step(step as f64 * dt, dt, &mut SingleBlock))
        .collect();
    (states(solver, &block), reports)
}

fn mass(states: &[State]) -> f64 {
    states.iter().map(|state| state.rho * state.lorentz()).sum()
}

/// Between them, these use every mode, reconstruction, integrator and gas.
pub fn schemes() -> [Scheme; 7] {
    let default = Scheme {
        integrator: Integrator::Rk43,
        ..Scheme::default()
    };
    [
        default,
        Scheme {
            reconstruction: Reconstruction::Weno5,
            ..default
        },
        Scheme {
            reconstruction: Reconstruction::Tvd2,
            integrator: Integrator::Rk4,
            ..default
        },
        Scheme {
            mode: Mode::Standard,
            ..default
        },
        Scheme {
            mode: Mode::ForceFree,
            der: false,
            ..default
        },
        Scheme {
            eos: crate::EquationOfState::Taub,
            ..default
        },
        Scheme::default(),
    ]
}

#[test]
fn every_instruction_set_and_thread_count_gives_the_same_bits() {
    let sheared = |cell: [usize; 3]| State {
        u: Vec3::new(0.1 * (cell[1] as f64).sin(), 0.0, 0.0),
        ..explosions(cell)
    };
    for cells in [&[263][..], &[141, 21], &[13, 37, 9]] {
        for scheme in schemes() {
            let block = block(cells, BoundaryKind::Outflow);
            let results = Simd::available_to_tests()
                .into_iter()
                .enumerate()
                .map(|(n, simd)| {
                    let pool = rayon::ThreadPoolBuilder::new()
                        .num_threads(n + 1)
                        .build()
                        .unwrap();
                    pool.install(|| run(block, scheme, simd, sheared, (3, 0.35)).0)
                });
            let results: Vec<_> = results.collect();
            assert!(results[0].iter().all(State::is_physical));
            assert!(
                results
                    .iter()
                    .all(|result| bits(result) == bits(&results[0])),
                "{cells:?} {scheme:?}"
            );
        }
    }
}

#[test]
fn mass_is_kept_through_retries_in_a_closed_box() {
    for side in [BoundaryKind::Periodic, BoundaryKind::Reflect] {
        for scheme in &schemes()[..2] {
            let block = block(&[41, 23], side);
            let (before, _) = run(block, *scheme, Simd::detect(), explosions, (0, 0.5));
            let (after, reports) = run(block, *scheme, Simd::detect(), explosions, (30, 0.5));
            assert!(reports.iter().any(|report| report.retried_cells > 0));
            assert_close(mass(&after) / mass(&before), 1.0, 1e-13);
        }
    }
}

#[test]
fn other_units_give_the_same_bits() {
    let scaled = |state: State, field: f64| State {
        rho: state.rho * field * field,
        p: state.p * field * field,
        b: state.b * field,
        phi: state.phi * field,
        ..state
    };
    let sheared = |cell: [usize; 3]| State {
        b: Vec3::new(0.5 * (0.3 * cell[1] as f64).cos(), 0.0, 0.5),
        ..explosions(cell)
    };
    for scheme in schemes() {
        let in_units = |field: f64| {
            let (block, initial) = (block(&[60, 21], BoundaryKind::Periodic), |cell| {
                scaled(sheared(cell), field)
            });
            let (after, _) = run(block, scheme, Simd::detect(), initial, (10, 0.5));
            bits(&Vec::from_iter(
                after.into_iter().map(|state| scaled(state, 1.0 / field)),
            ))
        };
        for power in [-100, -50, 50, 100] {
            assert!(
                in_units(2f64.powi(power)) == in_units(1.0),
                "{power} {scheme:?}"
            );
        }
    }
}

#[test]
fn the_energy_lost_closes_the_budget_through_retries_and_repairs() {
    let block = block(&[41, 23], BoundaryKind::Periodic);
    let strong = |cell| State {
        b: Vec3::new(3.0, 1.0, 0.0),
        ..explosions(cell)
    };
    for scheme in &schemes()[..4] {
        let energy = |states: &[State]| -> f64 {
            let each = states
                .iter()
                .map(|state| state.field_energy() + scheme.eos.plasma_energy(state));
            each.sum()
        };
        let (before, _) = run(block, *scheme, Simd::detect(), strong, (0, 0.5));
        let (after, reports) = run(block, *scheme, Simd::detect(), strong, (12, 0.5));
        let lost: f64 = reports.iter().map(|report| report.budget.energy_lost).sum();
        assert!(lost.abs() > 1e-8 * energy(&before), "{scheme:?}");
        assert_close((energy(&after) + lost) / energy(&before), 1.0, 1e-13);
    }
}

#[test]
fn repairs_are_counted_and_keep_the_mass() {
    let block = block(&[30, 30], BoundaryKind::Periodic);
    let strong = |cell| State {
        b: Vec3::new(30.0, 10.0, 0.0),
        ..explosions(cell)
    };
    let scheme = Scheme {
        mode: Mode::Standard,
        ..Scheme::default()
    };
    let (before, _) = run(block, scheme, Simd::detect(), strong, (0, 0.2));
    let (after, reports) = run(block, scheme, Simd::detect(), strong, (12, 0.5));
    let failed = reports
        .iter()
        .find(|report| report.repaired_cells > 0)
        .expect("standard mode fails at this sigma");
    assert!(
        failed
            .first_repair
            .is_some_and(|failed| failed.state.is_physical())
    );
    assert!(after.iter().all(State::is_physical));
    assert_close(mass(&after) / mass(&before), 1.0, 1e-13);
}

#[test]
fn a_nan_is_reported_in_every_mode() {
    for scheme in schemes() {
        let poisoned = |cell| State {
            b: Vec3::new(if cell == [20, 0, 0] { f64::NAN } else { 1.0 }, 1.0, 0.0),
            ..explosions(cell)
        };
        let (_, reports) = run(
            block(&[40], BoundaryKind::Outflow),
            scheme,
            Simd::detect(),
            poisoned,
            (1, 0.5),
        );
        let failed = reports[0].first_not_finite.expect("the NaN is noticed");
        assert!(failed.cell[0].abs_diff(20) <= 5, "{failed:?}");
    }
}

#[test]
fn a_uniform_flow_stays_as_it_is() {
    let state = State::new(
        1.0,
        0.1,
        Vec3::new(0.5, -2.0, 1.0),
        Vec3::new(30.0, 10.0, -20.0),
    );
    for scheme in &schemes()[..4] {
        // Two cells are fewer than the ghost layers, so the periodic wrap repeats.
        let (after, _) = run(
            block(&[5, 2, 3], BoundaryKind::Periodic),
            *scheme,
            Simd::detect(),
            |_| state,
            (10, 0.3),
        );
        for (actual, expected) in after[7].to_array().into_iter().zip(state.to_array()) {
            assert_close(actual, expected, 1e-10);
        }
    }
}

#[test]
fn a_wall_acts_as_a_mirror() {
    let symmetric = |x: f64| {
        State::new(
            1.0,
            if x.abs() < 5.0 { 50.0 } else { 1.0 },
            Vec3::new(-0.01 * x, 0.3, 0.0),
            Vec3::new(0.0, 3.0, 1.0),
        )
    };
    let scheme = Scheme::default();
    let mut half = block(&[40], BoundaryKind::Outflow);
    half.sides[0][0] = BoundaryKind::Reflect;
    let (half, _) = run(
        half,
        scheme,
        Simd::detect(),
        |[i, ..]| symmetric(i as f64 + 0.5),
        (40, 0.5),
    );
    let (whole, _) = run(
        block(&[80], BoundaryKind::Outflow),
        scheme,
        Simd::detect(),
        |[i, ..]| symmetric(i as f64 - 39.5),
        (40, 0.5),
    );
    assert_eq!(half, whole[40..]);
}

#[test]
fn a_shock_tube_is_the_same_along_each_axis() {
    let turned = |vector: Vec3, axis: usize| {
        Vec3::from(std::array::from_fn(|n| {
            vector.to_array()[(n + 3 - axis) % 3]
        }))
    };
    let along = |axis: usize| {
        let mut block = block(&[1; 3], BoundaryKind::Outflow);
        // The other axes have larger cells, which must not matter.
        let mut widths = [3.0; 3];
        (block.cells[axis], widths[axis]) = (50, 1.0);
        let coordinates = Coordinates::uniform(&block, widths);
        let tube = |cell: [usize; 3]| {
            let (p, by) = if cell[axis] < 25 {
                (30.0, 6.0)
            } else {
                (1.0, 0.7)
            };
            State::new(1.0, p, Vec3::ZERO, turned(Vec3::new(5.0, by, 0.5), axis))
        };
        let solver = Solver::new(
            block,
            coordinates,
            Scheme::default(),
            Simd::detect(),
            ProblemTerms::default(),
        );
        advance(&mut solver.unwrap(), block, tube, (30, 0.4)).0
    };
    let reference = along(0);
    for axis in 1..3 {
        for (actual, expected) in along(axis).iter().zip(&reference) {
            assert_close(actual.p, expected.p, 1e-9);
            assert_close((actual.b - turned(expected.b, axis)).norm(), 0.0, 1e-9);
        }
    }
}

/// A density wave that is carried in through a fixed side: an exact solution.
struct Inflow {
    cells: usize,
}

impl BoundaryValues for Inflow {
    fn state(&self, [i, ..]: [isize; 3], time: f64) -> State {
        let phase = TAU * (i as f64 + 0.5 - 0.6 * time) / self.cells as f64;
        State::with_velocity(
            2.0 + 0.1 * phase.sin(),
            1.0,
            Vec3::new(0.6, 0.0, 0.0),
            Vec3::new(1.0, 2.0, 0.0),
        )
    }
    fn is_steady(&self) -> bool {
        false
    }
}

#[test]
fn fixed_sides_follow_their_values_in_time() {
    for scheme in [
        schemes()[0],
        schemes()[3],
        Scheme {
            integrator: Integrator::Rk4,
            ..schemes()[1]
        },
    ] {
        let error = |cells: usize| {
            let (block, exact) = (block(&[cells], BoundaryKind::Fixed), Inflow { cells });
            let mut solver = Solver::new(
                block,
                Coordinates::unit(&block),
                scheme,
                Simd::detect(),
                ProblemTerms {
                    boundary: Some(Box::new(Inflow { cells })),
                    ..ProblemTerms::default()
                },
            )
            .unwrap();
            solver.fill(|[i, ..]| exact.state([i as isize, 0, 0], 0.0));
            solver.start(0.0, &mut SingleBlock);
            for step in 0..2 * cells {
                solver.step(0.5 * step as f64, 0.5, &mut SingleBlock);
            }
            let errors = CellBox::interior(&block)
                .cells()
                .map(|cell| solver.state(cell).rho - exact.state(cell, cells as f64).rho);
            errors.map(f64::abs).sum::<f64>() / cells as f64
        };
        let order = (error(32) / error(64)).log2();
        assert!(order > 2.5, "order {order} with {scheme:?}");
    }
}

#[test]
fn unusable_blocks_are_refused() {
    let new = |block| {
        Solver::new(
            block,
            Coordinates::unit(&block),
            Scheme::default(),
            Simd::detect(),
            ProblemTerms::default(),
        )
        .err()
    };
    assert_eq!(
        new(block(&[8, 2], BoundaryKind::Reflect)),
        Some(SetupError::TooThin {
            axis: 1,
            cells: 2,
            needed: 3
        })
    );
    assert_eq!(
        new(block(&[8], BoundaryKind::Fixed)),
        Some(SetupError::NoBoundaryValues)
    );
    assert!(matches!(
        new(block(&[0], BoundaryKind::Outflow)),
        Some(SetupError::Shape { .. })
    ));
}

#[test]
fn rk4_lets_weno5_keep_its_order_at_the_usual_time_step() {
    let order = |integrator| {
        let scheme = Scheme {
            reconstruction: Reconstruction::Weno5,
            integrator,
            ..Scheme::default()
        };
        let error = |cells: usize| {
            // A weak sound wave is exact to rounding, and this one crosses the grid twice.
            let (sound, amplitude) = ((4.0f64 / 15.0).sqrt(), 1e-7);
            let wave = |[i, ..]: [usize; 3]| {
                let change = amplitude * (TAU * i as f64 / cells as f64).sin();
                State::new(
                    1.0 + change,
                    1.0 + change * 4.0 / 3.0,
                    Vec3::new(sound * change, 0.0, 0.0),
                    Vec3::ZERO,
                )
            };
            let (after, _) = run(
                block(&[cells], BoundaryKind::Periodic),
                scheme,
                Simd::detect(),
                wave,
                (6 * cells, 1.0 / (3.0 * sound)),
            );
            let errors = after
                .iter()
                .enumerate()
                .map(|(i, state)| (state.rho - wave([i, 0, 0]).rho).abs());
            errors.sum::<f64>() / cells as f64
        };
        (error(24) / error(48)).log2()
    };
    let (third, fourth) = (order(Integrator::Rk3), order(Integrator::Rk4));
    assert!(third < 3.9 && fourth > 4.5, "orders {third} and {fourth}");
    let four_stages = order(Integrator::Rk43);
    assert!(four_stages > 2.9, "order {four_stages}");
}

/// Only a fourth stage could let the cleaning of B1 act, whose error is as large as the hot pressure.
#[test]
fn four_stages_need_no_repair_beside_hot_plasma_in_a_strong_field() {
    for (cells, dt) in [(&[31, 30][..], 0.8), (&[15, 16, 17], 0.7)] {
        let ball = |cell: [usize; 3]| {
            let offset = (0..cells.len()).map(|axis| (cell[axis] as f64 - 7.2).powi(2));
            let hot = 0.5 - 0.5 * (4.0 * (offset.sum::<f64>().sqrt() - 4.5)).tanh();
            let b = Vec3::new(1000.0, 0.0, 0.0);
            State::new(1e-4 + 1e-2 * hot, 3e-5 + hot, Vec3::ZERO, b)
        };
        for scheme in &schemes()[..2] {
            let block = block(cells, BoundaryKind::Outflow);
            let (_, reports) = run(block, *scheme, Simd::detect(), ball, (4, dt));
            let repairs = Vec::from_iter(reports.iter().map(|report| report.repaired_cells));
            assert_eq!(repairs, [0; 4], "{cells:?} {scheme:?}");
        }
    }
}
