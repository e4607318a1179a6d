//! What each cell of a row adds to the history.

use splitmhd_simd::Real;

use super::{
    metric::Scale,
    row::{Lines, Slots, assert_fits, vectors},
};
use crate::{
    physics::equation_of_state::EquationOfState,
    record::{Scalar, record},
    variables::Primitive,
    vec3::Vec3,
};

record! {
    /// Densities, or their integrals over some cells.
    pub struct Integrals {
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
    pub struct Extrema {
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

pub const INTEGRALS: Integrals<usize> = Integrals::SLOT;
pub const EXTREMA: Extrema<usize> = Extrema::slots_from(Integrals::COUNT);
const _: () = assert_fits(Integrals::COUNT + Extrema::COUNT);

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
            EXTREMA.div_b,
            i,
            change * weight.at(i) + out.get(EXTREMA.div_b, i),
        );
    }
}

/// Fills `out`, which already holds div B. The entropy and the angular momentum are left to the caller.
#[inline(always)]
pub fn find_integrands<R: Real>(
    cells: &Lines,
    eos: EquationOfState,
    per_lengths: [Scale<'_>; 3],
    out: &mut Lines,
    len: usize,
) {
    let zero = R::splat(0.0);
    for i in vectors::<R>(len) {
        let Primitive {
            rho, p, u, b0: b, ..
        } = cells.get(Primitive::SLOT, i);
        let (lorentz_squared, enthalpy) = (u.norm_squared() + 1.0, eos.enthalpy(rho, p));
        let (lorentz, b_squared, along) = (lorentz_squared.sqrt(), b.norm_squared(), u.dot(b));
        let e = b.cross(u) * lorentz.recip();
        let sigma = (b_squared + along * along) / (lorentz_squared * enthalpy);
        let integrands = Integrals {
            mass: rho * lorentz,
            magnetic: b_squared * 0.5,
            electric: e.norm_squared() * 0.5,
            plasma: enthalpy * lorentz_squared - p,
            momentum: u * (enthalpy * lorentz) + e.cross(b),
            angular_momentum: zero,
            entropy: zero,
        };
        out.set(INTEGRALS, i, integrands);
        let ([x, y, z], div_b) = (per_lengths, out.get(EXTREMA.div_b, i).abs());
        let per_length = x.at(i).max(y.at(i)).max(z.at(i));
        let error = div_b * 2.0 * sigma / (per_length * b_squared.sqrt() * lorentz_squared);
        let extrema = Extrema {
            lorentz,
            sigma,
            b: Vec3::new(b.x.abs(), b.y.abs(), b.z.abs()),
            minus_rho: -rho,
            minus_p: -p,
            div_b,
            error_parameter: error.only_where(b_squared.exceeds(zero)),
        };
        out.set(EXTREMA, i, extrema);
    }
}

/// The largest of some values that is not NaN.
#[inline(always)]
pub fn largest<R: Real>(values: &[f64]) -> f64 {
    let vectors = values.chunks_exact(R::LANES);
    let (rest, mut most) = (vectors.remainder(), R::splat(f64::NEG_INFINITY));
    for vector in vectors {
        most = R::load(vector).max(most);
    }
    let mut lanes = [f64::NEG_INFINITY; crate::array::WIDEST_VECTOR];
    most.store(&mut lanes);
    lanes
        .iter()
        .chain(rest)
        .fold(f64::NEG_INFINITY, |most, &value| Real::max(value, most))
}
