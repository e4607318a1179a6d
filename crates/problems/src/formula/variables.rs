//! What the formulas of a run can refer to, and their evaluation in cells.

use std::cell::RefCell;
use std::collections::BTreeMap;

use splitmhd_core::{CellRow, Gas, MAX_TRACERS, State, Vec3};
use splitmhd_grid::Geometry;

use super::compile::Expression;
use super::error::{Fault, FormulaError};
use super::lexer::is_name;
use super::program::{Program, RowInput, RowStack};
use super::scope::Scope;
use crate::context::Context;
use crate::field::Field;

/// The first variables: the position and the time. The cell's fields follow them.
fn place(geometry: Geometry) -> [&'static str; PLACE] {
    let [first, second, third] = geometry.axes();
    // Nothing depends on the azimuth, and `phi` is a field.
    [
        first,
        second,
        if geometry.is_curved() { "" } else { third },
        "t",
    ]
}
const PLACE: usize = 4;
pub(super) const TIME: usize = 3;
const MOST_VARIABLES: usize = PLACE + Field::BUILT_IN.len() + MAX_TRACERS;

/// A scope with the position, the time and a cell's fields.
#[derive(Debug)]
pub(super) struct CellScope {
    pub scope: Scope,
    fields: Vec<(String, Field)>,
    gas: Gas,
}

impl CellScope {
    pub fn new(
        constants: &BTreeMap<String, String>,
        tracers: &[String],
        context: &Context,
    ) -> Result<Self, FormulaError> {
        let geometry = context.grid.geometry;
        check_tracer_names(geometry, tracers, constants)?;
        let fields = Field::all(geometry, tracers)
            .filter(|(_, field)| field.variable().is_some() || field.follows_from_state());
        let fields: Vec<_> = fields
            .map(|(name, field)| (name.to_owned(), field))
            .collect();
        let names = place(geometry)
            .into_iter()
            .chain(fields.iter().map(|field| field.0.as_str()));
        let scope = Scope::new(&names.collect::<Vec<_>>(), constants, context)?;
        Ok(Self {
            scope,
            fields,
            gas: context.gas,
        })
    }

    /// The fields that `program` reads, each with its place among the variables.
    fn fields_read<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (usize, &'a (String, Field))> {
        (PLACE..)
            .zip(&self.fields)
            .filter(|(place, _)| program.reads(*place))
    }

    /// Compiles the formula of `key`, which may read only the fields that are `known`.
    pub fn compile(
        &self,
        key: &str,
        text: &str,
        known: impl Fn(Field) -> bool,
    ) -> Result<Expression, FormulaError> {
        let expression = self.scope.compile(text).map_err(|error| error.at(key))?;
        let program = self.scope.link(std::slice::from_ref(&expression));
        match self
            .fields_read(&program)
            .find(|(_, field)| !known(field.1))
        {
            Some((_, (name, _))) => Err(Fault::NotYetKnown(name.clone()).at(key)),
            None => Ok(expression),
        }
    }

    /// Links expressions, each with its key.
    pub fn link(&self, formulas: Vec<(String, Expression)>) -> CellFormulas {
        let (keys, expressions): (_, Vec<_>) = formulas.into_iter().unzip();
        let program = self.scope.link(&expressions);
        let fields = self
            .fields_read(&program)
            .map(|(place, field)| (place, field.1))
            .collect();
        CellFormulas {
            keys,
            fields,
            program,
            gas: self.gas,
        }
    }
}

fn check_tracer_names(
    geometry: Geometry,
    tracers: &[String],
    constants: &BTreeMap<String, String>,
) -> Result<(), FormulaError> {
    if tracers.len() > MAX_TRACERS {
        return Err(Fault::TooManyTracers(tracers.len())
            .at("tracers")
            .outside_problem());
    }
    // The last few are the keys of a region.
    let others = [
        "pi", "e", "gamma", "where", "rate", "u", "v", "b", "tracers",
    ];
    for name in tracers {
        let is_taken = place(geometry)
            .iter()
            .chain(&others)
            .any(|taken| taken == name);
        let fault = if !is_name(name) || name.chars().any(char::is_uppercase) {
            Fault::BadTracerName
        } else if is_taken
            || Field::from_name(geometry, name).is_some()
            || constants.contains_key(name)
        {
            Fault::NameTaken
        } else {
            continue;
        };
        return Err(fault.at(format!("tracers.{name}")).outside_problem());
    }
    Ok(())
}

/// Formulas that are evaluated together.
#[derive(Debug)]
pub(super) struct CellFormulas {
    /// The key of each, for messages.
    pub keys: Vec<String>,
    pub program: Program,
    fields: Vec<(usize, Field)>,
    gas: Gas,
}

thread_local! {
    /// The stack, and the rows of the fields that the solver does not store.
    static SCRATCH: RefCell<(RowStack, Vec<f64>)> = RefCell::default();
}

impl CellFormulas {
    /// Replaces the contents of `results` with one row for each formula.
    pub fn evaluate(&self, cells: &CellRow<'_>, results: &mut Vec<f64>) {
        SCRATCH.with_borrow_mut(|(stack, derived)| {
            let len = cells.x.len();
            derived.clear();
            for (_, field) in self
                .fields
                .iter()
                .filter(|field| field.1.variable().is_none())
            {
                derived.extend((0..len).filter_map(|i| field.of_state(&cells.state(i), self.gas)));
            }
            let mut derived = derived.chunks(len);
            let mut inputs = [RowInput::Cells(cells.x); MOST_VARIABLES];
            let [y, z] = cells.across;
            inputs[1..PLACE].copy_from_slice(&[y, z, cells.time].map(RowInput::Uniform));
            for &(place, field) in &self.fields {
                let stored = field.variable().map(|variable| cells.line(variable));
                inputs[place] = RowInput::Cells(stored.or_else(|| derived.next()).expect("a row"));
            }
            results.clear();
            (self.program.evaluate_row(&inputs, len, stack))
                .for_each(|row| results.extend_from_slice(row));
        });
    }

    /// The value of each formula in one cell. None may read a tracer.
    pub fn evaluate_cell(&self, position: Vec3, time: f64, state: &State) -> Vec<f64> {
        let mut inputs = [RowInput::Uniform(time); MOST_VARIABLES];
        inputs[..TIME].copy_from_slice(&position.to_array().map(RowInput::Uniform));
        for &(place, field) in &self.fields {
            inputs[place] = RowInput::Uniform(field.of_state(state, self.gas).unwrap_or(f64::NAN));
        }
        self.program.evaluate_point(&inputs)
    }
}
