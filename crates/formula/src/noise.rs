//! Random fields that depend only on a seed and the position, so on no layout of ranks.

use crate::scalar::Scalar;

/// The box that smooth noise repeats over.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Domain {
    pub dims: usize,
    pub lower: [f64; 3],
    pub upper: [f64; 3],
}

impl Domain {
    /// The lattice node below a coordinate, the weight of the one above, and the number of nodes.
    fn locate<S: Scalar>(&self, axis: usize, length: f64, coordinate: S) -> (f64, S, f64) {
        let width = self.upper[axis] - self.lower[axis];
        let nodes = (width / length).round().max(2.0);
        let (below, step) =
            quintic_step((coordinate - self.lower[axis].into()) * (nodes / width).into());
        (below, step, nodes)
    }
}

/// The whole number below `scaled`, and a smooth step from 0 there to 1 at the next.
fn quintic_step<S: Scalar>(scaled: S) -> (f64, S) {
    let below = scaled.value().floor();
    let t = scaled.value() - below;
    let step = scaled.chain(
        t * t * t * (10.0 + t * (6.0 * t - 15.0)),
        30.0 * (t * (1.0 - t)).powi(2),
    );
    (below, step)
}

/// Uniform in [−1, 1), and independent for each seed and position.
pub(crate) fn white(seed: f64, position: [f64; 3]) -> f64 {
    let hash = [seed, position[0], position[1], position[2]]
        .iter()
        // Adding zero turns −0 into +0.
        .fold(0, |hash, value| scramble(hash ^ (value + 0.0).to_bits()));
    (hash >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// White noise on a periodic lattice of spacing near `length`, joined by quintic steps.
pub(crate) fn smooth<S: Scalar>(seed: f64, length: f64, position: [S; 3], domain: &Domain) -> S {
    if length.is_nan() || length <= 0.0 {
        return f64::NAN.into();
    }
    let mut sum = S::from(0.0);
    for corner in 0..1usize << domain.dims {
        let mut node = [0.0; 3];
        let mut weight = S::from(1.0);
        for axis in 0..domain.dims {
            let (below, step, nodes) = domain.locate(axis, length, position[axis]);
            let above = corner >> axis & 1 == 1;
            node[axis] = (below + f64::from(above)).rem_euclid(nodes);
            weight = weight * if above { step } else { S::from(1.0) - step };
        }
        sum = sum + weight * white(seed, node).into();
    }
    sum
}

/// Smooth noise that passes from one independent field to the next in each `duration`.
///
/// Stirring needs it in every cell and stage, so the values at the two nodes along x are kept for
/// the neighbouring cells of a row.
pub(crate) struct Moving<'a, S> {
    domain: &'a Domain,
    known: Option<([f64; 7], [S; 2])>,
}

impl<'a, S: Scalar> Moving<'a, S> {
    pub fn new(domain: &'a Domain) -> Self {
        Self {
            domain,
            known: None,
        }
    }

    pub fn at(&mut self, [seed, length, duration, time]: [f64; 4], [x, y, z]: [S; 3]) -> S {
        if !(length > 0.0 && duration > 0.0) {
            return f64::NAN.into();
        }
        let mix = |[first, second]: [S; 2], weight: S| first + (second - first) * weight;
        let (below, step, nodes) = self.domain.locate(0, length, x);
        let key = [seed, length, duration, time, below, y.value(), z.value()];
        if let Some((_, ends)) = self.known.filter(|known| known.0 == key) {
            return mix(ends, step);
        }
        let (epoch, later) = quintic_step(time / duration);
        // Each node along x, in each epoch, has a field of its own across the other axes.
        let Domain { dims, lower, upper } = *self.domain;
        let across = Domain {
            dims: dims - 1,
            lower: [lower[1], lower[2], 0.0],
            upper: [upper[1], upper[2], 0.0],
        };
        let ends = [below, below + 1.0].map(|node| {
            let own_seed = |epoch| white(seed, [node.rem_euclid(nodes), epoch, 0.0]);
            mix(
                [epoch, epoch + 1.0]
                    .map(|epoch| smooth(own_seed(epoch), length, [y, z, z], &across)),
                later.into(),
            )
        });
        self.known = Some((key, ends));
        mix(ends, step)
    }
}

/// The SplitMix64 finaliser. It is fixed here so that a seed means the same in every release.
fn scramble(state: u64) -> u64 {
    let mut z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
