//! One block's state, and its time step.

use crate::{
    block::{Block, BoundaryValues, SetupError, Side},
    grid::{Grid, Layout},
    halo::Halo,
    region::Region,
    report::{FailedCell, StepDetail, StepReport},
    scheme::{Mode, Scheme},
    simd::Simd,
    state::State,
    step::{
        Setup,
        cells::StageInput,
        ghosts::{FixedSides, Messages, fill_own_field_sides},
        losses,
        marks::Marks,
        retry::{self, Failure},
        stage::{Stage, StageState, base, detail, extra},
        sweep::Sweepers,
        tiling::Tiling,
    },
    vec3::Vec3,
};

/// Advances one block. Results are the same bits for any blocks, threads and instruction set.
pub struct Solver {
    setup: Setup,
    /// The state between steps.
    state: Grid<f64>,
    /// The results of earlier stages.
    kept: Vec<StageState>,
    /// The result of the current stage.
    result: StageState,
    losses: Grid<f64>,
    marks: Marks,
    tiling: Tiling,
    sweepers: Sweepers,
    messages: Messages,
    fixed_sides: FixedSides,
    failures: Vec<Failure>,
}

impl Solver {
    /// A solver that runs on the current rayon pool. Give it a state, then call [`Solver::start`].
    pub fn new(
        block: Block,
        scheme: Scheme,
        simd: Simd,
        boundary: Option<Box<dyn BoundaryValues>>,
    ) -> Result<Self, SetupError> {
        let setup = Setup::new(block, scheme, simd, rayon::current_num_threads());
        block.check(setup.ghosts())?;
        if boundary.is_none() && block.sides_of_kind(Side::Fixed).next().is_some() {
            return Err(SetupError::NoBoundaryValues);
        }
        Ok(Self {
            state: Grid::new(Layout::new(&block, setup.ghosts(), base::SLOTS.len())),
            kept: (0..Stage::kept_states(scheme.integrator))
                .map(|_| StageState::new(&setup))
                .collect(),
            result: StageState::new(&setup),
            losses: losses::grid(&block),
            marks: Marks::new(&setup),
            tiling: Tiling::new(&setup, retry::private_region(&setup)),
            sweepers: Sweepers::new(&setup),
            messages: Messages::new(&setup),
            fixed_sides: FixedSides::new(&setup, boundary),
            failures: Vec::new(),
            setup,
        })
    }

    /// The memory that [`Solver::new`] and the steps would take.
    pub fn memory_bytes(block: &Block, scheme: &Scheme, threads: usize) -> u128 {
        let setup = Setup::new(*block, *scheme, Simd::detect(), threads);
        let cells = Layout::new(block, setup.ghosts(), 1).strides[3] as u128;
        let per_stage = base::SLOTS.len() + extra::SLOTS.len();
        let numbers = base::SLOTS.len() + (Stage::kept_states(scheme.integrator) + 1) * per_stage;
        let per_cell = numbers * size_of::<f64>() + Marks::GRIDS;
        cells * per_cell as u128
            + cells * (size_of::<f64>() / losses::CELLS) as u128
            + Sweepers::bytes(&setup) as u128
            + Messages::bytes(&setup, per_stage)
            + FixedSides::bytes(&setup)
    }

    /// Sets every cell from its index.
    pub fn fill(&mut self, state_at: impl Fn([usize; 3]) -> State + Sync) {
        let (layout, interior) = (self.state.layout, Region::interior(&self.setup.block));
        self.setup
            .for_each_chunk(self.state.values_mut(), layout.strides[1], |row, values| {
                let [_, j, k] = layout.row_start(row);
                if interior.contains([0, j, k]) {
                    for i in 0..interior.len(0) {
                        let state = state_at([i, j as usize, k as usize]).to_array();
                        for (line, value) in values.chunks_exact_mut(layout.line).zip(state) {
                            line[layout.ghosts[0] + i] = value;
                        }
                    }
                }
            });
    }

    /// One row along x of the variable with this index in [`State::NAMES`].
    pub fn row(&self, variable: usize, j: usize, k: usize) -> &[f64] {
        self.state.line(
            variable,
            [0, j as isize, k as isize],
            self.setup.block.cells[0],
        )
    }

    /// [`Solver::row`], for setting the state.
    pub fn row_mut(&mut self, variable: usize, j: usize, k: usize) -> &mut [f64] {
        self.state.line_mut(
            variable,
            [0, j as isize, k as isize],
            self.setup.block.cells[0],
        )
    }

    /// The state of a cell, or of a ghost cell beyond one side (not at an edge or corner).
    #[inline]
    pub fn state(&self, cell: [isize; 3]) -> State {
        State::from_array(self.state.get(cell))
    }

    /// The density alone of [`Solver::state`].
    #[inline]
    pub fn density(&self, cell: [isize; 3]) -> f64 {
        self.state.line(base::RHO_AT, cell, 1)[0]
    }

    /// What the last step's recombination did to a cell; zero before the first step.
    pub fn last_step(&self, cell: [usize; 3]) -> StepDetail {
        if self.setup.scheme.mode != Mode::Split {
            return StepDetail::default();
        }
        let [
            bx,
            by,
            bz,
            ex,
            ey,
            ez,
            transfer_heating,
            interaction_heating,
        ] = self.result.extra.get(cell.map(|index| index as isize));
        StepDetail {
            b1: Vec3::new(bx, by, bz),
            e1: Vec3::new(ex, ey, ez),
            transfer_heating,
            interaction_heating,
        }
    }

    /// Fills the ghost cells after the state was set. All ranks call this together.
    pub fn start(&mut self, time: f64, halo: &mut dyn Halo) {
        self.messages.exchange(&mut [&mut self.state], halo, None);
        self.fill_state_boundaries(time);
    }

    /// Advances the state from `time` by `dt`. All ranks call this together.
    ///
    /// The step always completes, with cells repaired where need be, so that no rank is left
    /// waiting. The caller decides from the report whether to go on.
    pub fn step(&mut self, time: f64, dt: f64, halo: &mut dyn Halo) -> StepReport {
        // The caller's `time` may differ in its last bit from the previous step's `time + dt`.
        self.set_fixed_sides(time);
        self.marks.find(
            &self.setup,
            &self.state,
            &mut self.result.extra,
            &mut self.messages,
            halo,
        );

        let mut report = StepReport::default();
        for stage in Stage::all(self.setup.scheme.integrator) {
            report.retried_cells += self.compute_stage(stage, dt, halo);
            self.report_failures(stage, &mut report);
            let time = time + stage.time * dt;
            match stage.keep_as {
                Some(slot) => {
                    self.fill_result_boundaries(time);
                    std::mem::swap(&mut self.kept[slot], &mut self.result);
                }
                None => {
                    std::mem::swap(&mut self.state, &mut self.result.base);
                    self.fill_state_boundaries(time);
                }
            }
        }
        report.energy_lost = self.losses.sum(0, &losses::shape(&self.setup.block));
        if self.setup.scheme.mode == Mode::Split {
            report.transfer_heating = self
                .result
                .extra
                .sum(detail::TRANSFER_AT, &self.setup.block);
            report.interaction_heating = self
                .result
                .extra
                .sum(detail::INTERACTION_AT, &self.setup.block);
        }
        report
    }

    /// Computes `result` with its ghost cells from other ranks. Returns the cells retried.
    fn compute_stage(&mut self, stage: &Stage, dt: f64, halo: &mut dyn Halo) -> u64 {
        let Self {
            setup,
            state,
            kept,
            result,
            losses,
            marks,
            tiling,
            sweepers,
            messages,
            failures,
            ..
        } = self;
        let input = StageInput {
            setup,
            stage,
            dt,
            start: state,
            kept,
            marks,
        };
        let sent = if stage.is_last() { 1 } else { 2 };
        sweepers.sweep(&input, &tiling.rim, (result, losses), failures);

        // The outer layers are sent at once, with a vote on whether a retry could change any
        // rank's. If not, as is usual, each rank retries its own cells without a word.
        let private = retry::private_region(setup);
        let affects_others = failures
            .iter()
            .any(|failure| !private.contains(failure.cell));
        let mut inner = tiling.inner.iter();
        messages.pack(&[&mut result.base, &mut result.extra][..sent]);
        let together = messages.transfer(halo, Some(affects_others), &mut || {
            inner
                .next()
                .map(|tiles| sweepers.sweep(&input, tiles, (result, losses), failures))
                .is_some()
        });
        messages.unpack(&mut [&mut result.base, &mut result.extra][..sent]);
        if !together && failures.is_empty() {
            return 0;
        }

        let mut retried = 0;
        for _ in 0..retry::ROUNDS {
            let new = retry::mark(failures, marks);
            retried += new;
            let any_new = if together {
                messages.exchange(&mut [&mut marks.grid], halo, Some(new > 0))
            } else {
                new > 0
            };
            if !any_new {
                break;
            }
            let tiles = retry::affected_tiles(setup, marks, failures);
            sweepers.sweep(
                &StageInput {
                    setup,
                    stage,
                    dt,
                    start: state,
                    kept,
                    marks,
                },
                &tiles,
                (result, losses),
                failures,
            );
        }
        retry::unmark(marks);
        if together {
            messages.exchange(
                &mut [&mut result.base, &mut result.extra][..sent],
                halo,
                None,
            );
        }
        retried
    }

    fn report_failures(&mut self, stage: &Stage, report: &mut StepReport) {
        // Threads find failures in no fixed order.
        self.failures.sort_unstable_by_key(
            |&Failure {
                 cell: [i, j, k], ..
             }| [k, j, i],
        );
        for Failure { cell, is_finite } in self.failures.drain(..) {
            let state = match stage.input {
                Some(slot) => self.kept[slot].get(cell),
                None => State::from_array(self.state.get(cell)),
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

    fn fill_state_boundaries(&mut self, time: f64) {
        fill_own_field_sides(&self.setup, &mut self.state, &base::VECTORS);
        self.set_fixed_sides(time);
    }

    fn set_fixed_sides(&mut self, time: f64) {
        for &(cell, state) in self.fixed_sides.at(time) {
            self.state.set(cell, state.to_array());
        }
    }

    fn fill_result_boundaries(&mut self, time: f64) {
        fill_own_field_sides(&self.setup, &mut self.result.base, &base::VECTORS);
        fill_own_field_sides(&self.setup, &mut self.result.extra, &extra::VECTORS);
        for &(cell, state) in self.fixed_sides.at(time) {
            self.result.set(cell, state, self.setup.scheme.mode);
        }
    }
}
