//! The arrays that hold a block's state between steps and between stages.

use super::settings::Settings;
use crate::{
    array::{Array, Strides},
    kernels::search::Derived,
    physics::split::StepDetail,
    record::Address,
    scheme::Subsystems,
    state::State,
    variables::{Cell, Primitive, STAGE, STATE},
};

fn array(settings: &Settings, variables: usize) -> Array<f64> {
    Array::new(Strides::new(&settings.block, settings.ghosts(), variables))
}

pub fn state_array(settings: &Settings) -> Array<f64> {
    array(settings, STATE.len())
}

/// The state of a block after an inner stage.
pub struct StageState {
    /// The variables of [`STATE`], with B0 and Φ0 for B and Φ.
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

    /// The state of one cell, with its fields recombined.
    pub fn get(&self, cell: [isize; 3]) -> State {
        let mut numbers = [0.0; Cell::COUNT];
        for (array, components) in [(&self.state, &STATE[..]), (&self.stage, &STAGE)] {
            for (variable, component) in components.iter().enumerate() {
                numbers[component.slot] = array.line(variable, cell, 1)[0];
            }
        }
        Primitive::SLOT.get(&numbers, 0).whole()
    }

    /// Gives one cell a prescribed state, split as at the start of a step.
    pub fn set(&mut self, cell: [isize; 3], state: State, subsystems: Subsystems) {
        let mut numbers = [0.0; Cell::COUNT];
        Cell::SLOT.set(&mut numbers, 0, Cell::split(state, subsystems));
        self.state
            .set(cell, STATE.map(|component| numbers[component.slot]));
        self.stage
            .set(cell, STAGE.map(|component| numbers[component.slot]));
    }
}

/// What the [`Spare`] array is lent for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The [`Derived`] fields of the search at the start of a step.
    Search,
    /// The [`STAGE`] variables that an inner stage is writing.
    Stage,
    /// The [`StepDetail`] of the last stage, which stays until the next step.
    Detail,
}
const _: () = assert!(Derived::COUNT <= STAGE.len() && StepDetail::COUNT <= STAGE.len());

/// One array that serves three needs in turn, which saves a fifth of the memory.
pub struct Spare {
    array: Array<f64>,
    purpose: Purpose,
}

impl Spare {
    pub fn new(settings: &Settings) -> Self {
        Self {
            array: array(settings, STAGE.len()),
            purpose: Purpose::Search,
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
            .then(|| StepDetail::SLOT.get(&self.array.get::<{ StepDetail::COUNT }>(cell), 0))
    }
}
