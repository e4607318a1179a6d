//! The ABC grid of magnetic ropes.

use std::f64::consts::{SQRT_2, TAU};

use serde::{Deserialize, Serialize};
use splitmhd_core::{State, Vec3};

use crate::context::Context;
use crate::error::{ProblemError, finite, positive, slower_than_light};
use crate::ripples::Ripples;
use crate::solution::Solution;

/// The force-free field B = b0 (−sin ky, sin kx, cos kx + cos ky), plus b0 (cos kz, −sin kz, 0) in
/// 3D, perturbed by a shear flow along the diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Abc {
    b0: f64,
    rho: f64,
    p: f64,
    wavenumber: f64,
    /// Peak speed of the shear flow.
    shear: f64,
    /// Root-mean-square of each component of a smooth random four-velocity.
    noise: f64,
    seed: u64,
}

impl Default for Abc {
    fn default() -> Self {
        Self {
            b0: 100.0,
            rho: 1.0,
            p: 1.0,
            wavenumber: TAU,
            shear: 0.01,
            noise: 0.0,
            seed: 1,
        }
    }
}

impl Abc {
    pub(crate) fn solution(self, context: &Context) -> Result<Solution, ProblemError> {
        context.require_dims(2)?;
        finite(&[("b0", self.b0), ("noise", self.noise)])?;
        positive(&[
            ("rho", self.rho),
            ("p", self.p),
            ("wavenumber", self.wavenumber),
        ])?;
        slower_than_light(&[("shear", self.shear)])?;

        let noise = [0, 1, 2].map(|axis| {
            let seed = self.seed.wrapping_mul(3).wrapping_add(axis);
            Ripples::new(longest_waves(context), Some(seed))
        });
        let noise_scale = self.noise * (2.0 / noise[0].count() as f64).sqrt();
        let third = if context.grid.dims == 3 { 1.0 } else { 0.0 };
        Ok(Solution::initial(move |position| {
            let Vec3 { x, y, z } = position * self.wavenumber;
            let planar = Vec3::new(-y.sin(), x.sin(), x.cos() + y.cos());
            let b = (planar + Vec3::new(z.cos(), -z.sin(), 0.0) * third) * self.b0;
            let v = Vec3::new(-1.0, 1.0, 0.0) * (self.shear / SQRT_2 * (0.5 * (x + y)).cos());
            let sheared = State::with_velocity(self.rho, self.p, v, b);
            let stirring = Vec3::from(noise.each_ref().map(|ripples| ripples.at(position)));
            State {
                u: sheared.u + stirring * noise_scale,
                ..sheared
            }
        }))
    }
}

/// The wave vectors with at most one wavelength along each axis, one from each opposite pair.
fn longest_waves(context: &Context) -> impl Iterator<Item = Vec3> {
    let count = 3_i32.pow(context.grid.dims as u32);
    (0..count / 2).map(|index| {
        let digits = [index % 3, index / 3 % 3, index / 9];
        context.wave_vector(digits.map(|digit| f64::from(digit - 1)))
    })
}
