//! A compiled expression: instructions for a stack of numbers.

use super::dual::Dual;
use super::functions::Function;
use super::noise::{self, Domain};

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Number(f64),
    Load(usize),
    Call(Function),
}

/// Instructions in postfix order, which leave one number on the stack.
#[derive(Clone, Debug)]
pub(super) struct Program(pub Vec<Instruction>);

/// What programs read and work on at one position.
#[derive(Debug, Default)]
pub(super) struct Machine {
    /// The values of the names. The first three are x, y and z.
    pub slots: Vec<Dual>,
    pub domain: Domain,
    pub stack: Vec<Dual>,
}

impl Program {
    /// The slots that the program reads.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|instruction| match instruction {
            Instruction::Load(slot) => Some(*slot),
            _ => None,
        })
    }

    /// Whether the program draws on the position through noise of either kind.
    pub fn calls_noise(&self) -> bool {
        let is_smooth = |step: &_| matches!(step, Instruction::Call(Function::SmoothNoise));
        self.calls_white_noise() || self.0.iter().any(is_smooth)
    }

    pub fn calls_white_noise(&self) -> bool {
        self.0
            .iter()
            .any(|instruction| matches!(instruction, Instruction::Call(Function::Noise)))
    }
}

impl Machine {
    pub fn run(&mut self, program: &Program) -> Dual {
        self.stack.clear();
        for instruction in &program.0 {
            let result = match *instruction {
                Instruction::Number(value) => value.into(),
                Instruction::Load(slot) => self.slots[slot],
                Instruction::Call(function) => {
                    let first = self.stack.len() - function.arguments();
                    let result = self.call(function, &self.stack[first..]);
                    self.stack.truncate(first);
                    result
                }
            };
            self.stack.push(result);
        }
        self.stack[0]
    }

    fn call(&self, function: Function, args: &[Dual]) -> Dual {
        let position = || [0, 1, 2].map(|axis| self.slots[axis]);
        match function {
            Function::One(apply) => {
                let (value, slope) = apply(args[0].value);
                args[0].chain(value, slope)
            }
            Function::Two(apply) => apply(args[0], args[1]),
            Function::Three(apply) => apply(args[0], args[1], args[2]),
            Function::Noise => noise::white(args[0].value, position().map(|x| x.value)).into(),
            Function::SmoothNoise => {
                noise::smooth(args[0].value, args[1].value, position(), &self.domain)
            }
        }
    }
}
