//! Fifth-order WENO-Z on point values. The weights cost far more than applying them, so the two are
//! separate, and another variable can take the same weights.

use splitmhd_simd::Real;

use super::reconstruction::{EPSILON, Faces};

/// The least roughness of a parabola, as a share of the sum over all three.
const LEAST_ROUGHNESS: f64 = 1e-20;

/// For each face, the weights of a stencil's four differences, listed towards that face.
pub struct Weights<R>(Faces<[R; 4]>);

#[inline(always)]
fn differences<R: Real>([a, b, c, d, e]: [R; 5]) -> [R; 4] {
    [b - a, c - b, d - c, e - d]
}

impl<R: Real> Weights<R> {
    /// The three parabolas get weights ∝ ideal × (1 + (τ/β)²), where β is their roughness.
    #[inline(always)]
    pub fn of(values: [R; 5]) -> Self {
        let ([far_down, down, up, far_up], two) = (differences(values), R::splat(2.0));
        // Each parabola's curvature and twice its slope at the centre.
        let curvature = [down - far_down, up - down, up - far_up];
        let mut roughness = [
            down.mul_add(two, curvature[0]),
            down + up,
            up.mul_add(two, curvature[2]),
        ];
        for (slope, curvature) in roughness.iter_mut().zip(curvature) {
            let sloping = slope.mul_add(*slope, R::splat(EPSILON));
            *slope = (curvature * curvature).mul_add(R::splat(13.0 / 3.0), sloping);
        }
        // The weights are of twelfth degree in the values, and would overflow in some units.
        let scale = (roughness[0] + roughness[2] + roughness[1]).recip();
        for share in &mut roughness {
            *share = share.mul_add(scale, R::splat(LEAST_ROUGHNESS));
        }
        let [below, middle, above] = roughness;
        let tau = (below - above) * (below - above);
        let (below, middle, above) = (below * below, middle * middle, above * above);
        // Multiplying through by the product of the β² saves three divisions.
        let (below, middle, above) = (
            (below + tau) * (middle * above),
            (middle + tau) * (below * above) * 10.0,
            (above + tau) * (middle * below),
        );
        // The ideal weights are 1 : 10 : 5, towards the face.
        let five = R::splat(5.0);
        let lower_sum = below.mul_add(five, above + middle);
        let upper_sum = above.mul_add(five, below + middle);
        let eighth = R::splat(0.125) / (lower_sum * upper_sum);
        Self(Faces {
            lower: of_differences([above, middle, below], eighth * upper_sum),
            upper: of_differences([below, middle, above], eighth * lower_sum),
        })
    }

    /// The values on a cell's faces. Mirror images get the same bits.
    #[inline(always)]
    pub fn apply(&self, values: [R; 5]) -> Faces<R> {
        let (differences, centre) = (differences(values), values[2]);
        let (mut lower, mut upper) = (centre, centre);
        for k in 0..4 {
            lower = (-differences[3 - k]).mul_add(self.0.lower[k], lower);
            upper = differences[k].mul_add(self.0.upper[k], upper);
        }
        Faces { lower, upper }
    }
}

/// Turns the weights of the parabolas into those of the four differences, all listed towards the
/// face. Eight times their rises to it are 7d₁ − 3d₀, d₁ + 3d₂ and 5d₂ − d₃.
#[inline(always)]
fn of_differences<R: Real>([behind, middle, ahead]: [R; 3], scale: R) -> [R; 4] {
    let (behind, middle, ahead) = (behind * scale, middle * scale, ahead * scale);
    [
        behind * -3.0,
        behind.mul_add(R::splat(7.0), middle),
        ahead.mul_add(R::splat(25.0), middle * 3.0),
        ahead * -5.0,
    ]
}
