//! The pieces of a stage, each runnable alone on one row, for `cargo bench`.

use crate::{
    block::Block,
    boundary::BoundaryKind,
    cell_box::CellBox,
    coordinates::Coordinates,
    flags::cell_flags::CellFlags,
    kernels::row::WIDTH,
    pool::Pool,
    problem_terms::ProblemTerms,
    scheme::Scheme,
    settings::Settings,
    stage::{
        fluxes::AxisKernels,
        input::{StageInput, StageTask},
        march::FaceScratch,
        runge_kutta::Stage,
        sources_and_regions::Target,
        update::Updater,
    },
    state::State,
    storage::{CellStore, StageState, state_array},
    vec3::Vec3,
};
use splitmhd_simd::Simd;

/// Calls `measure` with the name of each piece, the cells that it works on, and the piece.
///
/// The row holds a smooth wave at σ = 500, in the second stage of a step. All of it stays in cache.
pub fn each_kernel(
    scheme: Scheme,
    simd: Simd,
    mut measure: impl FnMut(&str, usize, &mut dyn FnMut()),
) {
    let block = Block {
        dims: 1,
        cells: [WIDTH, 1, 1],
        sides: [[BoundaryKind::Outflow; 2]; 3],
        geometry: Default::default(),
    };
    let settings = &Settings::new(block, scheme, simd, 1);
    let ghosts = settings.ghosts();
    let (mut start, mut kept) = (state_array(settings), StageState::new(settings));
    for cell in CellBox::interior(&block)
        .with_range(0, -(ghosts as isize)..(WIDTH + ghosts) as isize)
        .cells()
    {
        let (sin, cos) = (0.1 * cell[0] as f64).sin_cos();
        let state = State::new(
            1.0,
            1.0,
            Vec3::new(0.1, sin, cos),
            Vec3::new(0.3, cos, sin) * 50.0,
        );
        start.set_first(cell, state.to_array());
        kept.set(cell, state, settings.subsystems);
    }
    let (stage, flags) = (&Stage::all(scheme.integrator)[1], &CellFlags::new(settings));
    let task = StageTask {
        settings,
        coordinates: &Coordinates::unit(&block),
        terms: &ProblemTerms::default(),
        nozzles: &Default::default(),
        stage,
        time: 0.0,
        dt: 0.5,
        start: &start,
        kept: &[kept],
    };
    let input = &StageInput { task, flags };
    let kernels = &AxisKernels::new(input, 0);
    let pool = &mut Pool::new(1 + FaceScratch::ROWS + Updater::ROWS);
    let (mut row, mut faces, mut cells) = (pool.take(), FaceScratch::new(pool), Updater::new(pool));

    measure("load", WIDTH, &mut || {
        input.load([0; 3], WIDTH, ghosts, &mut row)
    });
    measure("reconstruction", WIDTH, &mut || {
        faces.reconstruct_row(kernels, &row, WIDTH)
    });
    measure("fluxes", WIDTH, &mut || {
        faces.solve_row(kernels, &row, WIDTH)
    });
    measure("divergence", WIDTH, &mut || {
        faces.start_change(kernels, [0; 3], &mut cells.change, WIDTH)
    });
    // The update uses up its input, so it cannot be repeated alone.
    measure("divergence and update", WIDTH, &mut || {
        faces.start_change(kernels, [0; 3], &mut cells.change, WIDTH);
        cells.update(
            input,
            Target {
                before: row.lines(),
                first: [0; 3],
                len: WIDTH,
            },
            &mut Vec::new(),
        );
    });
}
