//! Reconstruction from a cell's centre to its two faces along one axis: the paper's Appendix A.

use splitmhd_simd::Real;

/// Keeps the weights finite where a variable is zero. The paper's ε = 1e-25 would set a unit.
const EPSILON: f64 = f64::MIN_POSITIVE;
/// WENO-Z's least roughness, as a share of the three stencils' sum.
const LEAST_ROUGHNESS: f64 = 1e-20;

/// The values at a cell's lower and upper face.
#[derive(Clone, Copy, Debug)]
pub struct Faces<T> {
    pub lower: T,
    pub upper: T,
}

/// Three neighbouring values, in the terms that the paper's reconstructions use.
#[derive(Clone, Copy)]
pub struct Triple<R> {
    centre: R,
    /// Δ₊ + Δ₋, the sum of the one-sided differences.
    rise: R,
    /// Δ₊ − Δ₋.
    curvature: R,
    /// (β₊ − β₋)/(β₊ + β₋) for the roughness indicators β± = (Δ±)² + U²/n_sm² + ε, where U is
    /// the largest of the three magnitudes.
    imbalance: R,
}

impl<R: Real> Triple<R> {
    #[inline(always)]
    pub fn new([below, centre, above]: [R; 3], smoothness: f64) -> Self {
        let (down, up) = (centre - below, above - centre);
        let (rise, curvature) = (up + down, up - down);
        let epsilon = R::splat(EPSILON);
        let (rough_down, rough_up) = (down.mul_add(down, epsilon), up.mul_add(up, epsilon));
        let largest = below.max_abs(above, centre);
        let roughness = rough_up + rough_down;
        let total = (largest * (2.0 * smoothness)).mul_add(largest, roughness);
        Self {
            centre,
            rise,
            curvature,
            imbalance: (rough_up - rough_down) / total,
        }
    }

    /// The paper's third-order WENO. Its mapping p₄ amounts to giving the share `imbalance`⁴ to
    /// the gentler one-sided slope, and the rest to the parabola through the three values.
    #[inline(always)]
    pub fn weno3(self) -> Faces<R> {
        let Self {
            rise, curvature, ..
        } = self;
        let share = (self.imbalance * self.imbalance) * (self.imbalance * self.imbalance);
        // Twice the gentler slope is rise ∓ curvature, as the imbalance is positive or negative.
        let rise = (-share).mul_add(curvature.flipped_by(self.imbalance), rise);
        let mean = share
            .mul_add(-curvature, curvature)
            .mul_add(R::splat(0.125), self.centre);
        let quarter = R::splat(0.25);
        Faces {
            lower: rise.mul_add(-quarter, mean),
            upper: rise.mul_add(quarter, mean),
        }
    }
}

/// Second-order TVD reconstruction (van Albada's slope, flat at an extremum), as the change from
/// the centre to the upper face.
///
/// The weights leave out the term U²/n_sm². With it, a strong shock's small jump in a huge field
/// counts as smooth, and the oscillations ruin the plasma.
#[inline(always)]
pub fn tvd2_step<R: Real>([below, centre, above]: [R; 3]) -> R {
    let (down, up) = (centre - below, above - centre);
    let roughness = (down * down + up * up).mul_add(R::splat(2.0), R::splat(4.0 * EPSILON));
    (down * up).max(R::splat(0.0)) * (up + down) / roughness
}

/// Fifth-order WENO-Z for point values, with weights ∝ ideal × (1 + (τ/β)²).
#[inline(always)]
pub fn weno5<R: Real>(values: [R; 5]) -> Faces<R> {
    let centre = values[2];
    let (far_down, down) = (values[1] - values[0], centre - values[1]);
    let (up, far_up) = (values[3] - centre, values[4] - values[3]);
    let (two, three) = (R::splat(2.0), R::splat(3.0));

    // Each parabola's curvature and twice its slope at the centre.
    let curvature = [down - far_down, up - down, up - far_up];
    let slope = [
        down.mul_add(two, curvature[0]),
        down + up,
        up.mul_add(two, curvature[2]),
    ];
    let mut roughness = curvature;
    for k in 0..3 {
        let curving =
            (curvature[k] * curvature[k]).mul_add(R::splat(13.0 / 3.0), R::splat(EPSILON));
        roughness[k] = slope[k].mul_add(slope[k], curving);
    }
    // The weights are of twelfth degree in the values, and would overflow in some units.
    let scale = (roughness[0] + roughness[2] + roughness[1]).recip();
    for share in &mut roughness {
        *share = share.mul_add(scale, R::splat(LEAST_ROUGHNESS));
    }
    let tau = roughness[0] - roughness[2];
    let [below, middle, above] = [
        roughness[0] * roughness[0],
        roughness[1] * roughness[1],
        roughness[2] * roughness[2],
    ];
    // Multiplying through by the product of the β² saves three divisions.
    let tau = tau * tau;
    let weight_below = (below + tau) * (middle * above);
    let weight_middle = (middle + tau) * (below * above) * 10.0;
    let weight_above = (above + tau) * (middle * below);

    // Eight times each parabola's rise to a face, summed with ideal weights 1 : 10 : 5.
    #[inline(always)]
    fn rise<R: Real>(weights: [R; 3], rises: [R; 3]) -> (R, R) {
        let ahead = weights[2] * 5.0;
        let sum = ahead.mul_add(
            rises[2],
            weights[1].mul_add(rises[1], weights[0] * rises[0]),
        );
        (sum, weights[0] + weights[1] + ahead)
    }
    let (upper, upper_weight) = rise(
        [weight_below, weight_middle, weight_above],
        [
            slope[0].mul_add(two, curvature[0]),
            up.mul_add(three, down),
            slope[2].mul_add(two, -curvature[2]),
        ],
    );
    let (lower, lower_weight) = rise(
        [weight_above, weight_middle, weight_below],
        [
            slope[2].mul_add(two, curvature[2]),
            down.mul_add(three, up),
            slope[0].mul_add(two, -curvature[0]),
        ],
    );
    let eighth = R::splat(0.125) / (lower_weight * upper_weight);
    Faces {
        lower: lower.mul_add(-(eighth * upper_weight), centre),
        upper: upper.mul_add(eighth * lower_weight, centre),
    }
}

/// How far a face value may lie from the centre's and make no new extremum. Monotone smooth data
/// stay well within it.
#[inline(always)]
pub fn limiter_bound<R: Real>([below, centre, above]: [R; 3]) -> R {
    let (down, up) = (centre - below, above - centre);
    (down.abs().min(up.abs())).only_where((down * up).exceeds(R::splat(0.0)))
}
