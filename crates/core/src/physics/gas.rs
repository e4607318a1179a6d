//! The equation of state. No other file knows which gas it deals with.

use crate::{real::Real, state::State};

/// How the enthalpy density w depends on ρ and p.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gas {
    /// w = ρ + κp (7).
    Ideal {
        /// The ratio of specific heats Γ, in (1, 2].
        gamma: f64,
        /// κ = Γ/(Γ − 1).
        kappa: f64,
    },
}

/// The pressure as a function of w and ρ, for Newton's method.
pub(crate) struct PressureLaw<R> {
    /// p/(w − ρ).
    pub share: R,
    /// ∂p/∂w.
    pub by_enthalpy: R,
    /// −∂p/∂ρ.
    pub by_density: R,
}

impl Default for Gas {
    fn default() -> Self {
        Self::ideal(4.0 / 3.0)
    }
}

impl Gas {
    /// The ideal gas with this ratio of specific heats.
    pub const fn ideal(gamma: f64) -> Self {
        Self::Ideal {
            gamma,
            kappa: gamma / (gamma - 1.0),
        }
    }

    /// The enthalpy density w, rest mass included.
    #[inline(always)]
    pub fn enthalpy<R: Real>(self, rho: R, p: R) -> R {
        match self {
            Self::Ideal { kappa, .. } => p.mul_add(R::splat(kappa), rho),
        }
    }

    /// The enthalpy as w c² and w (1 − c²), where c is the sound speed. The first is the
    /// stiffness, dp/d ln ρ along an adiabat.
    #[inline(always)]
    pub fn stiffness<R: Real>(self, rho: R, p: R) -> (R, R) {
        match self {
            Self::Ideal { gamma, kappa } => (p * gamma, p.mul_add(R::splat(kappa - gamma), rho)),
        }
    }

    #[inline(always)]
    pub(crate) fn pressure_law<R: Real>(self, _enthalpy: R, _rho: R) -> PressureLaw<R> {
        match self {
            Self::Ideal { kappa, .. } => {
                let share = R::splat(1.0 / kappa);
                PressureLaw {
                    share,
                    by_enthalpy: share,
                    by_density: share,
                }
            }
        }
    }

    /// The inverse of [`Gas::enthalpy`].
    pub fn pressure(self, enthalpy: f64, rho: f64) -> f64 {
        match self {
            Self::Ideal { kappa, .. } => (enthalpy - rho) / kappa,
        }
    }

    /// The ratio of specific heats of cold gas. No state has a larger w/(w − p).
    pub fn cold_gamma(self) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => gamma,
        }
    }

    /// A measure of the entropy of each particle: ln(p/ρ^Γ) in an ideal gas.
    pub fn entropy(self, rho: f64, p: f64) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => p.ln() - gamma * rho.ln(),
        }
    }

    /// The pressure after the density has changed adiabatically by the factor `compression`.
    pub fn adiabatic_pressure(self, _rho: f64, p: f64, compression: f64) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => p * compression.powf(gamma),
        }
    }

    /// The adiabatic change in ln ρ that takes the pressure to `end_pressure`.
    pub fn adiabatic_compression(self, _rho: f64, p: f64, end_pressure: f64) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => (end_pressure / p).ln() / gamma,
        }
    }

    /// Whether h = w/ρ, in going from `h[0]` to `h[1]`, rises more than this gas allows for the
    /// rise in pτ, where τ = w/ρ².
    ///
    /// The caller gives the rises, so that a weak shock loses no digits. They may share any
    /// positive factor.
    pub fn is_too_hot(self, h: [f64; 2], h_squared_rise: f64, p_tau_rise: f64) -> bool {
        match self {
            // h² − h = κpτ.
            Self::Ideal { kappa, .. } => {
                h_squared_rise * (1.0 - 1.0 / (h[0] + h[1])) > kappa * p_tau_rise
            }
        }
    }

    /// [`Gas::enthalpy`] for code outside the kernels, where a fused multiply-add is a slow call.
    #[inline]
    pub fn plain_enthalpy(self, rho: f64, p: f64) -> f64 {
        match self {
            Self::Ideal { kappa, .. } => rho + kappa * p,
        }
    }

    /// The enthalpy density of a state.
    #[inline]
    pub fn enthalpy_of(self, state: &State) -> f64 {
        self.plain_enthalpy(state.rho, state.p)
    }

    /// The magnetisation σ = b²/w of a state.
    #[inline]
    pub fn sigma(self, state: &State) -> f64 {
        state.comoving_field_squared() / self.enthalpy_of(state)
    }

    /// The plasma's energy density wγ² − p, rest mass included.
    #[inline]
    pub fn plasma_energy(self, state: &State) -> f64 {
        self.enthalpy_of(state) * (1.0 + state.u.norm_squared()) - state.p
    }
}
