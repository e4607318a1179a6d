//! Cells that Newton's method leaves unsolved: bisection, and failing that a repair.

use crate::{
    kernels::{
        conserved_to_primitive::{NewtonState, store_plasma},
        row::{At, Lines, Slots},
    },
    settings::Settings,
    variables::Primitive,
};

/// A cell that had no physical state, and holds a repaired one.
#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub cell: [isize; 3],
    pub is_finite: bool,
}

/// Writes a state for cell `i` of a row to `out`. If it had to be repaired, returns whether its
/// numbers were finite.
#[cold]
pub fn solve_slowly(
    settings: &Settings,
    newton_states: &Lines,
    before: &Lines,
    out: &mut Lines,
    i: At<f64>,
) -> Option<bool> {
    let (eos, conversion) = (
        settings.scheme.eos,
        newton_states.get(NewtonState::SLOT.conversion, i),
    );
    let root = (conversion.equation.bracketed_root(eos)).filter(|_| settings.subsystems.plasma);
    let solved = root
        .map(|w| conversion.plasma(w, eos))
        .filter(|plasma| plasma.is_physical());
    let old = before.get(Primitive::SLOT, i);
    let plasma = solved.unwrap_or_else(|| conversion.repaired((old.rho, old.p, old.u), eos));
    store_plasma(&plasma, out, i);
    solved
        .is_none()
        .then(|| conversion.is_finite() && plasma.is_physical())
}
