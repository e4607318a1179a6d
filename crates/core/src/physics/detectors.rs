//! What flags a cell: strong shocks, light-speed fronts, rough fields and jumps of the density.

use splitmhd_simd::Real;

use super::equation_of_state::EquationOfState;
use crate::{scheme::Scheme, vec3::Vec3};

/// A cell is compared with this many cells on each side to find a light-speed front.
pub const FRONT_REACH: usize = 3;
/// Fronts move at nearly the speed of light only where the field has this many times the
/// plasma's energy.
const FRONT_ENERGY_RATIO: f64 = 3.0;
/// Plasma is tenuous where the field has this many times its energy. Up to here it keeps fast
/// shocks steep enough for the whole loss to be real heat.
const TENUOUS_ENERGY_RATIO: f64 = 50.0;
/// This share of Σ|ΔB|² stands for the energy of the field around a cell.
const NEARBY_FIELD: f64 = 0.1;
/// Plasma is hot where the field's energy is below this many times its pressure.
const HOT_ENERGY_RATIO: f64 = 100.0;
/// Plasma is heavy where its energy exceeds this share of B² − E²,
const HEAVY_ENERGY: f64 = 0.1;
/// and its drift is fast above this γ².
const FAST_LORENTZ_SQUARED: f64 = 4.0;
/// A current sheet is a peak of the current that is this high,
const THIN_SHEET: Peak = Peak {
    over_flanks: 1.5,
    over_energy: 3e-3,
};
/// and this [sharp](FieldProfile::sharpness), so that a coarse wave is none.
const SHEET_SHARPNESS: f64 = 0.02;
/// In warm plasma any peak this high will do. So a sheet stays one while it spreads.
const WARM_SHEET: Peak = Peak {
    over_flanks: 1.3,
    over_energy: 5e-4,
};
/// Plasma is warm where Σ|ΔB|² is below this many times p. False heat does it little harm.
const WARM_FIELD_JUMP: f64 = 300.0;
/// A shock leaves the field alone if it compresses by less than this times the Alfvén speed.
const WEAK_COMPRESSION: f64 = 0.03;
/// A null is on a cell's centre where B² is below this share of Σ|ΔB|².
const CENTRED_NULL: f64 = 3e-3;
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
/// For `weno5` it must exceed this multiple of the density.
const STEEP_CONTACT: f64 = 1.0;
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

/// The least squared gradient of B per cell in a peak of the current.
struct Peak {
    over_flanks: f64,
    over_energy: f64,
}

/// The shape of B across a cell and three neighbours on each side, summed over the axes.
#[derive(Clone, Copy)]
pub struct FieldProfile<R> {
    /// The squared gradient per cell at the centre.
    pub centre: R,
    /// The same on the steeper flank, between the second and the third neighbour.
    pub flanks: R,
    /// How far the profile is from a sine wave: zero for any wavelength, and a quarter of `centre`
    /// for tanh(x/2Δx).
    pub sharpness: R,
}

impl<R: Real> FieldProfile<R> {
    /// The part of one axis, from B in the first, second and third neighbours on each side.
    #[inline(always)]
    pub fn along_axis(below: [Vec3<R>; 3], above: [Vec3<R>; 3]) -> Self {
        let (first, second, third) = (
            above[0] - below[0],
            above[1] - below[1],
            above[2] - below[2],
        );
        let (lower, upper) = (below[2] - below[1], above[2] - above[1]);
        Self {
            centre: first.norm_squared() * 0.25,
            flanks: lower.norm_squared().max(upper.norm_squared()),
            sharpness: (first.dot(first + third) - second.norm_squared()) * 0.25,
        }
    }
}

/// A cell's own state, as the shock finder sees it.
pub struct Detector<R> {
    pub rho: R,
    pub p: R,
    pub u: Vec3<R>,
    pub b_squared: R,
    /// p + (E² + B²)/2.
    pub total_pressure: R,
}

impl<R: Real> Detector<R> {
    /// The paper's two criteria, and a third that keeps slow, smooth flow in a strong field from
    /// passing for a shock. `compression` is −div u and `pressure_jump_squared` is |grad p_tot|²,
    /// both from undivided central differences.
    #[inline(always)]
    pub fn is_shocked(&self, compression: R, pressure_jump_squared: R, scheme: &Scheme) -> R::Mask {
        let eos = scheme.eos;
        let squared = compression * compression.abs();
        let against_flow =
            squared.exceeds(self.u.norm_squared() * scheme.shock_velocity_jump.powi(2));
        let against_sound = (squared * eos.enthalpy(self.rho, self.p))
            .exceeds(eos.stiffness(self.rho, self.p).0 * scheme.shock_sound_fraction.powi(2));
        let least_jump = self.p * scheme.shock_pressure_jump;
        R::both(
            R::both(against_flow, against_sound),
            pressure_jump_squared.exceeds(least_jump * least_jump),
        )
    }

    #[inline(always)]
    fn field_energy(&self) -> R {
        self.total_pressure - self.p
    }

    #[inline(always)]
    fn plasma_energy(&self, eos: EquationOfState) -> R {
        eos.enthalpy(self.rho, self.p)
            .mul_add(self.u.norm_squared() + 1.0, -self.p)
    }

    /// The lanes where the field has over `ratio` times the plasma's energy.
    #[inline(always)]
    fn is_field_dominated(&self, ratio: f64, eos: EquationOfState) -> u32 {
        R::bits(self.field_energy().exceeds(self.plasma_energy(eos) * ratio))
    }

    /// The lanes with tenuous plasma, given Σ|ΔB|². The field around the cell counts too, since at
    /// a null the cell's own is zero.
    #[inline(always)]
    pub fn is_tenuous(&self, jumps: R, eos: EquationOfState) -> u32 {
        let field = jumps.mul_add(R::splat(NEARBY_FIELD), self.field_energy());
        R::bits(field.exceeds(self.plasma_energy(eos) * TENUOUS_ENERGY_RATIO))
    }

    #[inline(always)]
    pub fn is_hot(&self) -> u32 {
        R::bits((self.p * HOT_ENERGY_RATIO).exceeds(self.field_energy()))
    }

    /// The lanes with warm plasma, given Σ|ΔB|².
    #[inline(always)]
    pub fn is_warm(&self, jumps: R) -> u32 {
        R::bits((self.p * WARM_FIELD_JUMP).exceeds(jumps))
    }

    /// The lanes with heavy plasma, and those of them that drift fast, given Σ|ΔB|². Tenuous plasma
    /// that drifts slowly is light, even at a null.
    #[inline(always)]
    pub fn is_heavy(&self, jumps: R, eos: EquationOfState) -> [u32; 2] {
        // B² − E², which rounding could make negative.
        let invariant = ((self.b_squared - self.field_energy()) * 2.0).max(self.b_squared * 1e-14);
        let heavy = R::bits(self.plasma_energy(eos).exceeds(invariant * HEAVY_ENERGY));
        let fast = R::bits(self.b_squared.exceeds(invariant * FAST_LORENTZ_SQUARED));
        [heavy & (fast | !self.is_tenuous(jumps, eos)), heavy & fast]
    }

    /// Whether any lane could be [in a sheet](Self::is_in_sheet), given Σ|ΔB|².
    #[inline(always)]
    pub fn may_be_in_sheet(&self, jumps: R) -> bool {
        R::bits(jumps.exceeds(self.field_energy() * (2.0 * WARM_SHEET.over_energy))) != 0
    }

    /// The lanes in a current sheet, given Σ|ΔB|² and the profile of B.
    #[inline(always)]
    pub fn is_in_sheet(&self, jumps: R, profile: FieldProfile<R>) -> u32 {
        let is_thin = profile.sharpness.exceeds(profile.centre * SHEET_SHARPNESS);
        R::bits(R::both(is_thin, self.has_peak(profile, THIN_SHEET)))
            | (self.is_warm(jumps) & R::bits(self.has_peak(profile, WARM_SHEET)))
    }

    /// A kink is no peak, since it has its gradient on one flank too.
    #[inline(always)]
    fn has_peak(&self, profile: FieldProfile<R>, least: Peak) -> R::Mask {
        R::both(
            profile.centre.exceeds(profile.flanks * least.over_flanks),
            profile
                .centre
                .exceeds(self.field_energy() * least.over_energy),
        )
    }

    /// The lanes where this −div u is strong enough to involve the field. Cold plasma has weaker
    /// shocks in any ripple, and what the field loses in them is truncation error.
    #[inline(always)]
    pub fn compresses_field(&self, compression: R, eos: EquationOfState) -> u32 {
        let inertia = eos.enthalpy(self.rho, self.p) + self.b_squared;
        let least = self.b_squared * WEAK_COMPRESSION.powi(2);
        R::bits((compression * compression.abs() * inertia).exceeds(least))
    }

    /// The lanes with a null almost on the cell's centre, given Σ|ΔB|².
    #[inline(always)]
    pub fn is_centred_on_null(&self, jumps: R) -> u32 {
        R::bits((jumps * CENTRED_NULL).exceeds(self.b_squared))
    }

    /// The tenuous lanes where Σ|ΔB|² outweighs the plasma.
    #[inline(always)]
    pub fn is_stiff(&self, magnetic: R, eos: EquationOfState) -> u32 {
        self.is_tenuous(magnetic, eos)
            & R::bits(magnetic.exceeds(self.plasma_energy(eos) * STIFF_FIELD_JUMP))
    }

    /// The stiff lanes at a null of a smooth field, given Σ|ΔB|² and Σ|δ⁴B|². Any truncation error
    /// is a large share of their own energy.
    #[inline(always)]
    pub fn is_at_smooth_null(&self, jumps: R, kinks: R, eos: EquationOfState) -> u32 {
        let is_null = jumps.exceeds(self.field_energy() * NULL_FIELD_JUMP);
        self.is_stiff(jumps, eos) & R::bits(R::both(is_null, (jumps * ROUGH_NULL).exceeds(kinks)))
    }

    /// The lanes where a [light-like](Self::is_light_like) wave is a front. Plasma that is not
    /// tenuous steepens a compression into a real shock.
    #[inline(always)]
    pub fn may_be_in_front(&self, compression: R, eos: EquationOfState) -> u32 {
        let expanding = R::bits(R::splat(0.0).exceeds(compression));
        self.is_field_dominated(TENUOUS_ENERGY_RATIO, eos)
            | (expanding & self.is_field_dominated(FRONT_ENERGY_RATIO, eos))
    }

    /// Whether any lane could be [at a contact](Self::is_at_contact), given Σ|δ⁴ρ|².
    #[inline(always)]
    pub fn has_rough_density(&self, kinks: R) -> bool {
        R::bits(kinks.exceeds(self.rho * self.rho * (DENSITY_JUMP[0] * DENSITY_JUMP[0]))) != 0
    }

    /// The lanes at the foot of a huge jump of the density, given Σ|δ⁴ρ|².
    #[inline(always)]
    pub fn is_below_cliff(&self, kinks: R, eos: EquationOfState) -> u32 {
        let limit = eos.enthalpy(self.rho, self.p) * DENSITY_CLIFF;
        R::bits(kinks.exceeds(limit * limit))
    }

    /// The lanes where Σ|δ⁴ρ|² is so large that even WENO-Z would dig a hole in the density.
    #[inline(always)]
    pub fn is_at_steep_contact(&self, kinks: R) -> u32 {
        let limit = self.rho * STEEP_CONTACT;
        R::bits(kinks.exceeds(limit * limit))
    }

    /// The lanes where the density has a jump, given Σ|δ⁴ρ|² and Σ|δ⁴p|².
    #[inline(always)]
    pub fn is_at_contact(&self, density_kinks: R, pressure_kinks: R) -> u32 {
        let [least, sure] = DENSITY_JUMP;
        let wave = (pressure_kinks / (self.p * self.p)).min(R::splat(sure * sure));
        R::bits(density_kinks.exceeds(self.rho * self.rho * (wave + least * least)))
    }

    /// The lanes where Σ|ΔE|² and Σ|ΔB|², summed over the neighbours, are those of an
    /// electromagnetic wave. The energy that such a wave loses is numerical diffusion.
    #[inline(always)]
    pub fn is_light_like(&self, electric: R, magnetic: R, eos: EquationOfState) -> u32 {
        let fast = R::bits(electric.exceeds(magnetic * FRONT_SPEED_SQUARED[0]));
        let luminal = R::bits(electric.exceeds(magnetic * FRONT_SPEED_SQUARED[1]));
        let plasma = self.plasma_energy(eos);
        let steep = R::both(
            magnetic.exceeds(plasma * SHOCK_FIELD_JUMP[0]),
            (plasma * SHOCK_FIELD_JUMP[1]).exceeds(magnetic),
        );
        luminal | (fast & !R::bits(steep))
    }
}
