//! One block's state and all that advances it. The time step is in `step.rs`.

mod access;
mod neighbours;
mod start;
mod step;

use splitmhd_simd::Simd;

use crate::{
    array::{Array, Strides},
    block::{Block, SetupError},
    boundary::BoundaryKind,
    coordinates::Coordinates,
    flags::flagger::Flagger,
    ghosts::{boundary_conditions::BoundaryConditions, exchange::GhostExchange},
    physics::flags::Flags,
    problem_terms::ProblemTerms,
    resistive::pass::ResistivePass,
    scheme::Scheme,
    settings::Settings,
    stage::{budgets::RowBudgets, runge_kutta::Stage, stage_solver::StageSolver, sweep::Sweepers},
    storage::{SharedScratch, StageState, state_array},
    variables::{STAGE, STATE},
};

/// Advances one block. Results are the same bits for any blocks, threads and instruction set.
pub struct Solver {
    pub(crate) settings: Settings,
    pub(crate) coordinates: Coordinates,
    terms: ProblemTerms,
    /// The state between steps.
    pub(crate) state: Array<f64>,
    /// The results of earlier stages.
    kept: Vec<StageState>,
    /// The state that the current stage writes.
    next: Array<f64>,
    scratch: SharedScratch,
    exchange: GhostExchange,
    flagger: Flagger,
    stage_solver: StageSolver,
    boundary_conditions: BoundaryConditions,
    /// Present if the terms have a resistivity.
    resistive_pass: Option<ResistivePass>,
}

impl Solver {
    /// A solver that runs on the current rayon pool. Give it a state, then call [`Solver::start`].
    pub fn new(
        block: Block,
        coordinates: Coordinates,
        scheme: Scheme,
        simd: Simd,
        terms: ProblemTerms,
    ) -> Result<Self, SetupError> {
        let settings = Settings {
            has_force: terms
                .sources
                .as_ref()
                .is_some_and(|sources| sources.has_force()),
            moving_walls: terms
                .wall_velocity
                .as_ref()
                .map_or([false; 3], |velocity| velocity.components()),
            ..Settings::new(block, scheme, simd, rayon::current_num_threads())
        };
        block.check(settings.ghosts())?;
        if terms.boundary.is_none() && block.sides_of_kind(BoundaryKind::Fixed).next().is_some() {
            return Err(SetupError::NoBoundaryValues);
        }
        let kept = 0..Stage::kept_states(scheme.integrator);
        Ok(Self {
            state: state_array(&settings),
            kept: kept.map(|_| StageState::new(&settings)).collect(),
            next: state_array(&settings),
            scratch: SharedScratch::new(&settings),
            exchange: GhostExchange::new(&settings),
            flagger: Flagger::new(&settings),
            stage_solver: StageSolver::new(&settings),
            boundary_conditions: BoundaryConditions::new(&settings),
            resistive_pass: terms
                .resistivity
                .as_ref()
                .map(|_| ResistivePass::new(&settings)),
            settings,
            coordinates,
            terms,
        })
    }

    /// What a step without retries sends to a neighbouring rank, for each cell on their shared face.
    pub fn halo_bytes_per_face_cell(scheme: &Scheme, is_resistive: bool) -> usize {
        let (layers, per_state) = (
            scheme.reconstruction.ghost_cells(),
            STATE.len() + scheme.tracers.count,
        );
        let sent = |stage: &Stage| match stage.is_last() {
            true => per_state,
            false => {
                per_state + STAGE.len() - stage.unsent_variables(scheme.mode.subsystems()).len()
            }
        };
        let mut numbers = layers
            * Stage::all(scheme.integrator)
                .iter()
                .map(sent)
                .sum::<usize>();
        if is_resistive {
            numbers += ResistivePass::FIELD_NUMBERS_PER_FACE_CELL + layers * per_state;
        }
        // The flags are sent before and after they are widened.
        let flags = 2 * layers * usize::from(scheme.mode.subsystems().plasma);
        numbers * size_of::<f64>() + flags * size_of::<Flags>()
    }

    /// The memory that [`Solver::new`] and the steps would take.
    pub fn memory_bytes(
        block: &Block,
        scheme: &Scheme,
        is_resistive: bool,
        threads: usize,
    ) -> u128 {
        let settings = Settings::new(*block, *scheme, Simd::detect(), threads);
        let cells = Strides::new(block, settings.ghosts(), 1).next[3] as u128;
        let per_state = STATE.len() + scheme.tracers.count;
        let per_stage = per_state + STAGE.len();
        let numbers = per_state + (Stage::kept_states(scheme.integrator) + 1) * per_stage;
        // A cell's flags are held before and after they are widened.
        cells * (numbers * size_of::<f64>() + 2 * size_of::<Flags>()) as u128
            + Flagger::scratch_bytes(&settings) as u128
            + RowBudgets::bytes(block)
            + Sweepers::bytes(&settings) as u128
            + GhostExchange::bytes(&settings, per_stage)
            + BoundaryConditions::bytes(&settings)
            + u128::from(is_resistive) * ResistivePass::bytes(&settings)
    }
}
