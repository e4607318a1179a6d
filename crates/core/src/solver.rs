//! One block's state, and its time step.

use crate::{
    array::{Array, Strides},
    block::{Block, SetupError},
    boundary::Side,
    cell_box::CellBox,
    coordinates::Coordinates,
    halo::Halo,
    physics::{flags::Flags, split::StepDetail, tracer::MAX_TRACERS},
    report::{FailedCell, Fault, StepReport},
    scheme::Scheme,
    simd::Simd,
    state::State,
    step::{
        ghosts::{Missing, fill_own_field_sides},
        initial_field::InitialField,
        input::StageTask,
        ledger::Ledger,
        messages::Messages,
        prescribed::{Prescribed, Surroundings},
        rescue::Failure,
        search::Search,
        settings::Settings,
        stage::Stage,
        stepper::Stepper,
        storage::{CellStore, Purpose, Spare, StageState, state_array},
        sweep::Sweepers,
    },
    terms::Hooks,
    variables::{Primitive, STAGE, STATE, in_state},
};

/// Advances one block. Results are the same bits for any blocks, threads and instruction set.
pub struct Solver {
    pub(crate) settings: Settings,
    pub(crate) coordinates: Coordinates,
    hooks: Hooks,
    /// The state between steps.
    pub(crate) state: Array<f64>,
    /// The results of earlier stages.
    kept: Vec<StageState>,
    /// The state that the current stage writes.
    next: Array<f64>,
    spare: Spare,
    search: Search,
    stepper: Stepper,
    prescribed: Prescribed,
}

impl Solver {
    /// A solver that runs on the current rayon pool. Give it a state, then call [`Solver::start`].
    pub fn new(
        block: Block,
        coordinates: Coordinates,
        scheme: Scheme,
        simd: Simd,
        hooks: Hooks,
    ) -> Result<Self, SetupError> {
        let settings = Settings {
            has_force: hooks
                .sources
                .as_ref()
                .is_some_and(|sources| sources.has_force()),
            moving_walls: hooks
                .wall_velocity
                .as_ref()
                .map_or([false; 3], |velocity| velocity.components()),
            ..Settings::new(block, scheme, simd, rayon::current_num_threads())
        };
        block.check(settings.ghosts())?;
        if hooks.boundary.is_none() && block.sides_of_kind(Side::Fixed).next().is_some() {
            return Err(SetupError::NoBoundaryValues);
        }
        let kept = 0..Stage::kept_states(scheme.integrator);
        Ok(Self {
            state: state_array(&settings),
            kept: kept.map(|_| StageState::new(&settings)).collect(),
            next: state_array(&settings),
            spare: Spare::new(&settings),
            search: Search::new(&settings),
            stepper: Stepper::new(&settings),
            prescribed: Prescribed::new(&settings),
            settings,
            coordinates,
            hooks,
        })
    }

    /// The memory that [`Solver::new`] and the steps would take.
    pub fn memory_bytes(block: &Block, scheme: &Scheme, threads: usize) -> u128 {
        let settings = Settings::new(*block, *scheme, Simd::detect(), threads);
        let cells = Strides::new(block, settings.ghosts(), 1).next[3] as u128;
        let per_state = STATE.len() + scheme.tracers.count;
        let per_stage = per_state + STAGE.len();
        let numbers = per_state + (Stage::kept_states(scheme.integrator) + 1) * per_stage;
        // A cell's marks are held before and after they are widened.
        cells * (numbers * size_of::<f64>() + 2 * size_of::<Flags>()) as u128
            + Search::scratch_bytes(&settings) as u128
            + Ledger::bytes(block)
            + Sweepers::bytes(&settings) as u128
            + Messages::bytes(&settings, per_stage)
            + Prescribed::bytes(&settings)
    }

    /// Sets every cell from its index.
    pub fn fill(&mut self, state_at: impl Fn([usize; 3]) -> State + Sync) {
        let (strides, interior) = (self.state.strides, CellBox::interior(&self.settings.block));
        self.settings
            .for_each_chunk(self.state.values_mut(), strides.next[1], |row, values| {
                let [_, j, k] = strides.row_start(row);
                if interior.contains([0, j, k]) {
                    for i in 0..interior.len(0) {
                        let state = state_at([i, j as usize, k as usize]).to_array();
                        for (line, value) in values.chunks_exact_mut(strides.line).zip(state) {
                            line[strides.ghosts[0] + i] = value;
                        }
                    }
                }
            });
    }

    /// One row along x of the variable with this index in [`State::NAMES`], or of a tracer after those.
    pub fn row(&self, variable: usize, j: usize, k: usize) -> &[f64] {
        self.state.line(
            variable,
            [0, j as isize, k as isize],
            self.settings.block.cells[0],
        )
    }

    /// [`Solver::row`], for setting the state.
    pub fn row_mut(&mut self, variable: usize, j: usize, k: usize) -> &mut [f64] {
        self.state.line_mut(
            variable,
            [0, j as isize, k as isize],
            self.settings.block.cells[0],
        )
    }

    /// The state of a cell, or of a ghost cell beyond one side (not at an edge or corner).
    #[inline]
    pub fn state(&self, cell: [isize; 3]) -> State {
        self.state.get(cell)
    }

    /// The density alone of [`Solver::state`].
    #[inline]
    pub fn density(&self, cell: [isize; 3]) -> f64 {
        self.state
            .line(const { in_state(Primitive::SLOT.rho) }, cell, 1)[0]
    }

    /// Where the cells lie.
    #[inline]
    pub fn coordinates(&self) -> &Coordinates {
        &self.coordinates
    }

    /// Asks for [`Solver::last_step`], which costs a little time in every step.
    pub fn keep_details(&mut self) {
        self.settings.keeps_details = self.settings.subsystems.are_split();
    }

    /// What the last step's recombination did to a cell. It is zero before the first step, and
    /// without [`Solver::keep_details`].
    pub fn last_step(&self, cell: [usize; 3]) -> StepDetail {
        let detail = self.spare.detail(cell.map(|index| index as isize));
        detail
            .filter(|_| self.settings.keeps_details)
            .unwrap_or_default()
    }

    /// Sets the ranges of the tracers, which are known only once all ranks have their state.
    pub fn set_tracer_ranges(&mut self, ranges: [[f64; 2]; MAX_TRACERS]) {
        self.settings.scheme.tracers.ranges = ranges;
    }

    /// Applies the regions that hold the state to a new one, and tries the other terms on it.
    /// Call this before [`Solver::start`].
    pub fn begin_terms(&mut self, time: f64) -> Result<(), Fault> {
        let (settings, coordinates, hooks) = (&self.settings, &self.coordinates, &self.hooks);
        let around = Surroundings {
            settings,
            coordinates,
            hooks,
            time,
        };
        self.prescribed.try_wall_velocity(around)?;
        if let Some(regions) = hooks.regions.as_deref() {
            self.prescribed.hold(
                around,
                regions,
                CellBox::interior(&settings.block),
                &mut self.state,
            );
        } else if hooks.sources.is_none() {
            return Ok(());
        }
        self.prescribed.fault.take().map_or(Ok(()), Err)?;
        self.prescribed.try_terms(around, &self.state)
    }

    /// Lets the sides remember the present field as that of time zero, and returns whether any has
    /// a use for it. All ranks call this together.
    pub fn remember_initial_field(&mut self, halo: &mut dyn Halo) -> bool {
        (self.stepper.messages).exchange(&mut [&mut self.state], halo, None);
        fill_own_field_sides(&self.settings, &mut self.state, &STATE, Missing::All);
        self.prescribed.initial_field =
            InitialField::new(&self.settings, &self.coordinates, &self.state);
        !self.prescribed.initial_field.is_empty()
    }

    /// Fills the ghost cells after the state was set. All ranks call this together.
    pub fn start(&mut self, time: f64, halo: &mut dyn Halo) {
        (self.stepper.messages).exchange(&mut [&mut self.state], halo, None);
        self.fill_state_boundaries(time, Missing::All);
    }

    /// Advances the state from `time` by `dt`. All ranks call this together.
    ///
    /// The step always completes, with cells repaired where need be, so that no rank is left
    /// waiting. The caller decides from the report whether to go on.
    pub fn step(&mut self, time: f64, dt: f64, halo: &mut dyn Halo) -> StepReport {
        // The caller's `time` may differ in its last bit from the previous step's `time + dt`.
        let Hooks {
            boundary,
            wall_velocity,
            regions,
            ..
        } = &self.hooks;
        if boundary.is_some() || wall_velocity.is_some() || regions.is_some() {
            self.fill_state_boundaries(time, Missing::All);
        }
        let mut report = StepReport::default();
        if self.settings.subsystems.plasma {
            let Stepper {
                marks, messages, ..
            } = &mut self.stepper;
            self.search.mark(
                &self.settings,
                &self.state,
                &mut marks.array,
                messages,
                halo,
            );
            report.sheet = self.search.first_sheet(&self.settings, &marks.array);
        }

        for stage in Stage::all(self.settings.scheme.integrator) {
            let task = StageTask {
                settings: &self.settings,
                coordinates: &self.coordinates,
                hooks: &self.hooks,
                stage,
                time,
                dt,
                start: &self.state,
                kept: &self.kept,
            };
            let rest = self.spare.lend(if stage.is_last() {
                Purpose::Detail
            } else {
                Purpose::Stage
            });
            self.stepper.compute(task, [&mut self.next, rest], halo);
            report.accounts = report.accounts + self.stepper.ledger.total() * stage.lasting;
            self.report_failures(stage, time + dt, &mut report);
            self.keep_result(stage, time + stage.time * dt);
        }
        report.first_fault = self.prescribed.fault.take();
        self.stepper.sweepers.report_terms(&mut report);
        report
    }

    /// Moves a stage's result to its place, and fills the ghost cells at the block's own sides.
    fn keep_result(&mut self, stage: &Stage, time: f64) {
        let Some(kept) = stage.keep_as.map(|slot| &mut self.kept[slot]) else {
            std::mem::swap(&mut self.state, &mut self.next);
            return self.fill_state_boundaries(time, Missing::AllButRowEnds);
        };
        std::mem::swap(&mut kept.state, &mut self.next);
        std::mem::swap(&mut kept.stage, self.spare.lend(Purpose::Stage));
        fill_own_field_sides(
            &self.settings,
            &mut kept.state,
            &STATE,
            Missing::AllButRowEnds,
        );
        fill_own_field_sides(
            &self.settings,
            &mut kept.stage,
            &STAGE,
            Missing::AllButRowEnds,
        );
        let (settings, coordinates, hooks) = (&self.settings, &self.coordinates, &self.hooks);
        self.prescribed.complete(
            Surroundings {
                settings,
                coordinates,
                hooks,
                time,
            },
            kept,
        );
    }

    /// Counts a stage's retries and repairs, except in cells that a region overwrites at `time`.
    fn report_failures(&mut self, stage: &Stage, time: f64, report: &mut StepReport) {
        let (settings, coordinates, hooks) = (&self.settings, &self.coordinates, &self.hooks);
        let around = Surroundings {
            settings,
            coordinates,
            hooks,
            time,
        };
        let mut counts = |cell| !self.prescribed.is_held(around, cell, &self.state);
        report.retried_cells += self
            .stepper
            .retried
            .drain(..)
            .filter(|&cell| counts(cell))
            .count() as u64;
        self.stepper
            .failures
            .retain(|failure| !failure.is_finite || counts(failure.cell));
        // Threads find failures in no fixed order.
        self.stepper.failures.sort_unstable_by_key(
            |&Failure {
                 cell: [i, j, k], ..
             }| [k, j, i],
        );
        for Failure { cell, is_finite } in self.stepper.failures.drain(..) {
            let state = match stage.input {
                Some(slot) => self.kept[slot].get(cell),
                None => self.state.get(cell),
            };
            let first = if is_finite {
                &mut report.first_repair
            } else {
                &mut report.first_not_finite
            };
            first.get_or_insert(FailedCell {
                cell: cell.map(|index| index as usize),
                state,
            });
            report.repaired_cells += u64::from(is_finite);
        }
    }

    fn fill_state_boundaries(&mut self, time: f64, missing: Missing) {
        fill_own_field_sides(&self.settings, &mut self.state, &STATE, missing);
        let (settings, coordinates, hooks) = (&self.settings, &self.coordinates, &self.hooks);
        self.prescribed.complete(
            Surroundings {
                settings,
                coordinates,
                hooks,
                time,
            },
            &mut self.state,
        );
    }
}
