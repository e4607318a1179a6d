//! Problems, tracers, sources and regions that are written as formulas.

mod error;
mod inspect;
mod problem;
mod resistivity;
mod settings;
mod sources_and_regions;
#[cfg(test)]
mod tests;

pub use problem::FormulaProblem;
pub use resistivity::FormulaResistivity;
pub use settings::{Formula, RegionFormulas, SourceFormulas};
pub use sources_and_regions::{
    FormulaRegion, FormulaSources, FormulaTerms, FormulaTracers, FormulaWallVelocity,
};
