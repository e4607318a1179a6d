//! Lorentz transformations along x.

use splitmhd_core::{State, Vec3};

pub(crate) fn lorentz_factor(speed: f64) -> f64 {
    1.0 / ((1.0 - speed) * (1.0 + speed)).sqrt()
}

/// Sets `state` moving at `speed` along x.
pub(crate) fn boost(state: State, speed: f64) -> State {
    let factor = lorentz_factor(speed);
    let (e, b) = (state.electric_field(), state.b);
    let ux = factor * (state.u.x + speed * state.lorentz());
    State {
        u: Vec3::new(ux, state.u.y, state.u.z),
        b: Vec3::new(
            b.x,
            factor * (b.y - speed * e.z),
            factor * (b.z + speed * e.y),
        ),
        ..state
    }
}
