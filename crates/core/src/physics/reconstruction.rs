//! Reconstruction from a cell's centre to its two faces along one axis: the paper's Appendix A.

use splitmhd_simd::Real;

/// Keeps the weights finite where a variable is zero. The paper's ε = 1e-25 would set a unit.
pub const EPSILON: f64 = f64::MIN_POSITIVE;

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

    /// Other values, which take the weights of these.
    #[inline(always)]
    pub fn with_values(self, [below, centre, above]: [R; 3]) -> Self {
        let (down, up) = (centre - below, above - centre);
        Self {
            centre,
            rise: up + down,
            curvature: up - down,
            ..self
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

/// How far a face value may lie from the centre's and make no new extremum. Monotone smooth data
/// stay well within it.
#[inline(always)]
pub fn limiter_bound<R: Real>([below, centre, above]: [R; 3]) -> R {
    let (down, up) = (centre - below, above - centre);
    (down.abs().min(up.abs())).only_where((down * up).exceeds(R::splat(0.0)))
}
