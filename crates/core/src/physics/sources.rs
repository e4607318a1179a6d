//! What heating and a force do to the two subsystems.

use splitmhd_simd::Real;

use super::{equation_of_state::EquationOfState, force_free::drift_velocity};
use crate::{
    record::{Scalar, record},
    variables::Primitive,
    vec3::Vec3,
};

/// Cooling takes at most this share of the thermal energy in one step. That leaves a physical
/// state at any Lorentz factor, for Γ up to 5/3.
const MOST_COOLING: f64 = 0.25;
/// It spares this share of the energy that the conversion sees, so that p stays above rounding.
const LEAST_HEAT: f64 = 1e-11;

record! {
    /// What acts on a cell's plasma from outside.
    pub struct SourceTerms {
        /// Energy per unit volume and time, in the plasma's frame. A negative value cools.
        heating: Scalar,
        /// Force per unit volume in the grid's frame. It does work, and adds no heat.
        force: Vec3,
    }
}

/// The rates at which a subsystem gains energy and momentum.
pub struct FourForce<R> {
    pub energy: R,
    pub momentum: Vec3<R>,
}

/// The heating, with cooling cut back to what a step of length 1/`per_step` can take.
#[inline(always)]
pub fn bearable_heating<R: Real>(
    heating: R,
    state: &Primitive<R>,
    lorentz: R,
    eos: EquationOfState,
    per_step: f64,
) -> R {
    let enthalpy = eos.enthalpy(state.rho, state.p);
    let speed_squared = state.u.norm_squared().min(R::splat(1.0));
    let spared =
        (enthalpy * lorentz * lorentz + state.b0.norm_squared() * speed_squared) * LEAST_HEAT;
    let heat = (enthalpy - state.rho - state.p - spared).max(R::splat(0.0));
    heating.max(heat * lorentz * (-MOST_COOLING * per_step))
}

impl<R: Real> FourForce<R> {
    /// Q u^μ, for the heating Q.
    #[inline(always)]
    pub fn of_heating(heating: R, u: Vec3<R>, lorentz: R) -> Self {
        Self {
            energy: heating * lorentz,
            momentum: u * heating,
        }
    }

    /// (f·v, f), as the parts of the force-free field and of the plasma.
    ///
    /// Across B0, each takes its share of the inertia. If the plasma took it all, the time
    /// stepping's error in the field's energy would swamp it at high magnetisation.
    #[inline(always)]
    pub fn of_force(
        force: Vec3<R>,
        state: &Primitive<R>,
        lorentz: R,
        eos: EquationOfState,
    ) -> [Self; 2] {
        let (b, inertia) = (
            state.b0,
            eos.enthalpy(state.rho, state.p) * lorentz * lorentz,
        );
        let per_whole = (inertia + b.norm_squared()).recip();
        let on_field = b.cross(force).cross(b) * per_whole;
        let on_plasma = b.mul_add(force.dot(b), force * inertia) * per_whole;
        // The field takes only the work done at its own velocity.
        let (v, drift) = (state.u * lorentz.recip(), drift_velocity(state.e0, b));
        let work = on_plasma.dot(v) + on_field.dot(v - drift);
        [
            Self {
                energy: on_field.dot(drift),
                momentum: on_field,
            },
            Self {
                energy: work,
                momentum: on_plasma,
            },
        ]
    }
}
