//! The conservation laws of relativistic MHD, written apart from the code under test.

use splitmhd_core::{State, Vec3};
use splitmhd_problems::Solution;

use crate::GAMMA;

/// Mass, energy, momentum and field.
pub type Conserved = [f64; 8];

fn pack(mass: f64, energy: f64, momentum: Vec3, b: Vec3) -> Conserved {
    [
        mass, energy, momentum.x, momentum.y, momentum.z, b.x, b.y, b.z,
    ]
}

fn momentum(state: State) -> Vec3 {
    state.u * (state.enthalpy(GAMMA) * state.lorentz()) + state.electric_field().cross(state.b)
}

pub fn density(state: State) -> Conserved {
    let energy = state.plasma_energy(GAMMA) + state.field_energy();
    pack(
        state.rho * state.lorentz(),
        energy,
        momentum(state),
        state.b,
    )
}

pub fn flux(state: State, n: Vec3) -> Conserved {
    let (u, e, b) = (state.u, state.electric_field(), state.b);
    let stress = u * (state.enthalpy(GAMMA) * u.dot(n)) + n * (state.p + state.field_energy())
        - e * e.dot(n)
        - b * b.dot(n);
    pack(
        state.rho * u.dot(n),
        momentum(state).dot(n),
        stress,
        n.cross(e),
    )
}

pub const AXES: [Vec3; 3] = [
    Vec3::new(1.0, 0.0, 0.0),
    Vec3::new(0.0, 1.0, 0.0),
    Vec3::new(0.0, 0.0, 1.0),
];

/// The largest change of a conserved density that the fluxes leave unexplained over a short
/// time, relative to its scale. Laws before `first_law` are left out.
pub fn residual(
    solution: &Solution,
    position: Vec3,
    time: f64,
    step: f64,
    first_law: usize,
) -> f64 {
    let state = |offset: Vec3, delay: f64| {
        solution
            .exact_state(position + offset, time + delay)
            .unwrap()
    };
    let (later, earlier) = (
        density(state(Vec3::ZERO, step)),
        density(state(Vec3::ZERO, -step)),
    );
    let here = state(Vec3::ZERO, 0.0);
    let [mass, energy, ..] = density(here);
    let size = here.b.norm();
    let scales = pack(mass, energy, Vec3::from([energy; 3]), Vec3::from([size; 3]));
    let imbalance = |i: usize| {
        let outflow =
            |n: Vec3| flux(state(n * step, 0.0), n)[i] - flux(state(n * -step, 0.0), n)[i];
        let total = later[i] - earlier[i] + AXES.map(outflow).iter().sum::<f64>();
        (total / (2.0 * step * scales[i])).abs()
    };
    (first_law..8)
        .map(imbalance)
        .max_by(f64::total_cmp)
        .unwrap()
}
