//! Interpolation from cell centres to the two faces of each cell along one axis.

use super::row::{SlotPairs, View, ViewMut, level, primitive, vectors};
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
    /// Each variable's slot in the cells, and on the faces, where the axis is called x.
    pub slots: SlotPairs,
    /// 1/n_sm².
    pub smoothness: f64,
}

/// Three neighbouring values, in the terms that the paper's interpolations use.
#[derive(Clone, Copy)]
pub struct Triple<R> {
    centre: R,
    down: R,
    up: R,
    /// (Δ₊)² + (Δ₋)² + 2ε.
    roughness: R,
    /// (β₊ − β₋)/(β₊ + β₋) for the roughness indicators β± = (Δ±)² + U²/n_sm² + ε, where U is
    /// the largest of the three magnitudes.
    imbalance: R,
}

impl<R: Real> Triple<R> {
    #[inline(always)]
    pub fn new([below, centre, above]: [R; 3], smoothness: f64) -> Self {
        let (down, up) = (centre - below, above - centre);
        let epsilon = R::splat(EPSILON);
        let (rough_down, rough_up) = (down.mul_add(down, epsilon), up.mul_add(up, epsilon));
        let largest = below.abs().at_least(above.abs()).at_least(centre.abs());
        let roughness = rough_up + rough_down;
        let total = (largest * (2.0 * smoothness)).mul_add(largest, roughness);
        Self {
            centre,
            down,
            up,
            roughness,
            imbalance: (rough_up - rough_down) / total,
        }
    }

    /// The paper's third-order WENO. Its mapping p₄ amounts to giving the share `imbalance`⁴ to
    /// the gentler one-sided slope, and the rest to the parabola through the three values.
    #[inline(always)]
    pub fn weno3(self) -> Faces<R> {
        let (rise, curvature) = (self.up + self.down, self.up - self.down);
        let share = (self.imbalance * self.imbalance) * (self.imbalance * self.imbalance);
        // Twice the gentler slope is the rise less the curvature's magnitude.
        let rise = share.mul_add(-curvature.copysign(rise), rise);
        let mean = share
            .mul_add(-curvature, curvature)
            .mul_add(R::splat(0.125), self.centre);
        let quarter = R::splat(0.25);
        Faces {
            lower: rise.mul_add(-quarter, mean),
            upper: rise.mul_add(quarter, mean),
        }
    }

    /// Second-order TVD interpolation (van Albada's slope, flat at an extremum), as the change
    /// from the centre to the upper face.
    ///
    /// The weights leave out the term U²/n_sm². With it, a strong shock's small jump in a huge
    /// field counts as smooth, and the oscillations ruin the plasma.
    #[inline(always)]
    pub fn tvd2_step(self) -> R {
        let product = (self.down * self.up).at_least(R::splat(0.0));
        product * (self.up + self.down) / (self.roughness + self.roughness)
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
    /// Interpolates a row of cells, to the order that each face's [`level`] allows.
    #[inline(always)]
    pub fn apply<R: Real, const FIFTH_ORDER: bool>(
        &self,
        cells: Stencil<'_>,
        faces: &mut Faces<ViewMut<'_>>,
        len: usize,
    ) {
        let (smooth, limited) = (R::splat(level::SMOOTH), R::splat(level::LIMITED));
        let smoothness = self.smoothness;
        for i in vectors::<R>(len) {
            let [below, own, above] = nearest::<R>(cells, primitive::LEVEL, i);
            let (lower, upper) = (own.at_least(below), own.at_least(above));
            if R::bits(lower.at_least(upper).exceeds(smooth)) == 0 {
                for (variable, slot) in self.slots.iter() {
                    let (_, values) = high_order::<R, FIFTH_ORDER>(cells, variable, i, smoothness);
                    faces.lower.set(slot, i, values.lower);
                    faces.upper.set(slot, i, values.upper);
                }
            } else {
                let (zero, one) = (R::splat(0.0), R::splat(1.0));
                let lower_slope = R::select(lower.exceeds(limited), zero, -one);
                let upper_slope = R::select(upper.exceeds(limited), zero, one);
                for (variable, slot) in self.slots.iter() {
                    let (triple, values) =
                        high_order::<R, FIFTH_ORDER>(cells, variable, i, smoothness);
                    let (step, centre) = (triple.tvd2_step(), triple.centre);
                    faces.lower.set(
                        slot,
                        i,
                        R::select(
                            lower.exceeds(smooth),
                            step.mul_add(lower_slope, centre),
                            values.lower,
                        ),
                    );
                    faces.upper.set(
                        slot,
                        i,
                        R::select(
                            upper.exceeds(smooth),
                            step.mul_add(upper_slope, centre),
                            values.upper,
                        ),
                    );
                }
            }
        }
        keep_positive::<R>(cells[2], faces, len);
    }
}

#[inline(always)]
fn high_order<R: Real, const FIFTH_ORDER: bool>(
    cells: Stencil<'_>,
    slot: usize,
    i: usize,
    smoothness: f64,
) -> (Triple<R>, Faces<R>) {
    let [below, centre, above] = nearest::<R>(cells, slot, i);
    let triple = Triple::new([below, centre, above], smoothness);
    if FIFTH_ORDER {
        (
            triple,
            weno5([
                cells[0].get(slot, i),
                below,
                centre,
                above,
                cells[4].get(slot, i),
            ]),
        )
    } else {
        (triple, triple.weno3())
    }
}

/// Replaces a face's density or pressure by the cell's own where it is not positive.
#[inline(always)]
fn keep_positive<R: Real>(cells: View<'_>, faces: &mut Faces<ViewMut<'_>>, len: usize) {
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
