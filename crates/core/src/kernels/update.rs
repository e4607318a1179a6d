//! The cell-by-cell part of a Runge-Kutta stage: the weighted sum of conserved variables and the
//! energy transfer.
//!
//! Between stages a cell keeps ρ, p, u, B1, Φ1 and the force-free conserved variables. The rest
//! is recomputed, which is cheaper than the memory to store it.

use splitmhd_simd::Real;

use super::{
    conserved_to_primitive::NewtonState,
    row::{At, Lines, Slots, vectors},
};
use crate::{
    physics::{
        conserved_to_primitive::ConservedToPrimitive,
        drift,
        equation_of_state::EquationOfState,
        flags::{FIRST_ORDER, Flags, NULL},
        force_free::ForceFree,
        heating::{EnergyTransfer, HeatingRule},
        perturbation::{Perturbation, interaction_energy},
        split::{Conserved, StepDetail, recombined},
        steep::monopole_correction,
    },
    record::{Scalar, record},
    variables::{Cell, Primitive},
    vec3::Vec3,
};

const CELL: Cell<usize> = Cell::SLOT;
const STATE: Primitive<usize> = Primitive::SLOT;
const CONSERVED: Conserved<usize> = Conserved::SLOT;

record! {
    /// The energy transfer of a cell in a stage.
    pub struct CellTransfer {
        rule: HeatingRule,
        /// The rule that the kept stages were made with.
        kept_rule: HeatingRule,
        /// The length of the grid's smallest cell over this one's, where cells differ.
        size_ratio: Scalar,
        /// The energy that the field lost and the plasma was not given.
        lost: Scalar,
        detail: StepDetail,
    }
}

/// Fills in γ and E0 = −v × B0 for cells at the start of a step.
#[inline(always)]
pub fn complete_start<R: Real>(cells: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        let state = cells.get(STATE, i);
        let lorentz = (state.u.norm_squared() + 1.0).sqrt();
        cells.set(CELL.lorentz, i, lorentz);
        cells.set(STATE.e0, i, state.b0.cross(state.u) * lorentz.recip());
    }
}

/// Zeroes the force-free part of cells in standard mode. A row's spare lanes can hold anything from
/// its last use, and may now be ghost cells.
#[inline(always)]
pub fn clear_force_free<R: Real>(cells: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        cells.set(STATE.b0, i, Vec3::zero());
        cells.set(STATE.phi0, i, R::splat(0.0));
        cells.set(CELL.momentum0, i, Vec3::zero());
        cells.set(CELL.energy0, i, R::splat(0.0));
    }
}

/// Fills in γ, E0 and E1 = −v × B − E0 for cells that hold what is kept between stages.
#[inline(always)]
pub fn complete_stage<R: Real>(cells: &mut Lines, flags: &[Flags], len: usize) {
    for i in vectors::<R>(len) {
        let cell @ Cell {
            primitive: state, ..
        } = cells.get(CELL, i);
        let lorentz = (state.u.norm_squared() + 1.0).sqrt();
        let e0 = drift::electric_field(&cell.kept_field(), &flags[i.cell..], false);
        cells.set(CELL.lorentz, i, lorentz);
        cells.set(STATE.e0, i, e0);
        cells.set(
            STATE.e1,
            i,
            (state.b0 + state.b1)
                .cross(state.u)
                .mul_add(lorentz.recip(), -e0),
        );
    }
}

#[inline(always)]
fn conserved<R: Real, const PERTURBED: bool>(
    cells: &Lines,
    transfers: &Lines,
    (eos, cancels_monopoles): (EquationOfState, bool),
    i: At<R>,
) -> Conserved<R> {
    let cell = cells.get(CELL, i);
    let mut plasma = Perturbation::of::<PERTURBED>(&cell.primitive, eos, cell.lorentz);
    if !PERTURBED {
        return Conserved {
            field: ForceFree::of(&cell.primitive),
            plasma,
        };
    }
    // A transfer is seen by each conversion, but is not carried from stage to stage.
    let (field, rule) = (
        cell.kept_field(),
        transfers.get(CellTransfer::SLOT.kept_rule, i),
    );
    if let Some(transfer) = EnergyTransfer::find(&field, cell.primitive.e0, rule) {
        plasma.energy = plasma.energy - transfer.energy;
        plasma.momentum = plasma.momentum - transfer.momentum;
    }
    if cancels_monopoles {
        // Nor is this correction.
        let Primitive { b0, phi1, .. } = cell.primitive;
        plasma.momentum = plasma.momentum - monopole_correction(b0, phi1);
    }
    Conserved { field, plasma }
}

/// `sum += weight × (q(cells) − start)`. Working with differences leaves a steady state exact.
#[inline(always)]
pub fn add_stage<R: Real>(
    (cells, weight): (&Lines, f64),
    start: &Lines,
    transfers: &Lines,
    (eos, cancels_monopoles): (EquationOfState, bool),
    sum: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let difference = conserved::<R, true>(cells, transfers, (eos, cancels_monopoles), i)
            - start.get(CONSERVED, i);
        sum.set(
            CONSERVED,
            i,
            difference.mul_add(R::splat(weight), sum.get(CONSERVED, i)),
        );
    }
}

/// Writes the conserved variables of `cells`.
#[inline(always)]
pub fn to_conserved<R: Real, const PERTURBED: bool>(
    cells: &Lines,
    transfers: &Lines,
    (eos, cancels_monopoles): (EquationOfState, bool),
    out: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        out.set(
            CONSERVED,
            i,
            conserved::<R, PERTURBED>(cells, transfers, (eos, cancels_monopoles), i),
        );
    }
}

/// Lets retried cells keep the energy transfer that `cells` had, which counts with `weight` in this
/// stage. It would otherwise be taken back, although the fluxes may have carried that heat away.
pub fn keep_transfer_in_retried_cells(
    flags: &[Flags],
    (cells, weight): (&Lines, f64),
    transfers: &Lines,
    change: &mut Lines,
) {
    for cell in (0..flags.len()).filter(|&cell| flags[cell] & FIRST_ORDER != 0) {
        let i = At::<f64>::new(cell);
        let (kept, rule) = (
            cells.get(CELL, i),
            transfers.get(CellTransfer::SLOT.kept_rule, i),
        );
        if let Some(transfer) = EnergyTransfer::find(&kept.kept_field(), kept.primitive.e0, rule) {
            let Conserved { field, plasma } = CONSERVED;
            for (energy, momentum, share) in [
                (plasma.energy, plasma.momentum, weight),
                (field.energy, field.momentum, -weight),
            ] {
                change.set(energy, i, change.get(energy, i) + transfer.energy * share);
                change.set(
                    momentum,
                    i,
                    change.get(momentum, i) + transfer.momentum * share,
                );
            }
        }
    }
}

/// Adds the GLM source −κΦ to `change`. `damping` is κΔt times the stage's weight, in the
/// smallest cell. The [`CellTransfer`]s give the size ratio of the others, where cells differ.
#[inline(always)]
pub fn damp_phi<R: Real>(
    cells: &Lines,
    size_ratios: Option<&Lines>,
    has_field: bool,
    damping: f64,
    change: &mut Lines,
    len: usize,
) {
    // In split mode Φ1 only gathers −div B1, as the monopole correction assumes.
    let (phi, slot) = match has_field {
        true => (STATE.phi0, CONSERVED.field.phi),
        false => (STATE.phi1, CONSERVED.plasma.phi),
    };
    for i in vectors::<R>(len) {
        let rate = match size_ratios {
            Some(size_ratios) => size_ratios.get(CellTransfer::SLOT.size_ratio, i) * -damping,
            None => R::splat(-damping),
        };
        change.set(
            slot,
            i,
            cells.get(phi, i).mul_add(rate, change.get(slot, i)),
        );
    }
}

/// At a [`NULL`], sets the `change` of S0 so that the field moves with the plasma of the cells
/// `before`. Both B0 and S0 are truncation error there, and their ratio would fling the plasma.
pub fn follow_plasma_at_nulls(flags: &[Flags], [start, before]: [&Lines; 2], change: &mut Lines) {
    for cell in (0..flags.len()).filter(|&cell| flags[cell] & NULL != 0) {
        let (slot, i) = (CONSERVED.field, At::<f64>::new(cell));
        let (b, old) = (
            start.get(slot.b, i) + change.get(slot.b, i),
            before.get(CELL, i),
        );
        let momentum = b.cross(old.primitive.u / old.lorentz).cross(b);
        change.set(slot.momentum, i, momentum - start.get(slot.momentum, i));
    }
}

/// Writes the new force-free field, `start + change`, to `out`, and adds the energy that it passes
/// to the plasma to `change`.
#[inline(always)]
pub fn advance_field<R: Real>(
    start: &Lines,
    change: &mut Lines,
    transfers: &mut Lines,
    (flags, is_last_stage): (&[Flags], bool),
    out: &mut Lines,
    len: usize,
) {
    const TRANSFER: CellTransfer<usize> = CellTransfer::SLOT;
    for i in vectors::<R>(len) {
        let field = start.get(CONSERVED.field, i) + change.get(CONSERVED.field, i);
        let e0 = drift::electric_field(&field, &flags[i.cell..], is_last_stage);
        out.set(STATE.b0, i, field.b);
        out.set(STATE.phi0, i, field.phi);
        out.set(STATE.e0, i, e0);
        out.set(CELL.momentum0, i, field.momentum);
        out.set(CELL.energy0, i, field.energy);
        let mut heat = R::splat(0.0);
        if let Some(transfer) = EnergyTransfer::find(&field, e0, transfers.get(TRANSFER.rule, i)) {
            let q = change.get(CONSERVED.plasma, i);
            change.set(CONSERVED.plasma.energy, i, q.energy + transfer.energy);
            change.set(CONSERVED.plasma.momentum, i, q.momentum + transfer.momentum);
            heat = transfer.energy;
        }
        transfers.set(TRANSFER.detail.transfer_heating, i, heat);
        transfers.set(TRANSFER.lost, i, field.unaccounted_energy(e0) - heat);
    }
}

/// Writes the new B1 and Φ1 to `out`, and sets up the search for the plasma of `start + change`.
/// It begins from the W of the cells `before`.
#[inline(always)]
pub fn advance_plasma<R: Real>(
    [start, change, before]: [&Lines; 3],
    (eos, cancels_monopoles): (EquationOfState, bool),
    newton_states: &mut Lines,
    out: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let mut q = start.get(CONSERVED.plasma, i) + change.get(CONSERVED.plasma, i);
        if cancels_monopoles {
            q.momentum = q.momentum + monopole_correction(out.get(STATE.b0, i), q.phi);
        }
        out.set(STATE.b1, i, q.b);
        out.set(STATE.phi1, i, q.phi);
        let (
            new,
            Cell {
                primitive: old,
                lorentz,
                ..
            },
        ) = (out.get(STATE, i), before.get(CELL, i));
        newton_states.set(
            NewtonState::SLOT.conversion,
            i,
            ConservedToPrimitive::new(new.b0, new.e0, &q),
        );
        newton_states.set(
            NewtonState::SLOT.root,
            i,
            eos.enthalpy(old.rho, old.p) * (lorentz * lorentz),
        );
    }
}

/// Ends a step: B0 and Φ0 become the whole B and Φ. What that did is noted in `transfers`.
#[inline(always)]
pub fn recombine<R: Real>(cells: &mut Lines, transfers: &mut Lines, len: usize) {
    let detail = CellTransfer::SLOT.detail;
    for i in vectors::<R>(len) {
        let state = cells.get(STATE, i);
        transfers.set(detail.b1, i, state.b1);
        transfers.set(detail.e1, i, state.e1);
        transfers.set(detail.interaction_heating, i, -interaction_energy(&state));
        let (u, b, phi) = recombined(&state);
        cells.set(STATE.u, i, u);
        cells.set(STATE.b0, i, b);
        cells.set(STATE.phi0, i, phi);
    }
}
