//! Why a sound formula does not make a problem, a source or a region.

use splitmhd_formula::FormulaError;

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("give either `{0}` or `{1}`, not both")]
    Both(&'static str, &'static str),
    #[error("noise() has no derivative, so a potential needs smooth_noise(seed, length)")]
    NoisyPotential,
    #[error("there is no such tracer; declare it under `tracers`")]
    UnknownTracer,
    #[error("the region changes nothing; give it some of rho, p, v or u, b and tracers")]
    NoTarget,
    #[error("the resistivity is {0}, but must be finite and not negative")]
    BadResistivity(f64),
    #[error("{quantity} = {value:?} in the cell at {position}, but it must be {requirement}")]
    Unphysical {
        quantity: &'static str,
        value: f32,
        position: String,
        requirement: &'static str,
    },
}

impl Fault {
    pub fn at(self, key: impl Into<String>) -> FormulaError {
        splitmhd_formula::Fault::Unsuitable(self.to_string()).at(key)
    }
}
