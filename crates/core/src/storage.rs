//! The arrays that hold a block's state between steps and between stages.

use crate::{
    array::{Array, Strides},
    physics::{drift, split::StepDetail},
    record::Address,
    scheme::Subsystems,
    settings::Settings,
    state::State,
    variables::{Cell, Primitive, STAGE, STATE},
};

fn array(settings: &Settings, variables: usize) -> Array<f64> {
    Array::new(Strides::new(&settings.block, settings.ghosts(), variables))
}

pub fn state_array(settings: &Settings) -> Array<f64> {
    array(settings, STATE.len() + settings.scheme.tracers.count)
}

/// Access to single cells, of the state between steps or of a stage.
pub trait CellStore {
    /// The state of one cell, with its fields recombined.
    fn get(&self, cell: [isize; 3]) -> State;
    /// Gives one cell a state, split as at the start of a step.
    fn set(&mut self, cell: [isize; 3], state: State, subsystems: Subsystems);
    /// Gives one cell a state, but keeps its perturbation: the force-free field takes the change.
    fn amend(&mut self, cell: [isize; 3], state: State, subsystems: Subsystems) {
        self.set(cell, state, subsystems);
    }
    fn tracer(&self, cell: [isize; 3], tracer: usize) -> f64;
    fn set_tracers(&mut self, cell: [isize; 3], values: &[f64]);
}

impl CellStore for Array<f64> {
    #[inline]
    fn get(&self, cell: [isize; 3]) -> State {
        State::from_array(self.first(cell))
    }

    fn set(&mut self, cell: [isize; 3], state: State, _: Subsystems) {
        self.set_first(cell, state.to_array());
    }

    fn tracer(&self, cell: [isize; 3], tracer: usize) -> f64 {
        self.line(STATE.len() + tracer, cell, 1)[0]
    }

    fn set_tracers(&mut self, cell: [isize; 3], values: &[f64]) {
        for (variable, &value) in (STATE.len()..).zip(values) {
            self.line_mut(variable, cell, 1)[0] = value;
        }
    }
}

/// The state of a block after an inner stage.
pub struct StageState {
    /// The variables of [`STATE`], with B0 and Φ0 for B and Φ, and then the tracers.
    pub state: Array<f64>,
    /// The variables of [`STAGE`].
    pub stage: Array<f64>,
}

impl StageState {
    pub fn new(settings: &Settings) -> Self {
        Self {
            state: state_array(settings),
            stage: array(settings, STAGE.len()),
        }
    }
}

impl StageState {
    fn read(&self, cell: [isize; 3]) -> Cell {
        let mut numbers = [0.0; Cell::COUNT];
        for (component, value) in STATE.iter().zip(self.state.first::<{ STATE.len() }>(cell)) {
            numbers[component.slot] = value;
        }
        for (component, value) in STAGE.iter().zip(self.stage.first::<{ STAGE.len() }>(cell)) {
            numbers[component.slot] = value;
        }
        Cell::SLOT.get(&numbers, 0)
    }

    fn write(&mut self, cell: [isize; 3], values: Cell) {
        let mut numbers = [0.0; Cell::COUNT];
        Cell::SLOT.set(&mut numbers, 0, values);
        self.state
            .set_first(cell, STATE.map(|component| numbers[component.slot]));
        self.stage
            .set_first(cell, STAGE.map(|component| numbers[component.slot]));
    }
}

impl CellStore for StageState {
    fn get(&self, cell: [isize; 3]) -> State {
        self.read(cell).primitive.whole()
    }

    fn amend(&mut self, cell: [isize; 3], state: State, subsystems: Subsystems) {
        if !subsystems.are_split() {
            return self.set(cell, state, subsystems);
        }
        let mut values = self.read(cell);
        let old = values.primitive;
        // The plasma does not move quite with the force-free field, and that difference stays.
        let slip = drift::electric_field(&values.kept_field(), &[0], false)
            - old.b0.cross(old.whole().velocity());
        let (b0, phi0) = (state.b - old.b1, state.phi - old.phi1);
        let e0 = b0.cross(state.velocity()) + slip;
        values.primitive = Primitive {
            rho: state.rho,
            p: state.p,
            u: state.u,
            b0,
            phi0,
            ..old
        };
        values.momentum0 = e0.cross(b0);
        values.energy0 = 0.5 * (e0.norm_squared() + b0.norm_squared());
        self.write(cell, values);
    }

    fn tracer(&self, cell: [isize; 3], tracer: usize) -> f64 {
        self.state.tracer(cell, tracer)
    }

    fn set_tracers(&mut self, cell: [isize; 3], values: &[f64]) {
        self.state.set_tracers(cell, values);
    }

    fn set(&mut self, cell: [isize; 3], state: State, subsystems: Subsystems) {
        self.write(cell, Cell::split(state, subsystems));
    }
}

/// What the [`SharedScratch`] array is lent for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The [`STAGE`] variables that an inner stage is writing.
    Stage,
    /// The [`StepDetail`] of the last stage, which stays until the next step.
    Detail,
}
const _: () = assert!(StepDetail::COUNT <= STAGE.len());

/// One array that serves two needs in turn, which saves a sixth of the memory.
pub struct SharedScratch {
    array: Array<f64>,
    purpose: Purpose,
}

impl SharedScratch {
    pub fn new(settings: &Settings) -> Self {
        Self {
            array: array(settings, STAGE.len()),
            purpose: Purpose::Stage,
        }
    }

    /// The array, whose contents for any other purpose are now void.
    pub fn lend(&mut self, purpose: Purpose) -> &mut Array<f64> {
        self.purpose = purpose;
        &mut self.array
    }

    /// The detail of a cell, unless no step has ended yet.
    pub fn detail(&self, cell: [isize; 3]) -> Option<StepDetail> {
        (self.purpose == Purpose::Detail)
            .then(|| StepDetail::SLOT.get(&self.array.first::<{ StepDetail::COUNT }>(cell), 0))
    }
}
