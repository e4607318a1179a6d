//! A flat list of operations, run over a whole row of cells at once.

use crate::arithmetic::apply;
use crate::functions::Function;
use crate::noise::Domain;
use crate::scalar::Scalar;

/// One step on a stack of rows. Each leaves one new row on top.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Number(f64),
    /// One of the caller's inputs.
    Variable(usize),
    /// A user's constant. An expression numbers it by its place in the scope, and a program by
    /// its place on the stack.
    Constant(usize),
    /// Takes its operands off the stack.
    Apply(Function),
}

/// The values of one variable along a row.
#[derive(Clone, Copy, Debug)]
pub enum RowInput<'a, S = f64> {
    /// The same in every cell, like the time.
    Uniform(S),
    /// One value for each cell.
    Cells(&'a [S]),
}

/// Working memory for any program. Keep one for each thread: it allocates only when it must grow.
#[derive(Debug, Default)]
pub struct RowStack(Vec<f64>);

/// Expressions linked with the constants that they use, by [`Scope::link`](crate::Scope::link).
#[derive(Clone, Debug)]
pub struct Program {
    /// In postfix order. They leave the constants on the stack, and the results above them.
    operations: Vec<Operation>,
    results: usize,
    /// The most rows that are ever on the stack.
    depth: usize,
    domain: Domain,
}

impl Program {
    pub(crate) fn new(operations: Vec<Operation>, results: usize, domain: Domain) -> Self {
        let (mut rows, mut depth) = (0, 0);
        for operation in &operations {
            if let Operation::Apply(function) = operation {
                rows -= function.operands();
            }
            rows += 1;
            depth = depth.max(rows);
        }
        Self {
            operations,
            results,
            depth,
            domain,
        }
    }

    /// Whether the results depend on the variable with this place in the scope's list.
    pub fn reads(&self, variable: usize) -> bool {
        let is_read = |step: &_| matches!(step, Operation::Variable(read) if *read == variable);
        self.operations.iter().any(is_read)
    }

    /// Whether the results depend on `noise`, which has no derivative.
    pub fn calls_white_noise(&self) -> bool {
        let is_noise = |step: &_| matches!(step, Operation::Apply(Function::Noise));
        self.operations.iter().any(is_noise)
    }

    /// Gives a row of `cells` values for each linked expression, in their order. A cell's bits do
    /// not depend on the length of the row or on its place there.
    ///
    /// `inputs` follow the scope's list of variables.
    ///
    /// # Panics
    ///
    /// If an input that the program [reads](Self::reads) is missing or shorter than `cells`.
    pub fn evaluate_row<'s>(
        &self,
        inputs: &[RowInput],
        cells: usize,
        stack: &'s mut RowStack,
    ) -> impl ExactSizeIterator<Item = &'s [f64]> + use<'s> {
        self.run(inputs, cells, &mut stack.0);
        let results = &stack.0[stack.0.len() - self.results * cells..];
        (0..self.results).map(move |result| &results[result * cells..][..cells])
    }

    /// The value of each linked expression in a row of one cell.
    pub fn evaluate_point<S: Scalar>(&self, inputs: &[RowInput<S>]) -> Vec<S> {
        let mut stack = Vec::new();
        self.run(inputs, 1, &mut stack);
        stack.drain(..stack.len() - self.results);
        stack
    }

    fn run<S: Scalar>(&self, inputs: &[RowInput<S>], cells: usize, stack: &mut Vec<S>) {
        stack.clear();
        stack.reserve(self.depth * cells);
        for operation in &self.operations {
            let top = stack.len();
            match *operation {
                Operation::Number(value) => stack.resize(top + cells, value.into()),
                Operation::Variable(index) => match inputs[index] {
                    RowInput::Uniform(value) => stack.resize(top + cells, value),
                    RowInput::Cells(values) => stack.extend_from_slice(&values[..cells]),
                },
                Operation::Constant(row) => {
                    stack.extend_from_within(row * cells..(row + 1) * cells)
                }
                Operation::Apply(function) => {
                    let first = top - function.operands() * cells;
                    apply(function, &mut stack[first..], &self.domain);
                    stack.truncate(first + cells);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_allocation_serves_every_row_up_to_its_length() {
        let (x, add) = (Operation::Variable(0), Operation::Apply(Function::Add));
        let program = Program::new(vec![x, x, x, add, add], 1, Domain::default());
        let inputs = [RowInput::Cells(&[0.5; 64])];
        let mut stack = RowStack::default();
        for cells in [64, 3, 64] {
            let row = program.evaluate_row(&inputs, cells, &mut stack).next();
            assert_eq!(row.unwrap(), vec![1.5; cells]);
            assert_eq!(stack.0.capacity(), 3 * 64);
        }
    }
}
