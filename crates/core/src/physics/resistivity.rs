//! Ohm's law to first order in the resistivity η, for one cell.
//!
//! A cell's nine numbers stay those of the ideal state with its true mass, momentum, energy and B.
//! Resistivity then adds δE to the electric field in Faraday's law, and corrects the plasma's
//! fluxes. The displacement current is eliminated with the ideal equations, which divides the
//! current across B, and its truncation error, by 1 + σ. `docs/resistivity.md` has the formulas.

use splitmhd_grid::Gradient;
use splitmhd_simd::Real;

use super::{
    conserved_to_primitive::ConservedToPrimitive, curvature::Stress,
    equation_of_state::EquationOfState, perturbation::Perturbation,
};
use crate::{
    record::{Scalar, record},
    vec3::Vec3,
};

/// Where ργ or wγ² varies by more than this factor around a face, a central flux would drain the
/// lightest cell.
const CLIFF: f64 = 10.0;

/// A cell's ideal state, in the terms that Ohm's law needs.
#[derive(Clone, Copy)]
pub struct Fluid<R> {
    pub p: R,
    pub v: Vec3<R>,
    pub b: Vec3<R>,
    pub e: Vec3<R>,
    pub lorentz: R,
    /// D = ργ.
    pub mass: R,
    /// W = wγ².
    pub inertia: R,
    /// c²/(1 − c²v²), where c is the sound speed.
    compressibility: R,
    /// χ = (1 − c²)/(1 − c²v²).
    chi: R,
}

/// The derivatives of a [`Fluid`].
pub struct FluidGradients<R> {
    pub p: Vec3<R>,
    pub v: Gradient<R>,
    pub b: Gradient<R>,
    pub e: Gradient<R>,
}

record! {
    /// The current and the charge of a cell.
    pub struct Current {
        /// The size of the current density in the plasma's frame.
        size: Scalar,
        /// That current, as the spatial part of a four-vector.
        comoving: Vec3,
        /// The charge density in the plasma's frame.
        comoving_charge: Scalar,
        /// q = div E.
        charge: Scalar,
        curl_e: Vec3,
        /// K = curl B − qv − v × curl E, on which δE does work.
        working: Vec3,
    }
}

record! {
    /// The rates at which δE acts on the cell that it is in.
    pub struct OhmicSources {
        force: Vec3,
        heating: Scalar,
    }
}

record! {
    /// The corrections to the plasma's fluxes along one direction, or their divergence.
    pub struct OhmicFlux {
        mass: Scalar,
        energy: Scalar,
        momentum: Vec3,
    }
}

record! {
    /// δE in a cell, and all that the plasma's fluxes need.
    pub struct Response {
        field: Vec3,
        v: Vec3,
        /// δS, which δE moves from the field to the plasma.
        momentum: Vec3,
        /// W δv.
        slip: Vec3,
        /// δp.
        pressure: Scalar,
        mass: Scalar,
        inertia: Scalar,
        mass_per_inertia: Scalar,
    }
}

impl<R: Real> Response<R> {
    /// The plasma's fluxes along the unit vector `normal`.
    #[inline(always)]
    pub fn flux(&self, normal: Vec3<R>) -> CellFlux<R> {
        let across = self.slip.dot(normal);
        let flux = OhmicFlux {
            mass: self.mass_per_inertia * across,
            energy: self.momentum.dot(normal),
            momentum: self.momentum.mul_add(
                self.v.dot(normal),
                self.v.mul_add(across, normal * self.pressure),
            ),
        };
        CellFlux {
            flux,
            mass: self.mass,
            inertia: self.inertia,
        }
    }

    /// The same flux of momentum, less the pressure.
    #[inline(always)]
    pub fn stress(&self) -> Stress<R> {
        Stress::product(self.v, self.momentum + self.slip)
    }
}

impl<R: Real> Fluid<R> {
    #[inline(always)]
    pub fn new(rho: R, p: R, u: Vec3<R>, b: Vec3<R>, eos: EquationOfState) -> Self {
        let lorentz_squared = u.norm_squared() + 1.0;
        let lorentz = lorentz_squared.sqrt();
        let v = u * lorentz.recip();
        let (stiffness, rest) = eos.stiffness(rho, p);
        // 1/(w (1 − c²v²)), in a form with no cancellation.
        let scale = lorentz_squared / rest.mul_add(lorentz_squared, stiffness);
        Self {
            p,
            v,
            b,
            e: b.cross(v),
            lorentz,
            mass: rho * lorentz,
            inertia: eos.enthalpy(rho, p) * lorentz_squared,
            compressibility: stiffness * scale,
            chi: rest * scale,
        }
    }

    /// M(x): W times the change of v when the plasma gains the momentum x at fixed energy.
    #[inline(always)]
    fn mobility(&self, x: Vec3<R>) -> Vec3<R> {
        self.v.mul_add(-(self.chi * self.v.dot(x)), x)
    }

    /// P(x), which leaves a vector along B alone and divides one across it by 1 + σ.
    #[inline(always)]
    fn screened(&self, x: Vec3<R>) -> Vec3<R> {
        let Self {
            b, e, inertia, chi, ..
        } = *self;
        let total = inertia + b.norm_squared();
        let along_e = chi * x.dot(e) / (total - chi * e.norm_squared());
        b.mul_add(x.dot(b), e.mul_add(along_e, x) * inertia) * total.recip()
    }

    #[inline(always)]
    pub fn current(&self, gradients: &FluidGradients<R>) -> Current<R> {
        let (v, lorentz_squared) = (self.v, self.lorentz * self.lorentz);
        let (charge, curl_e) = (gradients.e.divergence(), Vec3::from(gradients.e.curl()));
        let working = Vec3::from(gradients.b.curl()) - v * charge - v.cross(curl_e);
        // What ∂v/∂t would be without the Lorentz force.
        let free_acceleration = v
            * (self.compressibility * gradients.v.divergence() / lorentz_squared)
            - self.mobility(gradients.p) * self.inertia.recip()
            - Vec3::from(gradients.v.along(v.to_array()));
        // J − qv.
        let conduction = self.screened(working + free_acceleration.cross(self.b));
        let comoving = v.mul_add(lorentz_squared * conduction.dot(v), conduction);
        Current {
            size: comoving.dot(conduction).sqrt(),
            comoving,
            comoving_charge: charge / self.lorentz - self.lorentz * conduction.dot(v),
            charge,
            curl_e,
            working,
        }
    }

    /// The share of η that acts in a step. Charged plasma recoils from δE along B at the rate
    /// ηq²/w, which is stiff at high σ and so is taken implicitly.
    #[inline(always)]
    pub fn recoil_factor(&self, current: &Current<R>, eta: R, dt: f64) -> R {
        let scale = eta * dt * self.lorentz / self.inertia;
        let heat = scale * (current.size * current.size);
        let slope = scale * (current.comoving_charge * current.comoving_charge) + 1.0 - heat;
        let root = slope.mul_add(slope, heat * 4.0).sqrt();
        // The positive root of heat x² + slope x = 1, without cancellation.
        let is_rising = slope.exceeds(R::splat(0.0));
        R::select(is_rising, R::splat(2.0), root - slope)
            / R::select(is_rising, slope + root, heat * 2.0)
    }

    /// δE, and what it does to this cell.
    #[inline(always)]
    pub fn ohmic_field(&self, current: &Current<R>, eta: R) -> (Vec3<R>, OhmicSources<R>) {
        let field = self.screened(current.comoving * (eta / self.lorentz));
        let sources = OhmicSources {
            force: field * current.charge - field.cross(current.curl_e),
            heating: field.dot(current.working),
        };
        (field, sources)
    }

    /// How the plasma responds to δE.
    #[inline(always)]
    pub fn response(&self, field: Vec3<R>) -> Response<R> {
        let momentum = self.b.cross(field);
        let work = self.v.dot(momentum);
        Response {
            field,
            v: self.v,
            momentum,
            slip: self.mobility(momentum),
            // −W c² v·δv, since c² (1 − χv²) = c²/(γ² (1 − c²v²)).
            pressure: -(self.compressibility * work / (self.lorentz * self.lorentz)),
            mass: self.mass,
            inertia: self.inertia,
            mass_per_inertia: self.mass / self.inertia,
        }
    }

    /// The cell after the time `dt`, given the derivatives of δE and the divergence of the fluxes.
    /// Nothing of size B² reaches the plasma.
    #[inline(always)]
    pub fn advanced(
        &self,
        sources: OhmicSources<R>,
        field: &Gradient<R>,
        outflow: OhmicFlux<R>,
        dt: f64,
    ) -> OhmicUpdate<R> {
        let (Self { v, b, inertia, .. }, dt) = (*self, R::splat(dt));
        let field_change = Vec3::from(field.curl()) * -dt;
        let heat = (sources.heating - outflow.energy + v.dot(outflow.momentum)) * dt;
        let impulse = (sources.force + self.e * field.divergence() - outflow.momentum) * dt
            - field_change.cross(v).cross(b);
        let per_total = (inertia + b.norm_squared()).recip();
        let on_plasma = b.mul_add(impulse.dot(b), impulse * inertia) * per_total;
        let new_b = b + field_change;
        let plasma = Perturbation {
            momentum: v.mul_add(inertia, on_plasma),
            energy: inertia - self.p + heat + v.dot(on_plasma),
            mass: self.mass - outflow.mass * dt,
            b: Vec3::zero(),
            phi: R::splat(0.0),
        };
        OhmicUpdate {
            conversion: ConservedToPrimitive::new(
                new_b,
                new_b.cross(impulse.mul_add(per_total, v)),
                &plasma,
            ),
            heat,
            size: field_change.norm_squared()
                + impulse.norm_squared()
                + heat.abs()
                + outflow.mass.abs(),
        }
    }
}

/// What a resistive step makes of a cell.
pub struct OhmicUpdate<R> {
    pub conversion: ConservedToPrimitive<R>,
    /// The plasma's gain of energy, less the work that is done on it.
    pub heat: R,
    /// Zero if nothing has changed.
    pub size: R,
}

/// What a face needs of one cell.
#[derive(Clone, Copy)]
pub struct CellFlux<R> {
    pub flux: OhmicFlux<R>,
    pub mass: R,
    pub inertia: R,
}

/// The flux through the face in the middle of four cells, to fourth order. At a cliff, each of its
/// two cells gives only what flows out of it.
#[inline(always)]
pub fn face_flux<R: Real>([a, b, c, d]: [&CellFlux<R>; 4]) -> OhmicFlux<R> {
    #[inline(always)]
    fn is_gentle<R: Real>([a, b, c, d]: [R; 4]) -> R::Mask {
        (a.min(b).min(c.min(d)) * CLIFF).exceeds(a.max(b).max(c.max(d)))
    }
    let is_gentle = R::both(
        is_gentle([a.mass, b.mass, c.mass, d.mass]),
        is_gentle([a.inertia, b.inertia, c.inertia, d.inertia]),
    );
    let (zero, one, near) = (R::splat(0.0), R::splat(1.0), R::splat(7.0 / 12.0));
    let of_lower = R::select(is_gentle, near, one.only_where(b.flux.mass.exceeds(zero)));
    let of_upper = R::select(is_gentle, near, one.only_where(zero.exceeds(c.flux.mass)));
    let of_outer = R::splat(-1.0 / 12.0).only_where(is_gentle);
    (a.flux + d.flux).mul_add(of_outer, b.flux * of_lower + c.flux * of_upper)
}

/// The weights of the differences across two and four cells in a derivative of fourth order.
pub const DERIVATIVE: [f64; 2] = [8.0 / 12.0, -1.0 / 12.0];
