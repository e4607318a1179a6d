//! The link between the two subsystems: from a cell's marks to the order of its fluxes, and to
//! the share of the field's lost energy that its plasma is given.
//!
//! The field's truncation error is a fraction of B², so at high magnetisation it dwarfs the
//! plasma. The plasma must therefore neither lower the order of a smooth field nor be heated by it.

use super::transfer::Rule;
use crate::scheme::{Heating, Scheme};

/// In the shock safety zone.
pub const ZONE: u8 = 1;
/// Near a kink or a jump of the field, where its dissipation is real.
pub const ROUGH: u8 = 2;
/// Near a jump of the density.
pub const CONTACT: u8 = 4;
/// What the field loses here is numerical: in a wave at nearly the speed of light, or at a smooth null.
pub const FRONT: u8 = 8;
/// The plasma has a tiny share of the energy.
pub const TENUOUS: u8 = 16;
/// Tenuous, and the field's variation between cells outweighs the plasma.
pub const STIFF: u8 = 32;
/// Had no physical state in this stage.
pub const RETRIED: u8 = 64;
/// Joined the retry in its current round.
pub const NEWLY_RETRIED: u8 = 128;

/// The marks that spread to a cell's neighbours.
pub const WIDENED: u8 = ZONE | ROUGH | CONTACT;

/// How cautiously a cell's faces are treated. A face takes the higher level of its two cells.
pub mod level {
    /// WENO and DER.
    pub const SMOOTH: u8 = 0;
    /// The same, but with the density kept between its neighbours, and no DER of the rest mass.
    pub const BOUNDED: u8 = 1;
    /// Limited slopes and no DER: the shock safety zone.
    pub const LIMITED: u8 = 2;
    /// The cell's own values: the retry.
    pub const CONSTANT: u8 = 3;
}

/// A stiff cell is heated only by a loss above this share of the field's energy: a current sheet.
const STIFF_THRESHOLD: f64 = 0.01;

/// The [`level`] of the plasma and the field's perturbation.
#[inline(always)]
pub fn plasma_level(marks: u8) -> u8 {
    if marks & RETRIED != 0 {
        level::CONSTANT
    } else if marks & ZONE != 0 {
        level::LIMITED
    } else if marks & CONTACT != 0 {
        level::BOUNDED
    } else {
        level::SMOOTH
    }
}

/// The [`level`] of the force-free field.
#[inline(always)]
pub fn field_level(marks: u8) -> u8 {
    if marks & (RETRIED | STIFF) == RETRIED {
        level::CONSTANT
    } else if marks & ZONE != 0 && marks & (STIFF | ROUGH) != STIFF {
        level::LIMITED
    } else {
        level::SMOOTH
    }
}

/// When a cell is heated. The inner stages of a step show a false loss wherever the
/// field moves, so some cells are heated only in the last.
pub fn heating_rule(scheme: &Scheme, marks: u8, is_last_stage: bool) -> Rule {
    let has = |mark| marks & mark != 0;
    let (none, above) = (Rule::NEVER, Rule::above);
    let finally_above = |threshold| {
        if is_last_stage {
            above(threshold)
        } else {
            none
        }
    };

    if scheme.heating == Heating::Threshold {
        above(scheme.heating_threshold)
    } else if has(FRONT) && (has(TENUOUS) || !has(ZONE)) {
        none
    } else if !has(TENUOUS) && has(ZONE | ROUGH) {
        // Shocks need the momentum too, to meet their jump conditions.
        Rule::WITH_MOMENTUM
    } else if has(STIFF) && has(ROUGH) {
        finally_above(STIFF_THRESHOLD.max(scheme.heating_threshold))
    } else if has(STIFF) {
        none
    } else if has(ZONE) {
        // Here the lost momentum is mostly truncation error, and would fling the plasma.
        above(0.0)
    } else {
        finally_above(scheme.heating_threshold)
    }
}
