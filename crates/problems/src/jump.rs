//! The jump conditions of relativistic magnetosonic shocks.
//!
//! Lichnerowicz's invariants reduce them to one equation for the drop d in the dynamical volume
//! τ = w/ρ². With j the mass flux, h = w/ρ, and B the tangential field of the de Hoffmann-Teller
//! frame, the quantities j, Bα, τ − α and p + B²/2 + j²τ are the same on both sides, and
//!
//! ```text
//! h₂² − h₁² = (τ₁ + τ₂)(p₂ − p₁) + d (B₂ − B₁)² / 2.
//! ```
//!
//! α measures how far the flow is above the Alfvén speed. Terms of order σ are cancelled on
//! paper, so that the states keep their digits at any magnetisation.

use splitmhd_core::{EquationOfState, State, Vec3};

use crate::magnetosonic::{Family, Medium, bisect};

/// The two sides of a shock whose normal is x, with the upstream state on the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jump {
    /// The state ahead of the shock.
    pub upstream: State,
    /// The state behind it.
    pub downstream: State,
    /// The shock's velocity across the grid.
    pub speed: f64,
}

/// Plasma at rest, with its field in the x-y plane, that a shock runs into.
pub(crate) struct Upstream {
    pub(crate) state: State,
    pub(crate) eos: EquationOfState,
}

/// What the shock does to the plasma, in the shock's frame.
struct Compression {
    rho: f64,
    p: f64,
    uy: f64,
}

impl Upstream {
    pub(crate) fn wave_four_speed(&self, family: Family) -> f64 {
        let medium = Medium {
            eos: self.eos,
            rho: self.state.rho,
            p: self.state.p,
            normal_squared: self.state.b.x.powi(2),
            tangent_squared: self.state.b.y.powi(2),
        };
        medium.four_speed(family)
    }

    /// The four-speed of Alfvén waves along x, which no slow shock can exceed.
    pub(crate) fn alfven_four_speed(&self) -> f64 {
        let State { rho, p, b, .. } = self.state;
        b.x.abs() / (self.eos.plain_enthalpy(rho, p) + b.y * b.y).sqrt()
    }

    /// The shock that plasma enters at four-speed `inflow`. It crosses the grid at `speed`, or
    /// without one, the upstream plasma is at rest.
    pub(crate) fn jump(&self, inflow: f64, speed: Option<f64>) -> Jump {
        let State { rho, p, b, .. } = self.state;
        let behind = self.compress(inflow);

        // Rapidities add, so even the fastest boosts lose no digits.
        let transverse = behind.uy.hypot(1.0);
        let rapidity_in = inflow.asinh();
        let rapidity_out = (rho * inflow / (behind.rho * transverse)).asinh();
        let shock = speed.map_or(-rapidity_in, f64::atanh);
        let (ahead, after) = (rapidity_in + shock, rapidity_out + shock);

        // The tangential electric field is continuous in the shock's frame.
        let by = (b.y * inflow * after.cosh() + behind.uy / transverse * b.x * shock.cosh())
            / rapidity_out.sinh();
        Jump {
            upstream: State::new(
                rho,
                p,
                Vec3::new(ahead.sinh(), 0.0, 0.0),
                Vec3::new(b.x, b.y * ahead.cosh(), 0.0),
            ),
            downstream: State::new(
                behind.rho,
                behind.p,
                Vec3::new(transverse * after.sinh(), behind.uy, 0.0),
                Vec3::new(b.x, by, 0.0),
            ),
            speed: speed.unwrap_or(shock.tanh()),
        }
    }

    fn compress(&self, inflow: f64) -> Compression {
        let State { rho, p, b, .. } = self.state;
        let w = self.eos.plain_enthalpy(rho, p);
        let (h, tau) = (w / rho, w / (rho * rho));
        let lorentz = inflow.hypot(1.0);
        let flux_squared = (rho * inflow).powi(2);
        let tangent_squared = (lorentz * b.y).powi(2);
        let excess = w * inflow * inflow - b.norm_squared();
        let alpha = ((w + b.y * b.y) * inflow * inflow - b.x * b.x) / flux_squared;

        // The rises in p and in h², each divided by d to remove the root d = 0.
        let slopes = |d: f64| {
            let alpha_behind = alpha - d;
            let bending = 0.5 * tangent_squared * d / alpha_behind.powi(2);
            let pressure = (excess - flux_squared * d) / alpha_behind - bending;
            (pressure, (2.0 * tau - d) * pressure + bending * d)
        };
        let is_too_hot = |d: f64| {
            let (pressure, enthalpy) = slopes(d);
            let h_behind = (h * h + d * enthalpy).sqrt();
            let p_tau = (tau - d) * pressure - p;
            pressure <= 0.0 || self.eos.is_too_hot([h, h_behind], enthalpy, p_tau)
        };
        // A fast shock leaves the flow faster than Alfvén waves.
        let largest = if alpha > 0.0 { tau.min(alpha) } else { tau };
        let d = bisect(0.0, largest, is_too_hot);

        let (pressure, enthalpy) = slopes(d);
        let h_behind = (h * h + d * enthalpy).sqrt();
        Compression {
            rho: h_behind / (tau - d),
            p: p + d * pressure,
            uy: lorentz * b.x * b.y * d / (rho * inflow * h_behind * (alpha - d)),
        }
    }
}
