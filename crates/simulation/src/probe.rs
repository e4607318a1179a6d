//! The value of any field in a cell of a running block.

use splitmhd_core::{Gas, Solver, State, Vec3};
use splitmhd_domain::Grid;
use splitmhd_problems::Field;

/// Evaluates fields in the cells of a block.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    solver: &'a Solver,
    dims: usize,
    /// An absent axis is infinitely long.
    spacing: [f64; 3],
    pub gas: Gas,
}

impl<'a> Probe<'a> {
    pub fn new(solver: &'a Solver, grid: &Grid, gas: Gas) -> Self {
        let mut spacing = grid.spacing();
        spacing[grid.dims..].fill(f64::INFINITY);
        Self {
            solver,
            dims: grid.dims,
            spacing,
            gas,
        }
    }

    pub fn state(&self, cell: [usize; 3]) -> State {
        self.solver.state(cell.map(|index| index as isize))
    }

    pub fn value(&self, field: Field, cell: [usize; 3]) -> f64 {
        let state = self.state(cell);
        let step = || self.solver.last_step(cell);
        match field {
            Field::Jx => self.field_change(cell).curl().x,
            Field::Jy => self.field_change(cell).curl().y,
            Field::Jz => self.field_change(cell).curl().z,
            Field::DivB => self.field_change(cell).divergence(),
            Field::Er => self.field_change(cell).error_parameter(&state, self.gas),
            Field::B1x => step().b1.x,
            Field::B1y => step().b1.y,
            Field::B1z => step().b1.z,
            Field::E1x => step().e1.x,
            Field::E1y => step().e1.y,
            Field::E1z => step().e1.z,
            Field::TransferHeating => step().transfer_heating,
            Field::InteractionHeating => step().interaction_heating,
            _ => (field.of_state(&state, self.gas)).expect("a function of the state"),
        }
    }

    pub fn field_change(&self, cell: [usize; 3]) -> FieldChange {
        let beside = |axis: usize, offset: isize| {
            let mut cell = cell.map(|index| index as isize);
            cell[axis] += offset;
            self.solver.state(cell).b
        };
        let mut across = [Vec3::ZERO; 3];
        for (axis, change) in across.iter_mut().enumerate().take(self.dims) {
            *change = beside(axis, 1) - beside(axis, -1);
        }
        let spacing = self.spacing;
        FieldChange { across, spacing }
    }
}

/// The undivided central differences of B around a cell.
pub struct FieldChange {
    across: [Vec3; 3],
    spacing: [f64; 3],
}

impl FieldChange {
    /// ∂B/∂x, ∂B/∂y and ∂B/∂z.
    fn gradient(&self) -> [Vec3; 3] {
        [0, 1, 2].map(|axis| self.across[axis] / (2.0 * self.spacing[axis]))
    }

    fn curl(&self) -> Vec3 {
        let [dx, dy, dz] = self.gradient();
        Vec3::new(dy.z - dz.y, dz.x - dx.z, dx.y - dy.x)
    }

    /// ∂Bx/∂x, ∂By/∂y and ∂Bz/∂z.
    pub fn divergence_terms(&self) -> [f64; 3] {
        let [dx, dy, dz] = self.gradient();
        [dx.x, dy.y, dz.z]
    }

    pub fn divergence(&self) -> f64 {
        self.divergence_terms().iter().sum()
    }

    /// The paper's Er = |δB/B| σ/γ², where δB is the undivided divergence. A standard scheme is
    /// likely to fail where it exceeds 1. On unequal cells, δB is taken across the smallest.
    pub fn error_parameter(&self, state: &State, gas: Gas) -> f64 {
        let strength = state.b.norm();
        if strength == 0.0 {
            return 0.0;
        }
        let width = 2.0 * self.spacing.into_iter().fold(f64::INFINITY, f64::min);
        let relative = (self.divergence() * width).abs() / strength;
        relative * gas.sigma(state) / (1.0 + state.u.norm_squared())
    }
}
