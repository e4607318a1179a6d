//! Applying sources and regions to a row. Both see the whole field, in the slots of B0 and Φ0.

use splitmhd_simd::Real;

use super::row::{At, Lines, Slots, TRACERS, vectors};
use crate::{
    physics::{
        equation_of_state::EquationOfState,
        sources::{FourForce, SourceTerms, bearable_heating},
        split::Conserved,
    },
    record::{Scalar, record},
    variables::{Cell, Primitive, STATE, slots},
    vec3::Vec3,
};

const SLOT: Primitive<usize> = Primitive::SLOT;

record! {
    /// What a term has done to a cell, for the budget.
    pub struct Effect {
        mass: Scalar,
        energy: Scalar,
        /// The energy that cooling would have taken beyond what the step could bear.
        withheld: Scalar,
    }
}

/// Copies the state and the tracers of `cells` to `out`, adding any perturbation to the field.
#[inline(always)]
pub fn copy_whole<R: Real>(
    cells: &Lines,
    is_perturbed: bool,
    tracers: usize,
    out: &mut Lines,
    len: usize,
) {
    for i in vectors::<R>(len) {
        for slot in const { slots(STATE) } {
            out.set(slot, i, cells.get(slot, i));
        }
        if is_perturbed {
            let state = cells.get(SLOT, i);
            out.set(SLOT.b0, i, state.b0 + state.b1);
            out.set(SLOT.phi0, i, state.phi0 + state.phi1);
        }
    }
    for slot in TRACERS..TRACERS + tracers {
        out.line_mut(slot)[..len].copy_from_slice(&cells.line(slot)[..len]);
    }
}

/// One stage's use of the [`SourceTerms`].
pub struct SourceUpdate {
    pub eos: EquationOfState,
    /// The length of the step, and the time for which this stage applies the sources.
    pub dt: f64,
    pub duration: f64,
}

impl SourceUpdate {
    /// Adds the `source_terms` of `cells`, which are also given `whole`, to `change`.
    #[inline(always)]
    pub fn apply<R: Real>(
        &self,
        [cells, whole, source_terms]: [&Lines; 3],
        change: &mut Lines,
        effects: &mut Lines,
        len: usize,
    ) {
        let (Conserved { field, plasma }, per_step) = (Conserved::SLOT, 1.0 / self.dt);
        let zero = R::splat(0.0);
        for i in vectors::<R>(len) {
            let (state, lorentz) = (whole.get(SLOT, i), cells.get(Cell::SLOT.lorentz, i));
            let SourceTerms {
                heating: wanted,
                force,
            } = source_terms.get(SourceTerms::SLOT, i);
            let heating = bearable_heating(wanted, &state, lorentz, self.eos, per_step);
            let mut energy = self.add(
                FourForce::of_heating(heating, state.u, lorentz),
                (plasma.energy, plasma.momentum),
                change,
                i,
            );
            // A lane with no force gains zeros, which leave its bits alone.
            if R::bits(force.norm_squared().exceeds(zero)) != 0 {
                let [on_field, on_plasma] =
                    FourForce::of_force(force, &cells.get(SLOT, i), lorentz, self.eos);
                energy = energy + self.add(on_plasma, (plasma.energy, plasma.momentum), change, i);
                energy = energy + self.add(on_field, (field.energy, field.momentum), change, i);
            }
            effects.set(Effect::SLOT.energy, i, energy);
            effects.set(
                Effect::SLOT.withheld,
                i,
                (heating - wanted) * lorentz * self.duration,
            );
        }
    }

    /// Adds to one subsystem's change, and returns the energy added.
    #[inline(always)]
    fn add<R: Real>(
        &self,
        rate: FourForce<R>,
        (energy, momentum): (usize, Vec3<usize>),
        change: &mut Lines,
        i: At<R>,
    ) -> R {
        let gain = rate.energy * self.duration;
        change.set(energy, i, change.get(energy, i) + gain);
        change.set(
            momentum,
            i,
            rate.momentum
                .mul_add(R::splat(self.duration), change.get(momentum, i)),
        );
        gain
    }
}

/// Notes the mass and energy by which each of the `new` cells exceeds the `old`.
#[inline(always)]
pub fn compare<R: Real>(
    [old, new]: [&Lines; 2],
    eos: EquationOfState,
    effects: &mut Lines,
    len: usize,
) {
    /// The mass, the plasma's energy and the field's.
    #[inline(always)]
    fn contents<R: Real>(
        Primitive {
            rho, p, u, b0: b, ..
        }: Primitive<R>,
        eos: EquationOfState,
    ) -> Vec3<R> {
        let lorentz_squared = u.norm_squared() + 1.0;
        let field = b.norm_squared() + b.cross(u).norm_squared() / lorentz_squared;
        Vec3::new(
            rho * lorentz_squared.sqrt(),
            eos.enthalpy(rho, p) * lorentz_squared - p,
            field * 0.5,
        )
    }
    for i in vectors::<R>(len) {
        let [mass, plasma, field] =
            (contents(new.get(SLOT, i), eos) - contents(old.get(SLOT, i), eos)).to_array();
        effects.set(Effect::SLOT.mass, i, mass);
        effects.set(Effect::SLOT.energy, i, plasma + field);
    }
}
