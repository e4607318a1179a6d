//! HLL fluxes through a row of faces normal to x.

use super::{
    equations::{ForceFree, Gas, Perturbation, Primitive},
    row::{View, ViewMut, conserved, vectors},
};
use crate::real::Real;

/// Slots of the row that [`signal_speeds`] fills.
mod speeds {
    pub const LORENTZ_LEFT: usize = 0;
    pub const LORENTZ_RIGHT: usize = 1;
    pub const FORWARD: usize = 2;
    pub const BACKWARD: usize = 3;
}

/// The states on the two sides of a row of faces.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub left: View<'a>,
    pub right: View<'a>,
}

/// The HLL flux is `left` f_L + `right` f_R − `jump` (q_R − q_L).
#[derive(Clone, Copy)]
struct Hll<R> {
    left: R,
    right: R,
    jump: R,
}

impl<R: Real> Hll<R> {
    /// The weights for waves that move at up to these speeds along +x and −x.
    #[inline(always)]
    fn new(forward: R, backward: R) -> Self {
        let scale = (forward + backward).recip();
        Self {
            left: forward * scale,
            right: backward * scale,
            jump: forward * backward * scale,
        }
    }

    /// Written so that mirror-image states give exactly opposite fluxes, and a wall passes no mass.
    #[inline(always)]
    fn flux(self, [q_left, q_right]: [R; 2], [f_left, f_right]: [R; 2]) -> R {
        f_left.mul_add(self.left, q_left * self.jump)
            + f_right.mul_add(self.right, -(q_right * self.jump))
    }
}

/// The HLL flux for waves at the speed of light.
#[inline(always)]
fn light_speed_flux<R: Real>([q_left, q_right]: [R; 2], [f_left, f_right]: [R; 2]) -> R {
    ((f_left + q_left) + (f_right - q_right)) * 0.5
}

/// The fastest speeds along +x and −x, for a wave that moves at a² = c_s² + c_A² − c_s² c_A²
/// in every direction in the plasma's frame.
///
/// With H = (w + b²)γ², m = a² H and n = H − m, the paper's estimate becomes
/// λ± = (n γ u_x ± sqrt(m (H + n u_⊥²))) / (H + n u²), which has no cancellation as a → 1.
#[inline(always)]
pub fn fast_speeds<R: Real, const PERTURBED: bool>(state: &Primitive<R>, gas: Gas) -> (R, [R; 2]) {
    let (u, b) = (
        state.u,
        if PERTURBED {
            state.b0 + state.b1
        } else {
            state.b0
        },
    );
    let across = u.y.mul_add(u.y, u.z * u.z);
    let u_squared = u.x.mul_add(u.x, across);
    let lorentz_squared = u_squared + 1.0;
    let lorentz = lorentz_squared.sqrt();
    let along_field = u.dot(b);
    let m = (state.p * gas.gamma).mul_add(
        lorentz_squared,
        along_field.mul_add(along_field, b.norm_squared()),
    );
    let n = state.p.mul_add(R::splat(gas.kappa - gas.gamma), state.rho) * lorentz_squared;
    let spread = (m * n.mul_add(across, m + n)).sqrt();
    let drift = n * u.x * lorentz;
    let scale = n.mul_add(lorentz_squared, m).recip();
    (
        lorentz,
        [(spread + drift) * scale, (spread - drift) * scale],
    )
}

/// Fills `out` for [`perturbation_flux`]. This is a loop of its own because its square roots and
/// divisions are slow, and a short loop lets the processor overlap them.
#[inline(always)]
pub fn signal_speeds<R: Real, const PERTURBED: bool>(
    sides: Sides<'_>,
    gas: Gas,
    out: &mut ViewMut<'_>,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let (lorentz, [forward, backward]) =
            fast_speeds::<R, PERTURBED>(&Primitive::load(sides.left, i), gas);
        out.set(speeds::LORENTZ_LEFT, i, lorentz);
        out.set(speeds::FORWARD, i, forward.at_least(R::splat(0.0)));
        out.set(speeds::BACKWARD, i, backward.at_least(R::splat(0.0)));
    }
    for i in vectors::<R>(len) {
        let (lorentz, [forward, backward]) =
            fast_speeds::<R, PERTURBED>(&Primitive::load(sides.right, i), gas);
        out.set(speeds::LORENTZ_RIGHT, i, lorentz);
        out.set(
            speeds::FORWARD,
            i,
            forward.at_least(out.view().get(speeds::FORWARD, i)),
        );
        out.set(
            speeds::BACKWARD,
            i,
            backward.at_least(out.view().get(speeds::BACKWARD, i)),
        );
    }
}

#[inline(always)]
pub fn force_free_flux<R: Real>(sides: Sides<'_>, flux: &mut ViewMut<'_>, len: usize) {
    for i in vectors::<R>(len) {
        let (left, right) = (
            Primitive::<R>::load(sides.left, i),
            Primitive::load(sides.right, i),
        );
        let q = [left.force_free().to_array(), right.force_free().to_array()];
        let f = [
            left.force_free_flux().to_array(),
            right.force_free_flux().to_array(),
        ];
        for (n, slot) in ForceFree::<R>::SLOTS.enumerate() {
            flux.set(
                slot,
                i,
                light_speed_flux([q[0][n], q[1][n]], [f[0][n], f[1][n]]),
            );
        }
    }
}

#[inline(always)]
pub fn perturbation_flux<R: Real, const PERTURBED: bool>(
    sides: Sides<'_>,
    speeds: View<'_>,
    gas: Gas,
    flux: &mut ViewMut<'_>,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let hll = Hll::<R>::new(
            speeds.get(speeds::FORWARD, i),
            speeds.get(speeds::BACKWARD, i),
        );
        let (q_left, f_left) =
            side::<R, PERTURBED>(sides.left, speeds.get(speeds::LORENTZ_LEFT, i), gas, i);
        let (q_right, f_right) =
            side::<R, PERTURBED>(sides.right, speeds.get(speeds::LORENTZ_RIGHT, i), gas, i);
        for (n, slot) in Perturbation::<R>::SLOTS.enumerate() {
            let (q, f) = ([q_left[n], q_right[n]], [f_left[n], f_right[n]]);
            match slot {
                conserved::B1.. if !PERTURBED => {}
                // The normal field and Φ form a wave of their own, at the speed of light.
                conserved::B1 | conserved::PHI1 => flux.set(slot, i, light_speed_flux(q, f)),
                _ => flux.set(slot, i, hll.flux(q, f)),
            }
        }
    }
}

/// The perturbation's conserved variables and their fluxes on one side of a face.
#[inline(always)]
fn side<R: Real, const PERTURBED: bool>(
    row: View<'_>,
    lorentz: R,
    gas: Gas,
    i: usize,
) -> ([R; 9], [R; 9]) {
    let state = Primitive::load(row, i);
    (
        state.perturbation::<PERTURBED>(gas, lorentz).to_array(),
        state
            .perturbation_flux::<PERTURBED>(gas, lorentz)
            .to_array(),
    )
}
