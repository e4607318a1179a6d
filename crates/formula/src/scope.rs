//! The variables and the user's constants that a group of expressions shares.

use std::collections::BTreeMap;

use splitmhd_grid::Grid;

use crate::compile::{Expression, Names};
use crate::error::{ExpressionError, Fault, FormulaError};
use crate::lexer::is_name;
use crate::limits::MAX_CONSTANTS;
use crate::noise::Domain;
use crate::program::{Operation, Program};

/// Compiles expressions, and links them into programs.
///
/// ```
/// use splitmhd_formula::RowInput::{Cells, Uniform};
/// use splitmhd_formula::{RowStack, Scope};
///
/// # let grid = splitmhd_grid::Grid::new(&[2], &[0.0], &[4.0]);
/// let constants = [("tau".to_owned(), "1 + x".to_owned())].into();
/// let scope = Scope::new(&["x", "y", "z", "p"], &constants, &grid, 4.0 / 3.0)?;
/// let cooling = scope.link(&[scope.compile("-p/tau")?]);
///
/// let mut stack = RowStack::default();
/// let inputs = [Cells(&[1.0, 3.0]), Uniform(0.0), Uniform(0.0), Cells(&[6.0, 2.0])];
/// let mut rows = cooling.evaluate_row(&inputs, 2, &mut stack);
/// assert_eq!(rows.next().unwrap(), [-3.0, -0.5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Scope {
    names: Names,
    constants: Vec<Constant>,
    /// The places of the constants, each after those that it uses.
    order: Vec<usize>,
    domain: Domain,
}

#[derive(Debug)]
struct Constant {
    name: String,
    definition: Expression,
    /// Known once and for all, unless it depends on a variable.
    value: Option<f64>,
}

impl Scope {
    /// Expressions may use the `variables`, `gamma` and the `constants`, which hide the others.
    /// Noise takes the first three variables for the position on `grid`, and the fourth for the time.
    pub fn new(
        variables: &[&str],
        constants: &BTreeMap<String, String>,
        grid: &Grid,
        gamma: f64,
    ) -> Result<Self, FormulaError> {
        check_names(constants, grid)?;
        let inputs = variables
            .iter()
            .copied()
            .zip((0..).map(Operation::Variable));
        let gamma = ("gamma", Operation::Number(gamma));
        let own = constants
            .keys()
            .map(String::as_str)
            .zip((0..).map(Operation::Constant));
        let meanings = inputs.chain([gamma]).chain(own);
        let names = Names {
            meanings: meanings
                .map(|(name, meaning)| (name.to_owned(), meaning))
                .collect(),
            variables: variables.len(),
        };
        let define = |(name, text): (&String, &String)| {
            let definition = names.compile(text);
            Ok(Constant {
                name: name.clone(),
                definition: definition.map_err(|error| error.at(constant_key(name)))?,
                value: None,
            })
        };
        let constants = constants
            .iter()
            .map(define)
            .collect::<Result<Vec<_>, _>>()?;
        let mut scope = Self {
            names,
            order: evaluation_order(&constants)?,
            constants,
            domain: Domain {
                dims: grid.dims,
                lower: grid.lower,
                upper: grid.upper,
            },
        };
        scope.evaluate_fixed_constants();
        Ok(scope)
    }

    /// Checks `text` and looks up its names.
    pub fn compile(&self, text: &str) -> Result<Expression, ExpressionError> {
        self.names.compile(text)
    }

    /// One program for `expressions` of this scope. It computes each constant that they need once.
    pub fn link(&self, expressions: &[Expression]) -> Program {
        let definitions = self.varying_constants(expressions);
        let mut rows = vec![0; self.constants.len()];
        for (row, &index) in definitions.iter().enumerate() {
            rows[index] = row;
        }
        let relocate = |&operation: &Operation| match operation {
            Operation::Constant(index) => match self.constants[index].value {
                Some(value) => Operation::Number(value),
                None => Operation::Constant(rows[index]),
            },
            other => other,
        };
        let definitions = definitions
            .iter()
            .map(|&index| &self.constants[index].definition);
        let operations = definitions
            .chain(expressions)
            .flat_map(|expression| &expression.0);
        Program::new(
            operations.map(relocate).collect(),
            expressions.len(),
            self.domain,
        )
    }

    /// The constants that neither `expressions` nor another constant names.
    pub fn unused_constants(&self, expressions: &[Expression]) -> Vec<String> {
        let definitions = self.constants.iter().map(|constant| &constant.definition);
        let mut is_used = vec![false; self.constants.len()];
        for index in definitions
            .chain(expressions)
            .flat_map(Expression::constants)
        {
            is_used[index] = true;
        }
        let unused = self
            .constants
            .iter()
            .zip(is_used)
            .filter(|(_, is_used)| !is_used);
        unused.map(|(constant, _)| constant.name.clone()).collect()
    }

    /// The constants that must be computed cell by cell for `expressions`, in order.
    fn varying_constants(&self, expressions: &[Expression]) -> Vec<usize> {
        let mut is_needed = vec![false; self.constants.len()];
        let mut waiting: Vec<usize> = expressions.iter().flat_map(Expression::constants).collect();
        while let Some(index) = waiting.pop() {
            let constant = &self.constants[index];
            if !is_needed[index] && constant.value.is_none() {
                is_needed[index] = true;
                waiting.extend(constant.definition.constants());
            }
        }
        let order = self.order.iter().copied();
        order.filter(|&index| is_needed[index]).collect()
    }

    fn evaluate_fixed_constants(&mut self) {
        for index in self.order.clone() {
            let definition = &self.constants[index].definition;
            let varies = definition.0.iter().any(|operation| match *operation {
                Operation::Variable(_) => true,
                Operation::Constant(used) => self.constants[used].value.is_none(),
                Operation::Number(_) | Operation::Apply(_) => false,
            });
            if !varies {
                let program = self.link(std::slice::from_ref(definition));
                self.constants[index].value = Some(program.evaluate_point(&[])[0]);
            }
        }
    }
}

fn constant_key(name: &str) -> String {
    format!("constants.{name}")
}

fn check_names(constants: &BTreeMap<String, String>, grid: &Grid) -> Result<(), FormulaError> {
    if constants.len() > MAX_CONSTANTS {
        return Err(Fault::TooManyConstants(constants.len()).at("constants"));
    }
    for name in constants.keys() {
        let is_position = !grid.geometry.is_curved() && ["x", "y", "z"].contains(&name.as_str());
        if is_position || name == "pi" {
            return Err(Fault::ReservedName.at(constant_key(name)));
        }
        if !is_name(name) {
            return Err(Fault::BadName.at(constant_key(name)));
        }
    }
    Ok(())
}

/// The places of the constants, each after those that it uses.
fn evaluation_order(constants: &[Constant]) -> Result<Vec<usize>, FormulaError> {
    let mut is_known = vec![false; constants.len()];
    let mut order = Vec::new();
    for start in 0..constants.len() {
        let mut waiting = vec![start];
        while let Some(&index) = waiting.last().filter(|_| !is_known[start]) {
            let mut inputs = constants[index].definition.constants();
            match inputs.find(|&input| !is_known[input]) {
                Some(input) if waiting.contains(&input) => {
                    return Err(Fault::Circular.at(constant_key(&constants[input].name)));
                }
                Some(input) => waiting.push(input),
                None => {
                    is_known[index] = true;
                    order.extend(waiting.pop());
                }
            }
        }
    }
    Ok(order)
}
