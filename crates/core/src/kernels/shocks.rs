//! Finding strong shocks, and fronts that move at the speed of light.

use super::equations::Gas;
use crate::{real::Real, scheme::Scheme, vec3::Vec3};

/// The safety zone reaches this many cells from a shocked cell along each axis.
pub const ZONE_REACH: usize = 2;
/// A cell is compared with this many cells on each side to find a light-speed front.
pub const FRONT_REACH: usize = 3;
/// Across a light-speed front ΔE = ΔB; this is the least ΔE²/ΔB² that counts as one.
const FRONT_JUMP_RATIO: f64 = 0.5;
/// Fronts move at nearly the speed of light only where the field holds nearly all the energy.
const FRONT_ENERGY_RATIO: f64 = 100.0;

/// A cell's own state, as the shock finder sees it.
pub struct Cell<R> {
    pub rho: R,
    pub p: R,
    pub u: Vec3<R>,
    /// p + (E² + B²)/2.
    pub total_pressure: R,
}

impl<R: Real> Cell<R> {
    /// The paper's two criteria, and a third that keeps slow, smooth flow in a strong field from
    /// passing for a shock. `compression` is −div u and `pressure_jump_squared` is |grad p_tot|²,
    /// both from undivided central differences.
    #[inline(always)]
    pub fn is_shocked(
        &self,
        compression: R,
        pressure_jump_squared: R,
        scheme: &Scheme,
        gas: Gas,
    ) -> R::Mask {
        let squared = compression * compression.abs();
        let against_flow =
            squared.exceeds(self.u.norm_squared() * scheme.shock_velocity_jump.powi(2));
        let against_sound = (squared * gas.enthalpy(self.rho, self.p))
            .exceeds(self.p * (gas.gamma * scheme.shock_sound_fraction.powi(2)));
        let least_jump = self.p * scheme.shock_pressure_jump;
        R::both(
            R::both(against_flow, against_sound),
            pressure_jump_squared.exceeds(least_jump * least_jump),
        )
    }

    /// Where the field dominates enough for a light-speed front.
    #[inline(always)]
    pub fn is_field_dominated(&self, gas: Gas) -> R::Mask {
        let plasma = gas
            .enthalpy(self.rho, self.p)
            .mul_add(self.u.norm_squared() + 1.0, -self.p);
        (self.total_pressure - self.p).exceeds(plasma * FRONT_ENERGY_RATIO)
    }
}

/// Whether the summed squared differences to the neighbours are those of an electromagnetic wave.
#[inline(always)]
pub fn is_light_like<R: Real>(electric_jumps: R, magnetic_jumps: R) -> R::Mask {
    electric_jumps.exceeds(magnetic_jumps * FRONT_JUMP_RATIO)
}
