//! The flags that say how to treat a cell during a step, and the order of the fluxes that follows.
//!
//! [`detectors`](super::detectors) sets them from the state at the start of the step. They decide
//! the order of the fluxes here, the [heating](super::heating) and the [drift](super::drift).
//!
//! The field's truncation error is a fraction of B², so at high magnetisation it dwarfs the
//! plasma. The plasma must therefore neither lower the order of a smooth field nor be heated by it.

/// A set of the flags below.
pub type Flags = u16;

/// Near a shock that the field takes part in. Such a cell is in the [`ZONE`] too.
pub const SHOCK: Flags = 1 << 0;
/// Near a peak of the current, where the field's dissipation is real.
pub const SHEET: Flags = 1 << 1;
/// What the field loses here is numerical: in a wave at nearly the speed of light, or at a smooth null.
pub const FRONT: Flags = 1 << 2;
/// The plasma has a tiny share of the energy.
pub const TENUOUS: Flags = 1 << 3;
/// Tenuous, and the field's variation between cells outweighs the plasma.
pub const STIFF: Flags = 1 << 4;
/// The pressure is high enough to bear the field's truncation error.
pub const HOT: Flags = 1 << 5;
/// The pressure is high enough to bear the error of the field's variation between cells.
pub const WARM: Flags = 1 << 6;
/// Within three cells of the peak of a sheet, or of hot plasma that is not tenuous.
pub const NEAR_HEAT: Flags = 1 << 7;
/// Near a rough field that is being compressed: a shock too weak for the shock finder.
pub const WEAK_SHOCK: Flags = 1 << 8;
/// In the shock safety zone.
pub const ZONE: Flags = 1 << 9;
/// Near a kink or a jump of the field.
pub const ROUGH: Flags = 1 << 10;
/// Near a jump of the density.
pub const CONTACT: Flags = 1 << 11;
/// The plasma's inertia matters to the drift.
pub const HEAVY: Flags = 1 << 12;
/// Heavy, and drifting with a Lorentz factor above 2.
pub const HEAVY_AND_FAST: Flags = 1 << 13;
/// A null of a smooth field lies so near the cell's centre that B0 cannot define a drift.
pub const NULL: Flags = 1 << 14;
/// Had no physical state in this stage.
pub const FIRST_ORDER: Flags = 1 << 15;

/// The flags that spread to the neighbours at a distance of one, two and three cells along each axis.
pub const SPREADING: [Flags; 3] = {
    let near = SHOCK | WEAK_SHOCK | ZONE | ROUGH | SHEET | CONTACT | NEAR_HEAT;
    [near, near, NEAR_HEAT]
};
/// The flags that the heating depends on. They are the lowest bits, and so can index a table.
pub const OF_HEATING: Flags =
    SHOCK | SHEET | FRONT | TENUOUS | STIFF | HOT | WARM | NEAR_HEAT | WEAK_SHOCK;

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

/// The [`level`] of the plasma and the field's perturbation.
#[inline(always)]
pub fn plasma_level(flags: Flags) -> u8 {
    if flags & FIRST_ORDER != 0 {
        level::CONSTANT
    } else if flags & ZONE != 0 {
        level::LIMITED
    } else if flags & CONTACT != 0 {
        level::BOUNDED
    } else {
        level::SMOOTH
    }
}

/// The [`level`] of the force-free field.
#[inline(always)]
pub fn field_level(flags: Flags) -> u8 {
    if flags & (FIRST_ORDER | STIFF) == FIRST_ORDER {
        level::CONSTANT
    } else if flags & SHOCK != 0 && flags & (STIFF | ROUGH) != STIFF {
        level::LIMITED
    } else {
        level::SMOOTH
    }
}
