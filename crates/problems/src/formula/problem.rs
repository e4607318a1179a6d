//! A formula problem, compiled and ready to evaluate.

use splitmhd_core::{State, Vec3};
use splitmhd_fields::{CellScope, TIME};
use splitmhd_formula::{Dual, FormulaError, Program, RowInput};
use splitmhd_grid::{Geometry, Gradient};

use super::error::Fault;
use super::settings::Formula;
use crate::context::Context;
use crate::problem::Problem;

/// The compiled form of a [`Formula`].
#[derive(Debug)]
pub struct FormulaProblem {
    /// Gives ρ, p, three components of v or u, and three of b or a.
    everything: Program,
    /// Gives only b or a.
    field: Program,
    geometry: Geometry,
    pub(super) has_four_velocity: bool,
    pub(super) has_potential: bool,
    /// The constants that no expression of the problem uses.
    pub unused: Vec<String>,
}

/// The values of the expressions at one position.
pub(super) struct Values {
    pub rho: f64,
    pub p: f64,
    /// v or u, whichever was given.
    pub motion: Vec3,
    pub b: Vec3,
}

impl FormulaProblem {
    /// Compiles every expression. [`FormulaProblem::inspect`] then checks their values.
    pub fn new(formula: &Formula, context: &Context) -> Result<Self, FormulaError> {
        Self::with_tracers(formula, &[], context)
    }

    /// The same for a run with tracers, which the constants may name.
    pub fn with_tracers(
        formula: &Formula,
        tracers: &[String],
        context: &Context,
    ) -> Result<Self, FormulaError> {
        let cells = CellScope::new(&formula.constants, tracers, &context.grid, context.eos)?;
        let scope = &cells.scope;
        let scalar = |key: &str, text: &str| cells.compile(key, text, |_| false);
        let vector = |choices: [(&'static str, &Option<[String; 3]>); 2]| {
            let (key, texts) = match choices {
                [(first, Some(_)), (second, Some(_))] => {
                    return Err(Fault::Both(first, second).at(second));
                }
                [(key, Some(texts)), _] | [_, (key, Some(texts))] => {
                    (key, texts.each_ref().map(String::as_str))
                }
                [(key, None), _] => (key, ["0"; 3]),
            };
            let [x, y, z] = [0, 1, 2].map(|i| scalar(&format!("{key}[{i}]"), texts[i]));
            Ok([x?, y?, z?])
        };
        let plasma = [scalar("rho", &formula.rho)?, scalar("p", &formula.p)?];
        let motion = vector([("v", &formula.v), ("u", &formula.u)])?;
        let field = vector([("b", &formula.b), ("a", &formula.a)])?;

        let has_potential = formula.a.is_some();
        let is_noisy = |&i: &usize| scope.link(&field[i..=i]).calls_white_noise();
        if has_potential && let Some(i) = (0..3).find(is_noisy) {
            return Err(Fault::NoisyPotential.at(format!("a[{i}]")));
        }
        let everything = [&plasma[..], &motion, &field].concat();
        Ok(Self {
            everything: scope.link(&everything),
            field: scope.link(&field),
            has_four_velocity: formula.u.is_some(),
            has_potential,
            geometry: context.grid.geometry,
            unused: scope.unused_constants(&everything),
        })
    }

    pub(super) fn field_at(&self, position: Vec3) -> Vec3 {
        self.field_from(position, &evaluate(&self.field, position, 0.0))
    }

    pub(super) fn values_at(&self, position: Vec3, time: f64) -> Values {
        let results = evaluate(&self.everything, position, time);
        Values {
            rho: results[0].value,
            p: results[1].value,
            motion: values(&results[2..5]),
            b: self.field_from(position, &results[5..]),
        }
    }

    /// B from the three `components` of b or a.
    fn field_from(&self, position: Vec3, components: &[Dual]) -> Vec3 {
        if !self.has_potential {
            return values(components);
        }
        // A potential that is not a number must not pass just because its slope is one.
        let slope = |axis: usize, a: Dual| a.gradient[axis] + 0.0 * a.value;
        let partials = [0, 1, 2].map(|axis| [0, 1, 2].map(|part| slope(axis, components[part])));
        Gradient::new(
            self.geometry,
            position.to_array(),
            values(components).to_array(),
            partials,
        )
        .curl()
        .into()
    }
}

impl Problem for FormulaProblem {
    fn initial_state(&self, position: Vec3) -> State {
        self.boundary_state(position, 0.0)
    }

    fn boundary_state(&self, position: Vec3, time: f64) -> State {
        let Values { rho, p, motion, b } = self.values_at(position, time);
        if self.has_four_velocity {
            State::new(rho, p, motion, b)
        } else {
            State::with_velocity(rho, p, motion, b)
        }
    }

    fn has_steady_boundaries(&self) -> bool {
        !self.everything.reads(TIME)
    }
}

/// The results of `program` at `position`, with their gradients.
fn evaluate(program: &Program, position: Vec3, time: f64) -> Vec<Dual> {
    let coordinate = |axis| RowInput::Uniform(Dual::coordinate(position.to_array()[axis], axis));
    program.evaluate_point(&[
        coordinate(0),
        coordinate(1),
        coordinate(2),
        RowInput::Uniform(time.into()),
    ])
}

fn values(components: &[Dual]) -> Vec3 {
    [0, 1, 2].map(|axis| components[axis].value).into()
}
