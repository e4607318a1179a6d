//! What marks a cell: strong shocks, light-speed fronts, rough fields and jumps of the density.

use splitmhd_real::Real;

use super::gas::Gas;
use crate::{scheme::Scheme, vec3::Vec3};

/// The safety zone reaches this many cells from a shocked cell along each axis.
pub const ZONE_REACH: usize = 2;
/// A cell is compared with this many cells on each side to find a light-speed front.
pub const FRONT_REACH: usize = 3;
/// Fronts move at nearly the speed of light only where the field has this many times the
/// plasma's energy.
const FRONT_ENERGY_RATIO: f64 = 3.0;
/// Plasma is tenuous where the field has this many times its energy. Up to here it keeps fast
/// shocks steep enough for the whole loss to be real heat.
const TENUOUS_ENERGY_RATIO: f64 = 50.0;
/// Tenuous plasma is stiff where Σ|ΔB|² exceeds this many times its energy.
const STIFF_FIELD_JUMP: f64 = 3.0;
/// A field is rough where Σ|δ⁴B|² exceeds this share of Σ|ΔB|²: a wave of under 11 cells.
const ROUGH_FIELD: f64 = 1e-3;
/// A cell is at a null where Σ|ΔB|² exceeds this many times its field's energy,
const NULL_FIELD_JUMP: f64 = 25.0;
/// and the null is a current sheet only if it is this rough.
const ROUGH_NULL: f64 = 1e-2;
/// The density jumps where its fourth difference exceeds the first share of it. Up to the second,
/// it must also be rougher than the pressure, or it is only a poorly resolved wave.
const DENSITY_JUMP: [f64; 2] = [3e-3, 0.1];
/// A cell whose enthalpy is this much less than that fourth difference is treated like a shock:
/// the DER correction would hand it far more of its neighbour's momentum than it can bear.
const DENSITY_CLIFF: f64 = 10.0;
/// Across a wave at speed v, ΔE = v ΔB. Below the first value of ΔE²/ΔB² a wave is no front, and
/// above the second it is one.
const FRONT_SPEED_SQUARED: [f64; 2] = [0.5, 0.92];
/// Between those speeds, a wave with ΔB² in this range of the plasma's energy is a shock that
/// the plasma keeps steep, and so its dissipation is real.
const SHOCK_FIELD_JUMP: [f64; 2] = [3e-3, 3.0];

/// The lanes where a field with these Σ|ΔB|² and Σ|δ⁴B|² is rough.
#[inline(always)]
pub fn is_rough<R: Real>(jumps: R, kinks: R) -> u32 {
    R::bits(kinks.exceeds(jumps * ROUGH_FIELD))
}

/// A cell's own state, as the shock finder sees it.
pub struct Suspect<R> {
    pub rho: R,
    pub p: R,
    pub u: Vec3<R>,
    /// p + (E² + B²)/2.
    pub total_pressure: R,
}

impl<R: Real> Suspect<R> {
    /// The paper's two criteria, and a third that keeps slow, smooth flow in a strong field from
    /// passing for a shock. `compression` is −div u and `pressure_jump_squared` is |grad p_tot|²,
    /// both from undivided central differences.
    #[inline(always)]
    pub fn is_shocked(&self, compression: R, pressure_jump_squared: R, scheme: &Scheme) -> R::Mask {
        let gas = scheme.gas;
        let squared = compression * compression.abs();
        let against_flow =
            squared.exceeds(self.u.norm_squared() * scheme.shock_velocity_jump.powi(2));
        let against_sound = (squared * gas.enthalpy(self.rho, self.p))
            .exceeds(gas.stiffness(self.rho, self.p).0 * scheme.shock_sound_fraction.powi(2));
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
    fn is_field_dominated(&self, ratio: f64, gas: Gas) -> u32 {
        R::bits((self.total_pressure - self.p).exceeds(self.plasma_energy(gas) * ratio))
    }

    #[inline(always)]
    pub fn is_tenuous(&self, gas: Gas) -> u32 {
        self.is_field_dominated(TENUOUS_ENERGY_RATIO, gas)
    }

    /// The tenuous lanes where Σ|ΔB|² outweighs the plasma.
    #[inline(always)]
    pub fn is_stiff(&self, magnetic: R, gas: Gas) -> u32 {
        self.is_tenuous(gas) & R::bits(magnetic.exceeds(self.plasma_energy(gas) * STIFF_FIELD_JUMP))
    }

    /// The stiff lanes at a null of a smooth field, given Σ|ΔB|² and Σ|δ⁴B|². Any truncation error
    /// is a large share of their own energy.
    #[inline(always)]
    pub fn is_at_smooth_null(&self, jumps: R, kinks: R, gas: Gas) -> u32 {
        let is_null = jumps.exceeds((self.total_pressure - self.p) * NULL_FIELD_JUMP);
        self.is_stiff(jumps, gas) & R::bits(R::both(is_null, (jumps * ROUGH_NULL).exceeds(kinks)))
    }

    /// The lanes where a [light-like](Self::is_light_like) wave is a front. Plasma that is not
    /// tenuous steepens a compression into a real shock.
    #[inline(always)]
    pub fn may_be_in_front(&self, compression: R, gas: Gas) -> u32 {
        let expanding = R::bits(R::splat(0.0).exceeds(compression));
        self.is_tenuous(gas) | (expanding & self.is_field_dominated(FRONT_ENERGY_RATIO, gas))
    }

    /// Whether any lane could be [at a contact](Self::is_at_contact), given Σ|δ⁴ρ|².
    #[inline(always)]
    pub fn has_rough_density(&self, kinks: R) -> bool {
        R::bits(kinks.exceeds(self.rho * self.rho * (DENSITY_JUMP[0] * DENSITY_JUMP[0]))) != 0
    }

    /// The lanes at the foot of a huge jump of the density, given Σ|δ⁴ρ|².
    #[inline(always)]
    pub fn is_below_cliff(&self, kinks: R, gas: Gas) -> u32 {
        let limit = gas.enthalpy(self.rho, self.p) * DENSITY_CLIFF;
        R::bits(kinks.exceeds(limit * limit))
    }

    /// The lanes where the density has a jump, given Σ|δ⁴ρ|² and Σ|δ⁴p|².
    #[inline(always)]
    pub fn is_at_contact(&self, density_kinks: R, pressure_kinks: R) -> u32 {
        let [least, sure] = DENSITY_JUMP;
        let wave = (pressure_kinks / (self.p * self.p)).at_most(R::splat(sure * sure));
        R::bits(density_kinks.exceeds(self.rho * self.rho * (wave + least * least)))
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
