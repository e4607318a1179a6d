//! The equation of state. No other file of this crate knows which one it is.

use splitmhd_core::{State, Vec3};

/// An ideal gas.
#[derive(Clone, Copy)]
pub(crate) struct Gas {
    gamma: f64,
}

impl Gas {
    /// The gas whose ratio of specific heats is `gamma`.
    pub(crate) fn ideal(gamma: f64) -> Self {
        Self { gamma }
    }

    /// The enthalpy density w, rest mass included.
    pub(crate) fn enthalpy(self, rho: f64, p: f64) -> f64 {
        State::new(rho, p, Vec3::ZERO, Vec3::ZERO).enthalpy(self.gamma)
    }

    /// The magnetisation σ = b²/w.
    pub(crate) fn sigma(self, state: State) -> f64 {
        state.sigma(self.gamma)
    }

    /// dp / d ln ρ along an adiabat, which is w times the squared sound speed.
    pub(crate) fn stiffness(self, _rho: f64, p: f64) -> f64 {
        self.gamma * p
    }

    pub(crate) fn sound_speed_squared(self, rho: f64, p: f64) -> f64 {
        self.stiffness(rho, p) / self.enthalpy(rho, p)
    }

    /// The pressure after ln ρ has changed adiabatically by `compression`.
    pub(crate) fn adiabatic_pressure(self, _rho: f64, p: f64, compression: f64) -> f64 {
        p * (self.gamma * compression).exp()
    }

    /// The adiabatic change in ln ρ that takes the pressure to `end_pressure`.
    pub(crate) fn adiabatic_compression(self, _rho: f64, p: f64, end_pressure: f64) -> f64 {
        (end_pressure / p).ln() / self.gamma
    }

    /// Whether h = w/ρ, in going from `h[0]` to `h[1]`, rises more than this gas allows for the
    /// rise in pτ, where τ = w/ρ².
    ///
    /// The caller gives the rises, so that a weak shock loses no digits. They may share any
    /// positive factor.
    pub(crate) fn is_too_hot(self, h: [f64; 2], h_squared_rise: f64, p_tau_rise: f64) -> bool {
        // In an ideal gas, h² − h = pτ Γ/(Γ − 1).
        h_squared_rise * (1.0 - 1.0 / (h[0] + h[1])) > self.gamma / (self.gamma - 1.0) * p_tau_rise
    }
}
