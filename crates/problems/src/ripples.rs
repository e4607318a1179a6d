//! Smooth seeded perturbations, which depend only on the seed and the position.

use std::f64::consts::TAU;

use splitmhd_core::Vec3;

/// A sum of unit sine waves.
pub(crate) struct Ripples {
    waves: Vec<(Vec3, f64)>,
}

impl Ripples {
    /// Waves with phases drawn from `seed`, or all zero without one.
    pub(crate) fn new(wave_vectors: impl IntoIterator<Item = Vec3>, seed: Option<u64>) -> Self {
        let phase = |index| seed.map_or(0.0, |seed| TAU * uniform(seed, index));
        let waves = wave_vectors.into_iter().zip((1..).map(phase)).collect();
        Self { waves }
    }

    pub(crate) fn count(&self) -> usize {
        self.waves.len()
    }

    pub(crate) fn at(&self, position: Vec3) -> f64 {
        let wave = |&(k, phase): &(Vec3, f64)| (k.dot(position) + phase).sin();
        self.waves.iter().map(wave).sum()
    }
}

/// Number `index` of the SplitMix64 sequence, scaled to [0, 1). It is written out because a seed
/// must give the same run in every release, which `rand`'s generators do not promise.
fn uniform(seed: u64, index: u64) -> f64 {
    let mut z = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sequence_is_splitmix64() {
        let first_for_seed_zero = 0xe220_a839_7b1d_cdaf_u64;
        let expected = (first_for_seed_zero >> 11) as f64 / 2f64.powi(53);
        assert_eq!(uniform(0, 1), expected);
    }
}
