//! The two subsystems: their variables, and their fluxes along x.
//!
//! Suffix 0 marks the force-free field and suffix 1 its perturbation by the plasma. Functions
//! with `PERTURBED = false` serve the start of a step, when B1, E1 and Φ1 are zero.

use super::row::{Lines, Slots, conserved, primitive};
use crate::{real::Real, vec3::Vec3};

/// An ideal gas, w = ρ + κp.
#[derive(Clone, Copy, Debug)]
pub struct Gas {
    /// The ratio of specific heats Γ.
    pub gamma: f64,
    /// κ = Γ/(Γ − 1).
    pub kappa: f64,
}

impl Gas {
    pub fn new(gamma: f64) -> Self {
        Self {
            gamma,
            kappa: gamma / (gamma - 1.0),
        }
    }

    #[inline(always)]
    pub fn enthalpy<R: Real>(self, rho: R, p: R) -> R {
        p.mul_add(R::splat(self.kappa), rho)
    }
}

/// The variables that are interpolated to faces.
#[derive(Clone, Copy)]
pub struct Primitive<R> {
    pub b0: Vec3<R>,
    pub phi0: R,
    pub e0: Vec3<R>,
    pub rho: R,
    pub p: R,
    pub u: Vec3<R>,
    pub b1: Vec3<R>,
    pub phi1: R,
    pub e1: Vec3<R>,
}

/// The conserved variables of the force-free field, or their fluxes.
#[derive(Clone, Copy)]
pub struct ForceFree<R> {
    pub b: Vec3<R>,
    pub phi: R,
    pub momentum: Vec3<R>,
    pub energy: R,
}

/// The conserved variables of the plasma and the field's perturbation, or their fluxes.
#[derive(Clone, Copy)]
pub struct Perturbation<R> {
    pub momentum: Vec3<R>,
    pub energy: R,
    pub mass: R,
    pub b: Vec3<R>,
    pub phi: R,
}

impl<R: Real> Primitive<R> {
    #[inline(always)]
    pub fn load(row: &Lines, i: usize) -> Self {
        Self::load_turned(row, i, 0)
    }

    /// The state in a frame where `axis` is called x.
    #[inline(always)]
    pub fn load_turned(row: &Lines, i: usize, axis: usize) -> Self {
        Self {
            b0: row.turned_vector(primitive::B0, i, axis),
            phi0: row.at(primitive::PHI0, i),
            e0: row.turned_vector(primitive::E0, i, axis),
            rho: row.at(primitive::RHO, i),
            p: row.at(primitive::P, i),
            u: row.turned_vector(primitive::U, i, axis),
            b1: row.turned_vector(primitive::B1, i, axis),
            phi1: row.at(primitive::PHI1, i),
            e1: row.turned_vector(primitive::E1, i, axis),
        }
    }

    #[inline(always)]
    pub fn force_free(&self) -> ForceFree<R> {
        ForceFree {
            b: self.b0,
            phi: self.phi0,
            momentum: self.e0.cross(self.b0),
            energy: (self.e0.norm_squared() + self.b0.norm_squared()) * 0.5,
        }
    }

    /// The Poynting flux, the Maxwell stress and Faraday's law with GLM cleaning.
    #[inline(always)]
    pub fn force_free_flux(&self) -> ForceFree<R> {
        let (b, e, q) = (self.b0, self.e0, self.force_free());
        let pressure = Vec3::new(q.energy, R::splat(0.0), R::splat(0.0));
        ForceFree {
            b: faraday_flux(e, self.phi0),
            phi: b.x,
            momentum: b.mul_add(-b.x, e.mul_add(-e.x, pressure)),
            energy: q.momentum.x,
        }
    }

    /// (E0 + E1/2, B0 + B1/2). With these, a product of the whole fields less the same product
    /// of the force-free ones needs no subtraction: B² − B0² = 2 (B0 + B1/2)·B1.
    #[inline(always)]
    fn midway_fields(&self) -> (Vec3<R>, Vec3<R>) {
        let half = R::splat(0.5);
        (
            self.e1.mul_add(half, self.e0),
            self.b1.mul_add(half, self.b0),
        )
    }

    /// E0·E1 + B0·B1 + (E1² + B1²)/2.
    #[inline(always)]
    pub fn interaction_energy(&self) -> R {
        let (e, b) = self.midway_fields();
        e.dot(self.e1) + b.dot(self.b1)
    }

    #[inline(always)]
    pub fn perturbation<const PERTURBED: bool>(&self, gas: Gas, lorentz: R) -> Perturbation<R> {
        let inertia = gas.enthalpy(self.rho, self.p) * lorentz;
        let mut q = Perturbation {
            momentum: self.u * inertia,
            energy: inertia.mul_add(lorentz, -self.p),
            mass: self.rho * lorentz,
            b: Vec3::zero(),
            phi: R::splat(0.0),
        };
        if PERTURBED {
            let (e, b) = self.midway_fields();
            q.momentum = e.cross_add(self.b1, self.e1.cross_add(b, q.momentum));
            q.energy = q.energy + self.interaction_energy();
            (q.b, q.phi) = (self.b1, self.phi1);
        }
        q
    }

    /// The fluxes of RMHD less those of the force-free field.
    #[inline(always)]
    pub fn perturbation_flux<const PERTURBED: bool>(
        &self,
        gas: Gas,
        lorentz: R,
    ) -> Perturbation<R> {
        let mut flux = Perturbation {
            momentum: self.u * (gas.enthalpy(self.rho, self.p) * self.u.x),
            energy: self.perturbation::<PERTURBED>(gas, lorentz).momentum.x,
            mass: self.rho * self.u.x,
            b: Vec3::zero(),
            phi: R::splat(0.0),
        };
        flux.momentum.x = flux.momentum.x + self.p;
        if PERTURBED {
            let ((e, b), e1, b1) = (self.midway_fields(), self.e1, self.b1);
            flux.momentum.x = flux.momentum.x + self.interaction_energy();
            flux.momentum = e.mul_add(-e1.x, e1.mul_add(-e.x, flux.momentum));
            flux.momentum = b.mul_add(-b1.x, b1.mul_add(-b.x, flux.momentum));
            (flux.b, flux.phi) = (faraday_flux(e1, self.phi1), b1.x);
        }
        flux
    }
}

/// The flux of B in ∂B/∂t + curl E + grad Φ = 0.
#[inline(always)]
fn faraday_flux<R: Real>(e: Vec3<R>, phi: R) -> Vec3<R> {
    Vec3::new(phi, -e.z, e.y)
}

/// Both subsystems' variables, in the order of their [`conserved`] slots.
#[inline(always)]
#[rustfmt::skip]
pub fn in_slot_order<R: Real>(field: ForceFree<R>, q: Perturbation<R>) -> [R; conserved::COUNT] {
    [
        field.b.x, field.b.y, field.b.z, field.phi,
        field.momentum.x, field.momentum.y, field.momentum.z, field.energy,
        q.momentum.x, q.momentum.y, q.momentum.z, q.energy, q.mass,
        q.b.x, q.b.y, q.b.z, q.phi,
    ]
}

impl<R: Real> ForceFree<R> {
    #[inline(always)]
    pub fn load(row: &Lines, i: usize) -> Self {
        Self {
            b: row.vector(conserved::B0, i),
            phi: row.at(conserved::PHI0, i),
            momentum: row.vector(conserved::MOMENTUM0, i),
            energy: row.at(conserved::ENERGY0, i),
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            b: self.b + other.b,
            phi: self.phi + other.phi,
            momentum: self.momentum + other.momentum,
            energy: self.energy + other.energy,
        }
    }

    /// The energy that B0 and `e0` do not account for.
    #[inline(always)]
    pub fn unaccounted_energy(&self, e0: Vec3<R>) -> R {
        self.energy - (e0.norm_squared() + self.b.norm_squared()) * 0.5
    }

    /// The variables that a row of cells keeps between stages.
    #[inline(always)]
    pub fn load_kept(row: &Lines, i: usize) -> Self {
        Self {
            b: row.vector(primitive::B0, i),
            phi: row.at(primitive::PHI0, i),
            momentum: row.vector(primitive::MOMENTUM0, i),
            energy: row.at(primitive::ENERGY0, i),
        }
    }

    #[inline(always)]
    pub fn keep(self, row: &mut Lines, i: usize) {
        row.set_vector(primitive::B0, i, self.b);
        row.set(primitive::PHI0, i, self.phi);
        row.set_vector(primitive::MOMENTUM0, i, self.momentum);
        row.set(primitive::ENERGY0, i, self.energy);
    }
}

impl<R: Real> Perturbation<R> {
    #[inline(always)]
    pub fn load(row: &Lines, i: usize) -> Self {
        Self {
            momentum: row.vector(conserved::MOMENTUM1, i),
            energy: row.at(conserved::ENERGY1, i),
            mass: row.at(conserved::MASS, i),
            b: row.vector(conserved::B1, i),
            phi: row.at(conserved::PHI1, i),
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            momentum: self.momentum + other.momentum,
            energy: self.energy + other.energy,
            mass: self.mass + other.mass,
            b: self.b + other.b,
            phi: self.phi + other.phi,
        }
    }
}
