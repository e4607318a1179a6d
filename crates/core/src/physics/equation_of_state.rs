//! The equation of state. No other file knows which gas it deals with.

use splitmhd_simd::Real;

use crate::state::State;

/// How the enthalpy density w depends on ρ and p.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EquationOfState {
    /// w = ρ + κp (7).
    Ideal {
        /// The ratio of specific heats Γ, in (1, 2].
        gamma: f64,
        /// κ = Γ/(Γ − 1).
        kappa: f64,
    },
    /// w = 5p/2 + sqrt(9p²/4 + ρ²): the Taub-Mathews fit to a relativistic gas, whose Γ falls from
    /// 5/3 when cold to 4/3 when hot (Mignone, Plewa & Bodo, astro-ph/0505200).
    Taub,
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

impl Default for EquationOfState {
    fn default() -> Self {
        Self::ideal(4.0 / 3.0)
    }
}

impl EquationOfState {
    /// The ideal gas with this ratio of specific heats.
    pub const fn ideal(gamma: f64) -> Self {
        Self::Ideal {
            gamma,
            kappa: gamma / (gamma - 1.0),
        }
    }

    /// Compiles `work` once for each gas, so that its loops need not ask which it is.
    #[inline(always)]
    pub(crate) fn known_in<T>(self, mut work: impl FnMut(Self) -> T) -> T {
        match self {
            Self::Ideal { gamma, kappa } => work(Self::Ideal { gamma, kappa }),
            Self::Taub => work(Self::Taub),
        }
    }

    /// The enthalpy density w, rest mass included.
    #[inline(always)]
    pub fn enthalpy<R: Real>(self, rho: R, p: R) -> R {
        match self {
            Self::Ideal { kappa, .. } => p.mul_add(R::splat(kappa), rho),
            Self::Taub => taub_enthalpy(rho, p),
        }
    }

    /// The enthalpy as w c² and w (1 − c²), where c is the sound speed. The first is the
    /// stiffness, dp/d ln ρ along an adiabat.
    #[inline(always)]
    pub fn stiffness<R: Real>(self, rho: R, p: R) -> (R, R) {
        match self {
            Self::Ideal { gamma, kappa } => (p * gamma, p.mul_add(R::splat(kappa - gamma), rho)),
            Self::Taub => {
                let w = taub_enthalpy(rho, p);
                let stiffness = p * (w * 5.0 - p * 8.0) / ((w - p) * 3.0);
                (stiffness, w - stiffness)
            }
        }
    }

    #[inline(always)]
    pub(crate) fn pressure_law<R: Real>(self, enthalpy: R, rho: R) -> PressureLaw<R> {
        match self {
            Self::Ideal { kappa, .. } => {
                let share = R::splat(1.0 / kappa);
                PressureLaw {
                    share,
                    by_enthalpy: share,
                    by_density: share,
                }
            }
            Self::Taub => {
                // An iterate with no physical state gets the law of cold gas, or of hot.
                let w = enthalpy.abs().max(rho);
                let root = (w * w * 9.0 + rho * rho * 16.0).sqrt();
                let sum = w * 5.0 + root;
                let per_both = (root * sum).recip();
                let per_root = per_both * sum;
                PressureLaw {
                    share: (w + rho) * 2.0 * (per_both * root),
                    by_enthalpy: w * per_root * -1.125 + 0.625,
                    by_density: rho * per_root * 2.0,
                }
            }
        }
    }

    /// The inverse of [`EquationOfState::enthalpy`].
    pub fn pressure(self, enthalpy: f64, rho: f64) -> f64 {
        match self {
            Self::Ideal { kappa, .. } => (enthalpy - rho) / kappa,
            Self::Taub => (enthalpy - rho) * self.pressure_law(enthalpy, rho).share,
        }
    }

    /// The ratio of specific heats of cold gas. No state has a larger w/(w − p).
    pub fn cold_gamma(self) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => gamma,
            Self::Taub => 5.0 / 3.0,
        }
    }

    /// A measure of the entropy of each particle: ln(p/ρ^Γ) in an ideal gas.
    pub fn entropy(self, rho: f64, p: f64) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => p.ln() - gamma * rho.ln(),
            Self::Taub => taub_invariant(p / rho).ln() - 2.0 / 3.0 * rho.ln(),
        }
    }

    /// The pressure after the density has changed adiabatically by the factor `compression`.
    pub fn adiabatic_pressure(self, rho: f64, p: f64, compression: f64) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => p * compression.powf(gamma),
            Self::Taub => {
                let invariant = taub_invariant(p / rho) * compression.cbrt().powi(2);
                rho * compression * invariant / (1.0 + 3.0 * invariant).sqrt()
            }
        }
    }

    /// The adiabatic change in ln ρ that takes the pressure to `end_pressure`.
    pub fn adiabatic_compression(self, rho: f64, p: f64, end_pressure: f64) -> f64 {
        match self {
            Self::Ideal { gamma, .. } => (end_pressure / p).ln() / gamma,
            // The true Γ is within a ninth of 3/2, so each round gains a digit.
            Self::Taub => (0..20).fold(0.0, |so_far: f64, _| {
                so_far + (end_pressure / self.adiabatic_pressure(rho, p, so_far.exp())).ln() / 1.5
            }),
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
            // 8pτ = 5h² − h sqrt(9h² + 16).
            Self::Taub => {
                let roots: f64 = h.iter().map(|h| h * (9.0 * h * h + 16.0).sqrt()).sum();
                let squares = 9.0 * (h[0] * h[0] + h[1] * h[1]) + 16.0;
                h_squared_rise * (5.0 - squares / roots) > 8.0 * p_tau_rise
            }
        }
    }

    /// [`EquationOfState::enthalpy`] for code outside the kernels, where a fused multiply-add is a slow call.
    #[inline]
    pub fn plain_enthalpy(self, rho: f64, p: f64) -> f64 {
        match self {
            Self::Ideal { kappa, .. } => rho + kappa * p,
            Self::Taub => taub_enthalpy(rho, p),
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

#[inline(always)]
fn taub_enthalpy<R: Real>(rho: R, p: R) -> R {
    p * 2.5 + (p * p * 2.25 + rho * rho).sqrt()
}

/// The function of Θ = p/ρ that goes as ρ^(2/3) along an adiabat of the Taub-Mathews gas.
fn taub_invariant(theta: f64) -> f64 {
    theta * (taub_enthalpy(1.0, theta) - theta)
}
