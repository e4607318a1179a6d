//! Formulas that are evaluated at particles.

use std::collections::BTreeMap;

use splitmhd_formula::{FormulaError, Program, RowInput, RowStack, Scope};
use splitmhd_grid::Grid;

use crate::cell_formulas::TIME;
use crate::error::Fault;
use crate::field::Field;

/// A quantity that has a value at each particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParticleQuantity {
    /// One of its own numbers, by its place in the list of their names.
    Own(usize),
    /// A field at its position. For a charge, the velocities and the Lorentz factor are its own.
    Field(Field),
}

/// One formula of the time, a particle's own numbers and the fields at its position.
#[derive(Debug)]
pub struct ParticleFormula {
    program: Program,
    /// What it reads, each with its place among the variables.
    reads: Vec<(usize, ParticleQuantity)>,
    /// The constants that it does not use.
    pub unused: Vec<String>,
}

impl ParticleFormula {
    /// Compiles the formula `text` of `key`. The names of a particle's `own` numbers include x, y and z.
    pub fn new<'a>(
        (key, text): (&str, &str),
        own: &[&'a str],
        fields: impl Iterator<Item = (&'a str, Field)>,
        constants: &BTreeMap<String, String>,
        (grid, gamma): (&Grid, f64),
    ) -> Result<Self, FormulaError> {
        let named = |name| {
            (
                name,
                own.iter()
                    .position(|&own| own == name)
                    .map(ParticleQuantity::Own),
            )
        };
        // Noise takes the first four variables for the place and the time.
        let names = ["x", "y", "z", "t", "current"]
            .into_iter()
            .chain(own.iter().copied().filter(|own| own.len() > 1));
        let fields = fields.map(|(name, field)| (name, Some(ParticleQuantity::Field(field))));
        let (names, quantities): (Vec<&str>, Vec<_>) = names.map(named).chain(fields).unzip();
        let scope = Scope::new(&names, constants, grid, gamma)?;
        let expression = [scope
            .compile(text)
            .map_err(|error| error.at(key).outside_problem())?];
        let program = scope.link(&expression);
        let read = quantities
            .into_iter()
            .enumerate()
            .filter(|&(place, _)| place != TIME && program.reads(place));
        let reads = read
            .map(|(place, quantity)| Some((place, quantity?)))
            .collect::<Option<_>>();
        Ok(Self {
            reads: reads.ok_or_else(|| Fault::NoCurrent.at(key).outside_problem())?,
            unused: scope.unused_constants(&expression),
            program,
        })
    }

    /// The quantities that it reads.
    pub fn reads(&self) -> impl Iterator<Item = ParticleQuantity> {
        self.reads.iter().map(|read| read.1)
    }

    /// Its values at `count` particles, given those of each quantity that it [reads](Self::reads).
    pub fn evaluate(&self, time: f64, count: usize, columns: &[Vec<f64>]) -> Vec<f64> {
        const BATCH: usize = 1024;
        let variables = self.reads.last().map_or(0, |last| last.0).max(TIME) + 1;
        let (mut values, mut stack) = (Vec::with_capacity(count), RowStack::default());
        for first in (0..count).step_by(BATCH) {
            let (mut inputs, len) = (
                vec![RowInput::Uniform(time); variables],
                BATCH.min(count - first),
            );
            for (&(place, _), column) in self.reads.iter().zip(columns) {
                inputs[place] = RowInput::Cells(&column[first..][..len]);
            }
            values.extend(
                self.program
                    .evaluate_row(&inputs, len, &mut stack)
                    .flatten(),
            );
        }
        values
    }
}
