//! Splitting a state at the start of a step (33–36), and recombining it at the end (44, 45).

use std::ops::Range;

use splitmhd_simd::Real;

use super::{force_free::ForceFree, perturbation::Perturbation};
use crate::{
    record::{Scalar, record},
    scheme::Subsystems,
    state::State,
    variables::{Cell, Primitive},
    vec3::Vec3,
};

/// Smaller velocities are set to zero after a step, and so are fields below this share of
/// sqrt(B² + p). They are the tails that run ahead of waves, and their powers would be subnormal
/// numbers, which some processors handle slowly.
const NEGLIGIBLE: f64 = 1e-40;

record! {
    /// The conserved variables of both subsystems, or their fluxes or changes (37).
    pub struct Conserved {
        field: ForceFree,
        plasma: Perturbation,
    }
}

impl Conserved<usize> {
    /// The slots of the force-free subsystem.
    pub const FIELD: Range<usize> = 0..ForceFree::COUNT;
    /// Those of the perturbation subsystem.
    pub const PERTURBATION: Range<usize> = ForceFree::COUNT..Self::COUNT;
    /// The same without B1 and Φ1, which have no flux at the start of a step.
    pub const PLASMA: Range<usize> = ForceFree::COUNT..Self::COUNT - 4;
}
const _: () = {
    let (Conserved { field, plasma }, end) = (Conserved::SLOT, Conserved::PLASMA.end);
    assert!(field.energy < ForceFree::COUNT, "the field comes first");
    assert!(
        plasma.b.x >= end && plasma.phi >= end,
        "B1 and Φ1 come last"
    );
};

record! {
    /// What the recombination at the end of a step did to one cell. All zero outside split mode.
    pub struct StepDetail {
        /// The perturbation B1 just before recombination.
        b1: Vec3,
        /// The perturbation E1 just before recombination.
        e1: Vec3,
        /// Energy density that the force-free field lost and the plasma was given.
        transfer_heating: Scalar,
        /// Energy density that the plasma gained from the interaction terms,
        /// −(E0·E1 + B0·B1 + (E1² + B1²)/2).
        interaction_heating: Scalar,
    }
}

impl<R: Real> Cell<R> {
    /// The force-free variables that the cell keeps between stages.
    #[inline(always)]
    pub fn kept_field(&self) -> ForceFree<R> {
        ForceFree {
            b: self.primitive.b0,
            phi: self.primitive.phi0,
            momentum: self.momentum0,
            energy: self.energy0,
        }
    }
}

impl Cell {
    /// What a stage keeps of a prescribed state, split as at the start of a step.
    pub fn split(state: State, subsystems: Subsystems) -> Self {
        let mut cell = Self::default();
        let split = &mut cell.primitive;
        (split.rho, split.p, split.u) = (state.rho, state.p, state.u);
        if subsystems.field {
            (split.b0, split.phi0) = (state.b, state.phi);
            cell.momentum0 = state.electric_field().cross(state.b);
            cell.energy0 = state.field_energy();
        } else {
            (split.b1, split.phi1) = (state.b, state.phi);
        }
        cell
    }
}

impl Primitive {
    /// The state with its fields recombined.
    pub fn whole(&self) -> State {
        State {
            phi: self.phi0 + self.phi1,
            ..State::new(self.rho, self.p, self.u, self.b0 + self.b1)
        }
    }
}

/// The u, B and Φ that end a step.
#[inline(always)]
pub fn recombined<R: Real>(state: &Primitive<R>) -> (Vec3<R>, Vec3<R>, R) {
    let (b, least_speed) = (state.b0 + state.b1, R::splat(NEGLIGIBLE * NEGLIGIBLE));
    let least_field = (b.norm_squared() + state.p) * least_speed;
    (
        flushed_vector(state.u, least_speed),
        flushed_vector(b, least_field),
        flushed(state.phi0 + state.phi1, least_field),
    )
}

#[inline(always)]
fn flushed<R: Real>(value: R, least_square: R) -> R {
    R::select(least_square.exceeds(value * value), R::splat(0.0), value)
}

#[inline(always)]
fn flushed_vector<R: Real>(value: Vec3<R>, least_square: R) -> Vec3<R> {
    Vec3::new(
        flushed(value.x, least_square),
        flushed(value.y, least_square),
        flushed(value.z, least_square),
    )
}
