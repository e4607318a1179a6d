//! Interpolation from cell centres to the two faces of each cell along one axis.

use std::ops::Range;

use super::row::{View, ViewMut, level, primitive, vectors};
use crate::real::Real;

/// Keeps the weights finite where a variable is zero; the paper's ε.
const EPSILON: f64 = 1e-25;

/// A row of cells in the middle, and its two neighbours on each side along the axis.
pub type Stencil<'a> = [View<'a>; 5];

/// The values at a cell's lower and upper face.
#[derive(Clone, Copy, Debug)]
pub struct Faces<T> {
    pub lower: T,
    pub upper: T,
}

/// What to interpolate, and where to put it.
pub struct Interpolation {
    pub variables: Range<usize>,
    /// Each variable's slot on the faces, where the axis is called x.
    pub face_slots: [usize; primitive::INTERPOLATED],
    /// 1/n_sm².
    pub smoothness: f64,
}

/// (β₊ − β₋)/(β₊ + β₋) for the paper's roughness indicators β± = (Δ±)² + U²/n_sm² + ε, where U
/// is the largest magnitude on the stencil. The TVD weights are w± = (1 ∓ this)/2.
#[inline(always)]
fn imbalance<R: Real>([below, centre, above]: [R; 3], smoothness: f64) -> R {
    let (down, up) = (centre - below, above - centre);
    let (down, up) = (down * down, up * up);
    let largest = below.abs().at_least(above.abs()).at_least(centre.abs());
    let floor = (largest * largest).mul_add(R::splat(2.0 * smoothness), R::splat(2.0 * EPSILON));
    (up - down) / (up + down + floor)
}

/// The paper's third-order WENO. Its mapping p₄ amounts to giving the share `imbalance`⁴ to the
/// gentler one-sided slope, and the rest to the parabola through the three cells.
#[inline(always)]
pub fn weno3<R: Real>(values: [R; 3], smoothness: f64) -> Faces<R> {
    let [below, centre, above] = values;
    let (down, up) = (centre - below, above - centre);
    let imbalance = imbalance(values, smoothness);
    let share = (imbalance * imbalance) * (imbalance * imbalance);
    let gentle = R::select(imbalance.exceeds(R::splat(0.0)), down, up) * share;
    let parabola = share.mul_add(R::splat(-0.125), R::splat(0.125));
    let (half, three) = (R::splat(0.5), R::splat(3.0));
    Faces {
        lower: down
            .mul_add(three, up)
            .mul_add(-parabola, gentle.mul_add(-half, centre)),
        upper: up
            .mul_add(three, down)
            .mul_add(parabola, gentle.mul_add(half, centre)),
    }
}

/// The paper's second-order TVD interpolation, which is flat at an extremum.
#[inline(always)]
pub fn tvd2<R: Real>(values: [R; 3], smoothness: f64) -> Faces<R> {
    let [below, centre, above] = values;
    let (down, up) = (centre - below, above - centre);
    let twice_slope = imbalance(values, smoothness).mul_add(down - up, down + up);
    let step = (twice_slope * 0.25).only_where((down * up).exceeds(R::splat(0.0)));
    Faces {
        lower: centre - step,
        upper: centre + step,
    }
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
        let bending =
            (curvature[k] * curvature[k]).mul_add(R::splat(13.0 / 3.0), R::splat(EPSILON));
        roughness[k] = slope[k].mul_add(slope[k], bending);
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

    // Eight times each parabola's rise to a face, as the mean with ideal weights 1 : 10 : 5.
    #[inline(always)]
    fn rise<R: Real>(weights: [R; 3], rises: [R; 3]) -> R {
        let ahead = weights[2] * 5.0;
        let sum = ahead.mul_add(
            rises[2],
            weights[1].mul_add(rises[1], weights[0] * rises[0]),
        );
        sum / (weights[0] + weights[1] + ahead)
    }
    let upper = rise(
        [weight_below, weight_middle, weight_above],
        [
            slope[0].mul_add(two, curvature[0]),
            up.mul_add(three, down),
            slope[2].mul_add(two, -curvature[2]),
        ],
    );
    let lower = rise(
        [weight_above, weight_middle, weight_below],
        [
            slope[2].mul_add(two, curvature[2]),
            down.mul_add(three, up),
            slope[0].mul_add(two, -curvature[0]),
        ],
    );
    let eighth = R::splat(0.125);
    Faces {
        lower: lower.mul_add(-eighth, centre),
        upper: upper.mul_add(eighth, centre),
    }
}

impl Interpolation {
    /// Third- or fifth-order values on every face.
    #[inline(always)]
    pub fn smooth<R: Real, const FIFTH_ORDER: bool>(
        &self,
        cells: Stencil<'_>,
        faces: &mut Faces<ViewMut<'_>>,
        len: usize,
    ) {
        let smoothness = self.smoothness;
        for variable in self.variables.clone() {
            let slot = self.face_slots[variable];
            let (lower, upper) = (faces.lower.line(slot), faces.upper.line(slot));
            for i in vectors::<R>(len) {
                let [below, centre, above] = nearest::<R>(cells, variable, i);
                let values = if FIFTH_ORDER {
                    weno5([
                        cells[0].get(variable, i),
                        below,
                        centre,
                        above,
                        cells[4].get(variable, i),
                    ])
                } else {
                    weno3([below, centre, above], smoothness)
                };
                values.lower.store(&mut lower[i..]);
                values.upper.store(&mut upper[i..]);
            }
        }
    }

    /// Replaces the values on faces whose [`level`] asks for a lower order.
    #[inline(always)]
    pub fn cautious<R: Real>(
        &self,
        cells: Stencil<'_>,
        faces: &mut Faces<ViewMut<'_>>,
        len: usize,
    ) {
        let (smooth, limited) = (R::splat(level::SMOOTH), R::splat(level::LIMITED));
        for i in vectors::<R>(len) {
            let [below, own, above] = nearest::<R>(cells, primitive::LEVEL, i);
            let (lower, upper) = (own.at_least(below), own.at_least(above));
            if R::bits(lower.at_least(upper).exceeds(smooth)) == 0 {
                continue;
            }
            for variable in self.variables.clone() {
                let slot = self.face_slots[variable];
                let values = nearest::<R>(cells, variable, i);
                let sloped = tvd2(values, self.smoothness);
                for (face, level, sloped) in [
                    (&mut faces.lower, lower, sloped.lower),
                    (&mut faces.upper, upper, sloped.upper),
                ] {
                    let cautious = R::select(level.exceeds(limited), values[1], sloped);
                    let value =
                        R::select(level.exceeds(smooth), cautious, face.view().get(slot, i));
                    face.set(slot, i, value);
                }
            }
        }
    }
}

/// Replaces a face's density or pressure by the cell's own where it is not positive.
#[inline(always)]
pub fn keep_positive<R: Real>(cells: View<'_>, faces: &mut Faces<ViewMut<'_>>, len: usize) {
    for i in vectors::<R>(len) {
        for face in [&mut faces.lower, &mut faces.upper] {
            for slot in [primitive::RHO, primitive::P] {
                let value: R = face.view().get(slot, i);
                face.set(
                    slot,
                    i,
                    R::select(value.exceeds(R::splat(0.0)), value, cells.get(slot, i)),
                );
            }
        }
    }
}

#[inline(always)]
fn nearest<R: Real>(cells: Stencil<'_>, slot: usize, i: usize) -> [R; 3] {
    [
        cells[1].get(slot, i),
        cells[2].get(slot, i),
        cells[3].get(slot, i),
    ]
}
