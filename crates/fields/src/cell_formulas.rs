//! What the formulas of a run can refer to, and their evaluation in cells.

use std::cell::RefCell;
use std::collections::BTreeMap;

use splitmhd_core::{CellRow, EquationOfState, MAX_TRACERS, State, Vec3};
use splitmhd_formula::{Expression, FormulaError, Program, RowInput, RowStack, Scope, is_name};
use splitmhd_grid::{Geometry, Grid};

use crate::error::Fault;
use crate::field::Field;

/// The first variables: the position and the time. `current` and the cell's fields follow them.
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
/// The place of the time among a program's variables.
pub const TIME: usize = 3;
const CURRENT: usize = PLACE;
const FIRST_FIELD: usize = CURRENT + 1;
const MOST_VARIABLES: usize = FIRST_FIELD + Field::BUILT_IN.len() + MAX_TRACERS;

/// A scope with the position, the time and a cell's fields.
#[derive(Debug)]
pub struct CellScope {
    /// The variables and the constants.
    pub scope: Scope,
    fields: Vec<(String, Field)>,
    eos: EquationOfState,
}

impl CellScope {
    /// Offers the state, the `tracers` and what follows from one cell alone.
    pub fn new(
        constants: &BTreeMap<String, String>,
        tracers: &[String],
        grid: &Grid,
        eos: EquationOfState,
    ) -> Result<Self, FormulaError> {
        Self::with_fields(constants, tracers, grid, eos, |field| {
            field.variable().is_some() || field.follows_from_state()
        })
    }

    /// The same, with just those fields that are `offered`.
    pub(crate) fn with_fields(
        constants: &BTreeMap<String, String>,
        tracers: &[String],
        grid: &Grid,
        eos: EquationOfState,
        offered: fn(Field) -> bool,
    ) -> Result<Self, FormulaError> {
        let geometry = grid.geometry;
        check_tracer_names(geometry, tracers, constants)?;
        let fields = Field::all(geometry, tracers).filter(|field| offered(field.1));
        let fields: Vec<_> = fields
            .map(|(name, field)| (name.to_owned(), field))
            .collect();
        let names = place(geometry)
            .into_iter()
            .chain(["current"])
            .chain(fields.iter().map(|field| field.0.as_str()));
        let scope = Scope::new(
            &names.collect::<Vec<_>>(),
            constants,
            grid,
            eos.cold_gamma(),
        )?;
        Ok(Self { scope, fields, eos })
    }

    /// The fields that `program` reads, each with its place among the variables.
    fn fields_read<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (usize, &'a (String, Field))> {
        (FIRST_FIELD..)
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
        if program.reads(CURRENT) {
            return Err(Fault::NoCurrent.at(key));
        }
        match self
            .fields_read(&program)
            .find(|(_, field)| !known(field.1))
        {
            Some((_, (name, _))) => Err(Fault::NotYetKnown(name.clone()).at(key)),
            None => Ok(expression),
        }
    }

    /// Compiles the formula of `key`, which may read any field and `current`.
    pub fn compile_with_current(&self, key: &str, text: &str) -> Result<Expression, FormulaError> {
        self.scope.compile(text).map_err(|error| error.at(key))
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
            eos: self.eos,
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
    for name in tracers {
        check_field_name(geometry, name, constants)
            .map_err(|fault| fault.at(format!("tracers.{name}")).outside_problem())?;
    }
    Ok(())
}

/// Checks the name of a field of the user's own.
pub(crate) fn check_field_name(
    geometry: Geometry,
    name: &str,
    constants: &BTreeMap<String, String>,
) -> Result<(), Fault> {
    // The last few are the keys of a region.
    let others = [
        "pi", "e", "gamma", "where", "rate", "u", "v", "b", "tracers",
    ];
    let is_taken = place(geometry)
        .iter()
        .chain(&others)
        .any(|&taken| taken == name);
    if !is_name(name) || name.chars().any(char::is_uppercase) {
        Err(Fault::BadTracerName)
    } else if is_taken
        || Field::from_name(geometry, name).is_some_and(|field| !field.can_be_hidden())
        || constants.contains_key(name)
    {
        Err(Fault::NameTaken)
    } else {
        Ok(())
    }
}

/// Formulas that are evaluated together.
#[derive(Debug)]
pub struct CellFormulas {
    /// The key of each, for messages.
    pub keys: Vec<String>,
    /// It gives one result for each key.
    pub program: Program,
    fields: Vec<(usize, Field)>,
    eos: EquationOfState,
}

thread_local! {
    static STACK: RefCell<RowStack> = RefCell::default();
    /// The rows of the fields that the solver does not store.
    static UNSTORED: RefCell<Vec<f64>> = RefCell::default();
}

impl CellFormulas {
    /// The fields that any of them reads.
    pub fn reads(&self) -> impl Iterator<Item = Field> {
        self.fields.iter().map(|field| field.1)
    }

    /// Replaces the contents of `results` with one row for each formula.
    pub fn evaluate(&self, cells: &CellRow<'_>, results: &mut Vec<f64>) {
        self.evaluate_with_current(cells, &[], results);
    }

    /// The same for formulas that may read `current`.
    pub fn evaluate_with_current(
        &self,
        cells: &CellRow<'_>,
        currents: &[f64],
        results: &mut Vec<f64>,
    ) {
        UNSTORED.with_borrow_mut(|unstored| {
            let len = cells.x.len();
            unstored.clear();
            for field in self.reads().filter(|field| field.variable().is_none()) {
                unstored.extend((0..len).filter_map(|i| field.of_state(&cells.state(i), self.eos)));
            }
            let mut unstored = unstored.chunks(len);
            let rows = self.reads().filter_map(|field| match field.variable() {
                Some(variable) => Some(cells.line(variable)),
                None => unstored.next(),
            });
            results.clear();
            let [y, z] = cells.across;
            self.evaluate_rows(cells.x, [y, z, cells.time], currents, rows, |row| {
                results.extend_from_slice(row)
            });
        });
    }

    /// Hands `take` one row for each formula, given a row of each field that they read.
    pub(crate) fn evaluate_rows<'a>(
        &self,
        x: &'a [f64],
        rest: [f64; 3],
        currents: &'a [f64],
        rows: impl Iterator<Item = &'a [f64]>,
        take: impl FnMut(&[f64]),
    ) {
        let mut inputs = [RowInput::Cells(x); MOST_VARIABLES];
        inputs[1..PLACE].copy_from_slice(&rest.map(RowInput::Uniform));
        inputs[CURRENT] = RowInput::Cells(currents);
        for (&(place, _), row) in self.fields.iter().zip(rows) {
            inputs[place] = RowInput::Cells(row);
        }
        STACK.with_borrow_mut(|stack| {
            self.program
                .evaluate_row(&inputs, x.len(), stack)
                .for_each(take)
        });
    }

    /// The value of each formula, if they are the same everywhere and at all times.
    pub fn constants(&self) -> Option<Vec<f64>> {
        let varies = (0..MOST_VARIABLES).any(|variable| self.program.reads(variable));
        (!varies).then(|| self.evaluate_cell(Vec3::ZERO, 0.0, &State::default()))
    }

    /// The value of each formula in one cell. None may read a tracer.
    pub fn evaluate_cell(&self, position: Vec3, time: f64, state: &State) -> Vec<f64> {
        let mut inputs = [RowInput::Uniform(time); MOST_VARIABLES];
        inputs[..TIME].copy_from_slice(&position.to_array().map(RowInput::Uniform));
        for &(place, field) in &self.fields {
            inputs[place] = RowInput::Uniform(field.of_state(state, self.eos).unwrap_or(f64::NAN));
        }
        self.program.evaluate_point(&inputs)
    }
}
