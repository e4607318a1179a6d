//! Looks up the names in an expression's tree, and flattens it into operations.

use std::f64::consts::{E, PI};

use crate::error::{ExpressionError, Located, Mistake};
use crate::functions::{FUNCTIONS, Function};
use crate::lexer::{Token, plain_text};
use crate::noise::Domain;
use crate::parser::{Tree, parse};
use crate::program::{Operation, Program};
use crate::suggestion::suggest;

/// One checked expression, for the [`Scope`](crate::Scope) that compiled it to link.
#[derive(Clone, Debug)]
pub struct Expression(pub(crate) Vec<Operation>);

impl Expression {
    /// The constants that it names, by their places in the scope.
    pub(crate) fn constants(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|operation| match operation {
            Operation::Constant(index) => Some(*index),
            _ => None,
        })
    }
}

/// The value of an expression without variables, such as `4/3`, `2*pi` or `1d-3`.
pub fn evaluate_constant(text: &str) -> Result<f64, ExpressionError> {
    let Expression(operations) = Names::default().compile(text)?;
    Ok(Program::new(operations, 1, Domain::default()).evaluate_point(&[])[0])
}

/// What an expression may refer to, besides `pi`, `e` and the functions.
#[derive(Debug, Default)]
pub(crate) struct Names {
    /// A name hides any earlier one that is spelt alike.
    pub meanings: Vec<(String, Operation)>,
    /// How many variables there are. Noise takes the first four for x, y, z and t.
    pub variables: usize,
}

impl Names {
    pub fn compile(&self, text: &str) -> Result<Expression, ExpressionError> {
        let mut code = Vec::new();
        let outcome = plain_text(text).and_then(|plain| self.flatten(&parse(&plain)?, &mut code));
        outcome.map_err(|(offset, mistake)| ExpressionError {
            text: text.to_owned(),
            offset,
            mistake,
        })?;
        Ok(Expression(code))
    }

    /// Appends the operands of `tree` to `code`, and then its own operation.
    fn flatten(&self, tree: &Tree, code: &mut Vec<Operation>) -> Result<(), Located> {
        let (operation, operands) = match tree {
            Tree::Number(value) => (Operation::Number(*value), &[][..]),
            Tree::Name(name) => (self.value(name)?, &[][..]),
            Tree::Operator(function, operands) => (Operation::Apply(*function), &operands[..]),
            Tree::Call {
                name,
                opening,
                arguments,
            } => {
                let function = self.function(name, *opening, arguments.len())?;
                (Operation::Apply(function), &arguments[..])
            }
        };
        for operand in operands {
            self.flatten(operand, code)?;
        }
        if let Operation::Apply(function) = operation {
            code.extend((0..function.coordinates()).map(Operation::Variable));
            // hypot(x, y, z) is hypot(x, hypot(y, z)).
            code.extend((function.arguments()..operands.len()).map(|_| operation));
        }
        code.push(operation);
        Ok(())
    }

    fn value(&self, name: &Token) -> Result<Operation, Located> {
        if let Some((_, meaning)) = self.meanings.iter().rfind(|known| known.0 == name.text) {
            return Ok(*meaning);
        }
        match name.text {
            "pi" | "Pi" | "PI" => Ok(Operation::Number(PI)),
            "e" => Ok(Operation::Number(E)),
            unknown => {
                let known = self.meanings.iter().map(|known| known.0.as_str());
                let mistake = Mistake::UnknownName {
                    name: unknown.to_owned(),
                    hint: suggest(unknown, known.chain(["pi"])),
                };
                Err((name.at, mistake))
            }
        }
    }

    fn function(&self, token: &Token, opening: usize, found: usize) -> Result<Function, Located> {
        let name = token.text.to_owned();
        let known = FUNCTIONS.iter().find(|f| f.0.eq_ignore_ascii_case(&name));
        let known = match known {
            Some((_, Function::SmoothNoise)) if found == 3 => Some(&("", Function::MovingNoise)),
            known => known,
        };
        let mistake = match known {
            None if self.value(token).is_ok() => return Err((opening, Mistake::MissingOperator)),
            None => Mistake::UnknownFunction {
                hint: suggest(&name, FUNCTIONS.iter().map(|f| f.0)),
                name,
            },
            Some((_, Function::Hypot)) if found > 2 => return Ok(Function::Hypot),
            Some((_, function)) if function.arguments() != found => Mistake::Arguments {
                name,
                expected: function.arguments(),
                found,
            },
            Some((_, function)) if function.coordinates() > self.variables => {
                Mistake::NoiseWithoutPosition
            }
            Some((_, function)) => return Ok(*function),
        };
        Err((token.at, mistake))
    }
}
