//! Tests of the kernels against the paper's formulas as printed, and of whole steps.

mod blocks;
mod conserved_to_primitive;
mod equation_of_state;
mod equations;
mod heating;
mod neighbours;
mod reconstruction;
mod records;
mod riemann;
mod sources;
mod steps;
mod tiling;
mod tracers;

use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::Vec3;

fn seeded(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// Ten to a power drawn from `low..high`.
fn magnitude(rng: &mut SmallRng, low: f64, high: f64) -> f64 {
    10f64.powf(rng.random_range(low..high))
}

fn direction(rng: &mut SmallRng) -> Vec3 {
    let vector = Vec3::from([(); 3].map(|()| rng.random_range(-1.0..1.0)));
    vector / vector.norm()
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual:e} is not within {tolerance:e} of {expected:e}"
    );
}
