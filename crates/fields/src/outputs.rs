//! The formulas that may read any field of a cell, such as `output.derived` and `output.integrals`.

use std::collections::BTreeMap;

use splitmhd_core::EquationOfState;
use splitmhd_formula::FormulaError;
use splitmhd_grid::Grid;

use crate::cell_formulas::{CellFormulas, CellScope, check_field_name};
use crate::error::Fault;
use crate::field::Field;

/// The compiled formulas, each kind in the order of its names.
#[derive(Debug)]
pub struct FormulaOutputs {
    /// The fields [`Field::Derived`].
    pub derived: Vec<FieldFormula>,
    /// What the history's further columns integrate.
    pub integrals: Vec<FieldFormula>,
    /// Those of histograms and particles, by their keys.
    pub others: BTreeMap<String, FieldFormula>,
    /// The constants that none of these uses.
    pub unused: Vec<String>,
}

impl FormulaOutputs {
    /// Compiles every formula. They share the `constants` of a formula problem, and may name the
    /// `derived` fields.
    pub fn new(
        constants: &BTreeMap<String, String>,
        tracers: &[String],
        [derived, integrals, others]: [&BTreeMap<String, String>; 3],
        grid: &Grid,
        eos: EquationOfState,
    ) -> Result<Self, FormulaError> {
        for name in derived.keys() {
            let checked = check_field_name(grid.geometry, name, constants);
            let checked = checked.and(if tracers.contains(name) {
                Err(Fault::NameTaken)
            } else {
                Ok(())
            });
            checked
                .map_err(|fault| fault.at(format!("output.derived.{name}")).outside_problem())?;
        }
        // As constants, derived fields can use each other in any order.
        let all = constants
            .iter()
            .chain(derived)
            .map(|(name, text)| (name.clone(), text.clone()));
        let cells = CellScope::with_fields(&all.collect(), tracers, grid, eos, |_| true).map_err(
            |error| match error
                .key
                .strip_prefix("constants.")
                .filter(|name| derived.contains_key(*name))
            {
                Some(name) => error
                    .fault
                    .at(format!("output.derived.{name}"))
                    .outside_problem(),
                None => error,
            },
        )?;
        let mut used = Vec::new();
        let mut link = |key: String, text: &str| {
            let expression = cells
                .compile(&key, text, |_| true)
                .map_err(FormulaError::outside_problem)?;
            used.push(expression.clone());
            Ok(FieldFormula(cells.link(vec![(key, expression)])))
        };
        Ok(Self {
            derived: (derived
                .keys()
                .map(|name| link(format!("output.derived.{name}"), name)))
            .collect::<Result<_, FormulaError>>()?,
            integrals: (integrals
                .iter()
                .map(|(name, text)| link(format!("output.integrals.{name}"), text)))
            .collect::<Result<_, FormulaError>>()?,
            others: (others
                .iter()
                .map(|(key, text)| Ok((key.clone(), link(key.clone(), text)?))))
            .collect::<Result<_, FormulaError>>()?,
            unused: cells.scope.unused_constants(&used),
        })
    }
}

/// One formula of position, time and fields.
#[derive(Debug)]
pub struct FieldFormula(CellFormulas);

impl FieldFormula {
    /// The fields that it reads. None is itself derived.
    pub fn reads(&self) -> impl Iterator<Item = Field> {
        self.0.reads()
    }

    /// Fills `values` for a row of cells with the first coordinates `x`, and the other two and the
    /// time in `rest`. `rows` holds each field that it [reads](Self::reads).
    pub fn evaluate<'a>(
        &self,
        x: &'a [f64],
        rest: [f64; 3],
        rows: impl Iterator<Item = &'a [f64]>,
        values: &mut [f64],
    ) {
        self.0
            .evaluate_rows(x, rest, &[], rows, |row| values.copy_from_slice(row));
    }
}
