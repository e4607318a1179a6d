//! The signal speeds at a face (57–59).

use splitmhd_simd::Real;

use crate::{
    physics::equation_of_state::EquationOfState,
    record::{Scalar, record},
    variables::Primitive,
};

record! {
    /// What the slow square roots and divisions of a face give.
    pub struct Speeds {
        lorentz_left: Scalar,
        lorentz_right: Scalar,
        enthalpy_left: Scalar,
        enthalpy_right: Scalar,
        /// The fastest signal along +x, a₊ ≥ 0.
        forward: Scalar,
        /// The same along −x.
        backward: Scalar,
    }
}

impl<R: Real> Speeds<R> {
    #[inline(always)]
    pub fn between<const PERTURBED: bool>(
        [left, right]: [&Primitive<R>; 2],
        eos: EquationOfState,
    ) -> Self {
        let (lorentz_left, of_left) = fast_speeds::<R, PERTURBED>(left, eos);
        let (lorentz_right, of_right) = fast_speeds::<R, PERTURBED>(right, eos);
        let zero = R::splat(0.0);
        Self {
            lorentz_left,
            lorentz_right,
            enthalpy_left: eos.enthalpy(left.rho, left.p),
            enthalpy_right: eos.enthalpy(right.rho, right.p),
            forward: of_right[0].max(of_left[0].max(zero)),
            backward: of_right[1].max(of_left[1].max(zero)),
        }
    }
}

/// γ, and the fastest speeds along +x and −x for a wave that moves at
/// a² = c_s² + c_A² − c_s² c_A² in every direction in the plasma's frame.
///
/// With H = (w + b²)γ², m = a² H and n = H − m, the paper's estimate becomes
/// λ± = (n γ u_x ± sqrt(m (H + n u_⊥²))) / (H + n u²), which has no cancellation as a → 1.
#[inline(always)]
pub fn fast_speeds<R: Real, const PERTURBED: bool>(
    state: &Primitive<R>,
    eos: EquationOfState,
) -> (R, [R; 2]) {
    let u = state.u;
    let b = if PERTURBED {
        state.b0 + state.b1
    } else {
        state.b0
    };
    let across = u.y.mul_add(u.y, u.z * u.z);
    let u_squared = u.x.mul_add(u.x, across);
    let lorentz_squared = u_squared + 1.0;
    let lorentz = lorentz_squared.sqrt();
    let along_field = u.dot(b);
    let (stiffness, inertia) = eos.stiffness(state.rho, state.p);
    let m = stiffness.mul_add(
        lorentz_squared,
        along_field.mul_add(along_field, b.norm_squared()),
    );
    let n = inertia * lorentz_squared;
    let spread = (m * n.mul_add(across, m + n)).sqrt();
    let drift = n * u.x * lorentz;
    let scale = n.mul_add(lorentz_squared, m).recip();
    (
        lorentz,
        [(spread + drift) * scale, (spread - drift) * scale],
    )
}
