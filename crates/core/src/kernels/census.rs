//! What each cell of a row adds to the history.

use splitmhd_real::Real;

use super::{
    metric::Scale,
    row::{Lines, Slots, assert_fits, vectors},
};
use crate::{
    physics::gas::Gas,
    record::{Scalar, record},
    variables::Primitive,
    vec3::Vec3,
};

record! {
    /// Densities, or their integrals over some cells.
    pub struct Amounts {
        /// ργ.
        mass: Scalar,
        /// B²/2.
        magnetic: Scalar,
        /// E²/2.
        electric: Scalar,
        /// wγ² − p.
        plasma: Scalar,
        /// wγu + E × B. Its integral has Cartesian components.
        momentum: Vec3,
        /// The moment of that about the z axis.
        angular_momentum: Scalar,
        /// ργs.
        entropy: Scalar,
    }
}

record! {
    /// Values, or their maxima over some cells.
    pub struct Peaks {
        /// γ.
        lorentz: Scalar,
        /// σ.
        sigma: Scalar,
        /// The size of each component of B.
        b: Vec3,
        /// −ρ.
        minus_rho: Scalar,
        /// −p.
        minus_p: Scalar,
        /// |div B|.
        div_b: Scalar,
        /// The paper's Er.
        error_parameter: Scalar,
    }
}

pub const AMOUNTS: Amounts<usize> = Amounts::SLOT;
pub const PEAKS: Peaks<usize> = Peaks::slots_from(Amounts::COUNT);
const _: () = assert_fits(Amounts::COUNT + Peaks::COUNT);

/// Adds `(above − below) × weight` to the divergence in `out`.
#[inline(always)]
pub fn add_to_divergence<R: Real>(
    [below, above]: [&[f64]; 2],
    weight: Scale<'_>,
    out: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        let change = R::load(&above[i.cell..]) - R::load(&below[i.cell..]);
        out.set(
            PEAKS.div_b,
            i,
            change * weight.at(i) + out.get(PEAKS.div_b, i),
        );
    }
}

/// Fills `out`, which already holds div B. The entropy and the angular momentum are left to the caller.
#[inline(always)]
pub fn weigh<R: Real>(
    cells: &Lines,
    gas: Gas,
    per_lengths: [Scale<'_>; 3],
    out: &mut Lines,
    len: usize,
) {
    let zero = R::splat(0.0);
    for i in vectors::<R>(len) {
        let Primitive {
            rho, p, u, b0: b, ..
        } = cells.get(Primitive::SLOT, i);
        let (lorentz_squared, enthalpy) = (u.norm_squared() + 1.0, gas.enthalpy(rho, p));
        let (lorentz, b_squared, along) = (lorentz_squared.sqrt(), b.norm_squared(), u.dot(b));
        let e = b.cross(u) * lorentz.recip();
        let sigma = (b_squared + along * along) / (lorentz_squared * enthalpy);
        let amounts = Amounts {
            mass: rho * lorentz,
            magnetic: b_squared * 0.5,
            electric: e.norm_squared() * 0.5,
            plasma: enthalpy * lorentz_squared - p,
            momentum: u * (enthalpy * lorentz) + e.cross(b),
            angular_momentum: zero,
            entropy: zero,
        };
        out.set(AMOUNTS, i, amounts);
        let ([x, y, z], div_b) = (per_lengths, out.get(PEAKS.div_b, i).abs());
        let per_length = x.at(i).at_least(y.at(i)).at_least(z.at(i));
        let error = div_b * 2.0 * sigma / (per_length * b_squared.sqrt() * lorentz_squared);
        let peaks = Peaks {
            lorentz,
            sigma,
            b: Vec3::new(b.x.abs(), b.y.abs(), b.z.abs()),
            minus_rho: -rho,
            minus_p: -p,
            div_b,
            error_parameter: error.only_where(b_squared.exceeds(zero)),
        };
        out.set(PEAKS, i, peaks);
    }
}

/// The largest of some values that is not NaN.
#[inline(always)]
pub fn largest<R: Real>(values: &[f64]) -> f64 {
    let vectors = values.chunks_exact(R::LANES);
    let (rest, mut most) = (vectors.remainder(), R::splat(f64::NEG_INFINITY));
    for vector in vectors {
        most = R::load(vector).at_least(most);
    }
    let mut lanes = [f64::NEG_INFINITY; crate::array::WIDEST_VECTOR];
    most.store(&mut lanes);
    lanes
        .iter()
        .chain(rest)
        .fold(f64::NEG_INFINITY, |most, value| value.at_least(most))
}
