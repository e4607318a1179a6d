//! Random fields that depend only on a seed and the position, so on no layout of ranks.

use super::scalar::Scalar;

/// The box that smooth noise repeats over.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Domain {
    pub dims: usize,
    pub lower: [f64; 3],
    pub upper: [f64; 3],
}

/// Uniform in [−1, 1), and independent for each seed and position.
pub(super) fn white(seed: f64, position: [f64; 3]) -> f64 {
    let hash = [seed, position[0], position[1], position[2]]
        .iter()
        // Adding zero turns −0 into +0.
        .fold(0, |hash, value| scramble(hash ^ (value + 0.0).to_bits()));
    (hash >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// White noise on a periodic lattice of spacing near `length`, joined by quintic steps.
pub(super) fn smooth<S: Scalar>(seed: f64, length: f64, position: [S; 3], domain: &Domain) -> S {
    if length.is_nan() || length <= 0.0 {
        return f64::NAN.into();
    }
    let mut sum = S::from(0.0);
    for corner in 0..1usize << domain.dims {
        let mut node = [0.0; 3];
        let mut weight = S::from(1.0);
        for axis in 0..domain.dims {
            let width = domain.upper[axis] - domain.lower[axis];
            let nodes = (width / length).round().max(2.0);
            let scaled = (position[axis] - domain.lower[axis].into()) * (nodes / width).into();
            let below = scaled.value().floor();
            let t = scaled.value() - below;
            let step = scaled.chain(
                t * t * t * (10.0 + t * (6.0 * t - 15.0)),
                30.0 * (t * (1.0 - t)).powi(2),
            );
            let above = corner >> axis & 1 == 1;
            node[axis] = (below + f64::from(above)).rem_euclid(nodes);
            weight = weight * if above { step } else { S::from(1.0) - step };
        }
        sum = sum + weight * white(seed, node).into();
    }
    sum
}

/// The SplitMix64 finaliser. It is fixed here so that a seed means the same in every release.
fn scramble(state: u64) -> u64 {
    let mut z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
