//! A formula problem, compiled and ready to evaluate.

use splitmhd_core::{State, Vec3};

use super::dual::Dual;
use super::error::{Fault, FormulaError};
use super::noise::Domain;
use super::parse::compile;
use super::program::{Instruction, Machine, Program};
use super::spelling::is_word;
use super::{Formula, MAX_CONSTANTS};
use crate::{Context, Problem};

/// The names in the first slots; the user's constants follow.
const BUILT_IN: [&str; 4] = ["x", "y", "z", "gamma"];

/// The compiled form of a [`Formula`].
#[derive(Debug)]
pub struct FormulaProblem {
    domain: Domain,
    /// The values of all names, where they do not depend on position.
    slots: Vec<Dual>,
    /// The constants that do depend on position, each after those that it uses.
    definitions: Vec<(usize, Program)>,
    rho: Program,
    p: Program,
    motion: [Program; 3],
    field: [Program; 3],
    pub(super) has_four_velocity: bool,
    pub(super) has_potential: bool,
    pub(super) unused: Vec<String>,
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
        check_names(formula)?;
        let constants = formula.constants.keys().map(String::as_str);
        let names: Vec<&str> = BUILT_IN.into_iter().chain(constants).collect();
        let scalar = |key: String, text: &str| {
            compile(text, &names).map_err(|error| Fault::Expression(Box::new(error)).at(key))
        };
        let vector = |choices: [(&'static str, &Option<[String; 3]>); 2]| match choices {
            [(first, Some(_)), (second, Some(_))] => Err(Fault::Both(first, second).at(second)),
            [(key, Some(texts)), _] | [_, (key, Some(texts))] => {
                let [x, y, z] = [0, 1, 2].map(|i| scalar(format!("{key}[{i}]"), &texts[i]));
                Ok([x?, y?, z?])
            }
            _ => Ok([0.0; 3].map(|zero| Program(vec![Instruction::Number(zero)]))),
        };
        let constants = formula.constants.iter();
        let constants = constants.map(|(name, text)| scalar(format!("constants.{name}"), text));
        let constants = constants.collect::<Result<Vec<_>, _>>()?;

        let mut problem = Self {
            domain: Domain {
                dims: context.dims,
                lower: context.lower,
                upper: context.upper,
            },
            slots: vec![Dual::default(); names.len()],
            definitions: Vec::new(),
            rho: scalar("rho".into(), &formula.rho)?,
            p: scalar("p".into(), &formula.p)?,
            motion: vector([("v", &formula.v), ("u", &formula.u)])?,
            field: vector([("b", &formula.b), ("a", &formula.a)])?,
            has_four_velocity: formula.u.is_some(),
            has_potential: formula.a.is_some(),
            unused: Vec::new(),
        };
        problem.slots[3] = context.gamma.into();
        problem.define(&names, constants)?;
        Ok(problem)
    }

    /// Orders the constants, and evaluates once those that do not depend on position.
    fn define(&mut self, names: &[&str], constants: Vec<Program>) -> Result<(), FormulaError> {
        let fields = [&self.rho, &self.p].into_iter();
        let programs = fields
            .chain(&self.motion)
            .chain(&self.field)
            .chain(&constants);
        let mut is_used = vec![false; names.len()];
        programs
            .flat_map(Program::inputs)
            .for_each(|slot| is_used[slot] = true);
        let unused = (BUILT_IN.len()..names.len()).filter(|&slot| !is_used[slot]);
        self.unused = unused.map(|slot| names[slot].to_owned()).collect();

        let mut machine = self.machine(Vec3::ZERO);
        let mut varies: Vec<bool> = (0..names.len()).map(|slot| slot < 3).collect();
        let mut is_noisy = vec![false; names.len()];
        let noisy = |program: &Program, is_noisy: &[bool]| {
            program.calls_white_noise() || program.inputs().any(|slot| is_noisy[slot])
        };
        for slot in evaluation_order(&constants, names)? {
            let program = &constants[slot - BUILT_IN.len()];
            is_noisy[slot] = noisy(program, &is_noisy);
            varies[slot] = program.calls_noise() || program.inputs().any(|input| varies[input]);
            if varies[slot] {
                self.definitions.push((slot, program.clone()));
            } else {
                machine.slots[slot] = machine.run(program);
            }
        }
        self.slots = machine.slots;
        match self.field.iter().position(|a| noisy(a, &is_noisy)) {
            Some(i) if self.has_potential => Err(Fault::NoisyPotential.at(format!("a[{i}]"))),
            _ => Ok(()),
        }
    }

    fn machine(&self, position: Vec3) -> Machine {
        let mut machine = Machine {
            slots: self.slots.clone(),
            domain: self.domain,
            stack: Vec::with_capacity(16),
        };
        for (axis, x) in position.to_array().into_iter().enumerate() {
            machine.slots[axis] = Dual::coordinate(x, axis);
        }
        for (slot, program) in &self.definitions {
            machine.slots[*slot] = machine.run(program);
        }
        machine
    }

    fn field(&self, machine: &mut Machine) -> Vec3 {
        let components = self.field.each_ref().map(|program| machine.run(program));
        if !self.has_potential {
            return components.map(|b| b.value).into();
        }
        // A potential that is not a number must not pass just because its slope is one.
        let [ax, ay, az] = components.map(|a| a.gradient.map(|slope| slope + 0.0 * a.value));
        Vec3::new(az[1] - ay[2], ax[2] - az[0], ay[0] - ax[1])
    }

    pub(super) fn field_at(&self, position: Vec3) -> Vec3 {
        self.field(&mut self.machine(position))
    }

    pub(super) fn values_at(&self, position: Vec3) -> Values {
        let mut machine = self.machine(position);
        Values {
            rho: machine.run(&self.rho).value,
            p: machine.run(&self.p).value,
            motion: self.motion.each_ref().map(|v| machine.run(v).value).into(),
            b: self.field(&mut machine),
        }
    }
}

impl Problem for FormulaProblem {
    fn initial_state(&self, position: Vec3) -> State {
        let Values { rho, p, motion, b } = self.values_at(position);
        if self.has_four_velocity {
            State::new(rho, p, motion, b)
        } else {
            State::with_velocity(rho, p, motion, b)
        }
    }

    fn has_steady_boundaries(&self) -> bool {
        true
    }
}

fn check_names(formula: &Formula) -> Result<(), FormulaError> {
    if formula.constants.len() > MAX_CONSTANTS {
        return Err(Fault::TooManyConstants(formula.constants.len()).at("constants"));
    }
    for name in formula.constants.keys() {
        let key = format!("constants.{name}");
        if ["x", "y", "z", "pi"].contains(&name.as_str()) {
            return Err(Fault::ReservedName.at(key));
        }
        if !name.chars().all(is_word) || !name.starts_with(|c: char| !c.is_ascii_digit()) {
            return Err(Fault::BadName.at(key));
        }
    }
    Ok(())
}

/// The slots of the constants, each after those that it uses.
fn evaluation_order(constants: &[Program], names: &[&str]) -> Result<Vec<usize>, FormulaError> {
    let mut is_known: Vec<bool> = (0..names.len()).map(|slot| slot < BUILT_IN.len()).collect();
    let mut order = Vec::new();
    for start in BUILT_IN.len()..names.len() {
        let mut waiting = vec![start];
        while let Some(&slot) = waiting.last().filter(|_| !is_known[start]) {
            let mut inputs = constants[slot - BUILT_IN.len()].inputs();
            match inputs.find(|&input| !is_known[input]) {
                Some(input) if waiting.contains(&input) => {
                    return Err(Fault::Circular.at(format!("constants.{}", names[input])));
                }
                Some(input) => waiting.push(input),
                None => {
                    is_known[slot] = true;
                    order.extend(waiting.pop());
                }
            }
        }
    }
    Ok(order)
}
