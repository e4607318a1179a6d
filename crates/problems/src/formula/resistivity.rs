//! The formula of `physics.resistivity`, compiled for the solver.

use std::cell::RefCell;

use splitmhd_core::{CellRow, Fault as CellFault, Resistivity};
use splitmhd_fields::CellFormulas;
use splitmhd_formula::FormulaError;

use super::error::Fault;

pub(super) const KEY: &str = "physics.resistivity";

thread_local! {
    static RESULTS: RefCell<Vec<f64>> = RefCell::default();
}

/// The compiled `physics.resistivity`.
#[derive(Debug)]
pub enum FormulaResistivity {
    /// The same positive number everywhere.
    Uniform(f64),
    /// A law that is evaluated in each cell.
    Varying(CellFormulas),
}

impl FormulaResistivity {
    /// `None` if the formula is always zero.
    pub(super) fn new(formula: CellFormulas) -> Result<Option<Self>, FormulaError> {
        match formula.constants().map(|values| values[0]) {
            None => Ok(Some(Self::Varying(formula))),
            Some(0.0) => Ok(None),
            Some(eta) if eta > 0.0 && eta.is_finite() => Ok(Some(Self::Uniform(eta))),
            Some(eta) => Err(Fault::BadResistivity(eta).at(KEY).outside_problem()),
        }
    }
}

impl Resistivity for FormulaResistivity {
    fn evaluate(
        &self,
        cells: &CellRow<'_>,
        currents: &[f64],
        out: &mut [f64],
    ) -> Result<(), CellFault> {
        match self {
            Self::Uniform(eta) => {
                out.fill(*eta);
                Ok(())
            }
            Self::Varying(formula) => RESULTS.with_borrow_mut(|results| {
                formula.evaluate_with_current(cells, currents, results);
                out.copy_from_slice(results);
                cells.check_resistivity(out, KEY)
            }),
        }
    }
}
