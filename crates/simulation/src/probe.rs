//! The value of any field in a cell of a running block.

use splitmhd_core::{EquationOfState, Solver, State};
use splitmhd_fields::{Field, FieldFormula, FormulaOutputs, central_gradient};
use splitmhd_grid::{Gradient, Grid};

use crate::plan::Plan;

/// Evaluates fields in the cells of a block.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    solver: &'a Solver,
    grid: &'a Grid,
    pub eos: EquationOfState,
    formulas: &'a FormulaOutputs,
    time: f64,
}

impl<'a> Probe<'a> {
    pub fn new(solver: &'a Solver, plan: &'a Plan, time: f64) -> Self {
        let (grid, eos) = (&plan.grid, plan.config.physics.eos());
        Self {
            solver,
            grid,
            eos,
            formulas: &plan.formulas,
            time,
        }
    }

    /// Fills `values` with a field in the cells along x from `first` on.
    pub fn row(&self, field: Field, first @ [i, j, k]: [usize; 3], values: &mut [f64]) {
        match (field, field.variable()) {
            (Field::Derived(number), _) => {
                self.formula_row(&self.formulas.derived[number], first, values)
            }
            (_, Some(variable)) => {
                values.copy_from_slice(&self.solver.row(variable, j, k)[i..][..values.len()])
            }
            _ => (i..)
                .zip(values)
                .for_each(|(i, value)| *value = self.value(field, [i, j, k])),
        }
    }

    /// The same for a formula.
    pub fn formula_row(&self, formula: &FieldFormula, first: [usize; 3], values: &mut [f64]) {
        let len = values.len();
        let mut rows = vec![0.0; formula.reads().count() * len];
        for (field, row) in formula.reads().zip(rows.chunks_mut(len)) {
            self.row(field, first, row);
        }
        let (coordinates, first) = (self.solver.coordinates(), first.map(|index| index as isize));
        let (x, position) = (
            &coordinates.centres(0, first[0])[..len],
            coordinates.position(first),
        );
        formula.evaluate(
            x,
            [position.y, position.z, self.time],
            rows.chunks(len),
            values,
        );
    }

    pub fn state(&self, cell: [usize; 3]) -> State {
        self.solver.state(cell.map(|index| index as isize))
    }

    fn value(&self, field: Field, cell: [usize; 3]) -> f64 {
        let state = self.state(cell);
        let step = || self.solver.last_step(cell);
        match field {
            _ if field.is_derivative() => {
                (field.of_gradient(&self.gradient(cell))).expect("a derivative")
            }
            Field::Er => self.error_parameter(cell),
            Field::B1x => step().b1.x,
            Field::B1y => step().b1.y,
            Field::B1z => step().b1.z,
            Field::E1x => step().e1.x,
            Field::E1y => step().e1.y,
            Field::E1z => step().e1.z,
            Field::TransferHeating => step().transfer_heating,
            Field::InteractionHeating => step().interaction_heating,
            Field::Resistivity => self.solver.last_resistive_step(cell).resistivity,
            Field::OhmicHeating => self.solver.last_resistive_step(cell).heating,
            _ => (field.of_state(&state, self.eos)).expect("a function of the state"),
        }
    }

    /// The derivatives of B, by central differences.
    pub fn gradient(&self, cell: [usize; 3]) -> Gradient {
        let (coordinates, here) = (self.solver.coordinates(), cell.map(|index| index as isize));
        let position = coordinates.position(here).to_array();
        central_gradient(self.grid, position, self.state(cell).b, |axis| {
            let neighbours = [-1, 1].map(|offset| {
                let mut cell = here;
                cell[axis] += offset;
                self.solver.state(cell).b
            });
            (neighbours, coordinates.per_span(axis, cell[axis]))
        })
    }

    /// The paper's Er = |δB/B| σ/γ², where δB is the undivided divergence. A standard scheme is
    /// likely to fail where it exceeds 1. On unequal sides, δB is taken across the shortest.
    fn error_parameter(&self, cell: [usize; 3]) -> f64 {
        let state = self.state(cell);
        let strength = state.b.norm();
        if strength == 0.0 {
            return 0.0;
        }
        let width = 2.0
            * self
                .solver
                .coordinates()
                .shortest_side(cell.map(|index| index as isize));
        let relative = (self.gradient(cell).divergence() * width).abs() / strength;
        relative * self.eos.sigma(&state) / (1.0 + state.u.norm_squared())
    }
}
