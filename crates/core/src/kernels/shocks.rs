//! Finding strong shocks, and fronts that move at the speed of light.

use super::equations::Gas;
use crate::{real::Real, scheme::Scheme, vec3::Vec3};

/// The safety zone reaches this many cells from a shocked cell along each axis.
pub const ZONE_REACH: usize = 2;
/// A cell is compared with this many cells on each side to find a light-speed front.
pub const FRONT_REACH: usize = 3;
/// Fronts move at nearly the speed of light only where the field has this many times the
/// plasma's energy.
pub const FRONT_ENERGY_RATIO: f64 = 3.0;
/// Where the field has this many times the plasma's energy, the momentum that it loses is mostly
/// truncation error, and would fling the plasma along the field.
pub const TENUOUS_ENERGY_RATIO: f64 = 100.0;
/// Across a wave at speed v, ΔE = v ΔB. Below the first value of ΔE²/ΔB² a wave is no front, and
/// above the second it is one.
const FRONT_SPEED_SQUARED: [f64; 2] = [0.5, 0.92];
/// Between those speeds, a wave with ΔB² in this range of the plasma's energy is a shock that
/// the plasma keeps steep, and so its dissipation is real.
const SHOCK_FIELD_JUMP: [f64; 2] = [3e-3, 3.0];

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

    #[inline(always)]
    fn plasma_energy(&self, gas: Gas) -> R {
        gas.enthalpy(self.rho, self.p)
            .mul_add(self.u.norm_squared() + 1.0, -self.p)
    }

    /// The lanes where the field has over `ratio` times the plasma's energy.
    #[inline(always)]
    pub fn is_field_dominated(&self, ratio: f64, gas: Gas) -> u32 {
        R::bits((self.total_pressure - self.p).exceeds(self.plasma_energy(gas) * ratio))
    }

    /// The lanes where Σ|ΔE|² and Σ|ΔB|², summed over the neighbours, are those of an
    /// electromagnetic wave. The energy that such a wave loses is numerical diffusion.
    #[inline(always)]
    pub fn is_light_like(&self, electric: R, magnetic: R, gas: Gas) -> u32 {
        let fast = R::bits(electric.exceeds(magnetic * FRONT_SPEED_SQUARED[0]));
        let luminal = R::bits(electric.exceeds(magnetic * FRONT_SPEED_SQUARED[1]));
        let plasma = self.plasma_energy(gas);
        let steep = R::both(
            magnetic.exceeds(plasma * SHOCK_FIELD_JUMP[0]),
            (plasma * SHOCK_FIELD_JUMP[1]).exceeds(magnetic),
        );
        luminal | (fast & !R::bits(steep))
    }
}
