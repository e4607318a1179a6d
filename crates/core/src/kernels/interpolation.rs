//! Interpolation from cell centres to the two faces of each cell along one axis.

use std::ops::Range;

use super::row::{Lines, Slots, level, primitive, vectors};
use crate::{prefetch::Prefetch, real::Real};

/// Keeps the weights finite where a variable is zero. The paper's ε = 1e-25 would set a unit.
const EPSILON: f64 = f64::MIN_POSITIVE;
/// WENO-Z's least roughness, as a share of the three stencils' sum.
const LEAST_ROUGHNESS: f64 = 1e-20;

/// A row of cells in the middle, and its two neighbours on each side along the axis.
pub type Stencil<'a> = [&'a Lines; 5];

/// The values at a cell's lower and upper face.
#[derive(Clone, Copy, Debug)]
pub struct Faces<T> {
    pub lower: T,
    pub upper: T,
}

impl<R: Real> Faces<R> {
    #[inline(always)]
    fn store(self, lower: &mut Lines, upper: &mut Lines, slot: usize, i: usize) {
        lower.set(slot, i, self.lower);
        upper.set(slot, i, self.upper);
    }

    #[inline(always)]
    fn any_above(self, value: f64) -> bool {
        R::bits(self.lower.at_least(self.upper).exceeds(R::splat(value))) != 0
    }
}

/// What to interpolate, and how.
pub struct Interpolation {
    pub variables: Range<usize>,
    /// 1/n_sm².
    pub smoothness: f64,
}

/// Three neighbouring values, in the terms that the paper's interpolations use.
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
        let largest = below.abs().at_least(above.abs()).at_least(centre.abs());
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

/// Second-order TVD interpolation (van Albada's slope, flat at an extremum), as the change from
/// the centre to the upper face.
///
/// The weights leave out the term U²/n_sm². With it, a strong shock's small jump in a huge field
/// counts as smooth, and the oscillations ruin the plasma.
#[inline(always)]
pub fn tvd2_step<R: Real>([below, centre, above]: [R; 3]) -> R {
    let (down, up) = (centre - below, above - centre);
    let roughness = (down * down + up * up).mul_add(R::splat(2.0), R::splat(4.0 * EPSILON));
    (down * up).at_least(R::splat(0.0)) * (up + down) / roughness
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

impl Interpolation {
    /// Third-order values on every face. Being bound by arithmetic, this is also where the
    /// memory for the next row is fetched.
    #[inline(always)]
    pub fn third_order<R: Real>(
        &self,
        cells: Stencil<'_>,
        lower: &mut Lines,
        upper: &mut Lines,
        ahead: &mut Prefetch,
        len: usize,
    ) {
        let smoothness = self.smoothness;
        for variable in self.variables.clone() {
            ahead.fetch_one_line();
            for i in vectors::<R>(len) {
                let triple = Triple::new(nearest::<R>(cells, variable, i), smoothness);
                triple.weno3().store(lower, upper, variable, i);
            }
        }
    }

    /// Fifth-order values on every face.
    #[inline(always)]
    pub fn fifth_order<R: Real>(
        &self,
        cells: Stencil<'_>,
        lower: &mut Lines,
        upper: &mut Lines,
        ahead: &mut Prefetch,
        len: usize,
    ) {
        for variable in self.variables.clone() {
            ahead.fetch_one_line();
            for i in vectors::<R>(len) {
                let [below, centre, above] = nearest::<R>(cells, variable, i);
                let faces = weno5([
                    cells[0].at(variable, i),
                    below,
                    centre,
                    above,
                    cells[4].at(variable, i),
                ]);
                faces.store(lower, upper, variable, i);
            }
        }
    }

    /// Lowers the order on faces whose [`level`] asks for it, and falls back to the cell's own
    /// density or pressure where the face's is not positive.
    #[inline(always)]
    pub fn make_safe<R: Real>(
        &self,
        cells: Stencil<'_>,
        lower: &mut Lines,
        upper: &mut Lines,
        len: usize,
    ) {
        let Range { start, end } = self.variables;
        let [smooth, bounded] = [level::SMOOTH, level::BOUNDED].map(f64::from);
        for i in vectors::<R>(len) {
            let levels = face_levels::<R>(cells, primitive::FIELD_LEVEL, i);
            if levels.any_above(bounded) {
                limit(start..primitive::RHO, cells, levels, lower, upper, i);
            }
            let levels = face_levels::<R>(cells, primitive::PLASMA_LEVEL, i);
            if levels.any_above(smooth) {
                bound(primitive::RHO, cells, levels, lower, upper, i);
                if levels.any_above(bounded) {
                    limit(primitive::RHO..end, cells, levels, lower, upper, i);
                }
            }
            for slot in [primitive::RHO, primitive::P] {
                for face in [&mut *lower, &mut *upper] {
                    let unphysical = R::splat(f64::MIN_POSITIVE).exceeds(face.at(slot, i));
                    if R::bits(unphysical) != 0 {
                        face.set(
                            slot,
                            i,
                            R::select(unphysical, cells[2].at(slot, i), face.at(slot, i)),
                        );
                    }
                }
            }
        }
    }
}

/// A face takes the higher level of its two cells.
#[inline(always)]
fn face_levels<R: Real>(cells: Stencil<'_>, slot: usize, i: usize) -> Faces<R> {
    let [below, own, above] = nearest::<R>(cells, slot, i);
    Faces {
        lower: own.at_least(below),
        upper: own.at_least(above),
    }
}

/// Cuts back the face values of one variable, above the smooth level, until they make no new
/// extremum. Monotone smooth data are left as they are.
#[inline(always)]
fn bound<R: Real>(
    slot: usize,
    cells: Stencil<'_>,
    levels: Faces<R>,
    lower: &mut Lines,
    upper: &mut Lines,
    i: usize,
) {
    let [below, centre, above] = nearest::<R>(cells, slot, i);
    let (down, up) = (centre - below, above - centre);
    let room = (down.abs().at_most(up.abs())).only_where((down * up).exceeds(R::splat(0.0)));
    for (face, level) in [(lower, levels.lower), (upper, levels.upper)] {
        let value = face.at::<R>(slot, i);
        let bounded = value.at_least(centre - room).at_most(centre + room);
        let applies = level.exceeds(R::splat(level::SMOOTH.into()));
        face.set(slot, i, R::select(applies, bounded, value));
    }
}

/// Gives limited slopes or constant values to the faces whose level asks for them.
#[inline(always)]
fn limit<R: Real>(
    variables: Range<usize>,
    cells: Stencil<'_>,
    levels: Faces<R>,
    lower: &mut Lines,
    upper: &mut Lines,
    i: usize,
) {
    let (zero, one) = (R::splat(0.0), R::splat(1.0));
    let (bounded, limited) = (
        R::splat(level::BOUNDED.into()),
        R::splat(level::LIMITED.into()),
    );
    let lower_slope = R::select(levels.lower.exceeds(limited), zero, -one);
    let upper_slope = R::select(levels.upper.exceeds(limited), zero, one);
    for variable in variables {
        let values = nearest::<R>(cells, variable, i);
        let step = tvd2_step(values);
        let faces = Faces {
            lower: R::select(
                levels.lower.exceeds(bounded),
                step.mul_add(lower_slope, values[1]),
                lower.at(variable, i),
            ),
            upper: R::select(
                levels.upper.exceeds(bounded),
                step.mul_add(upper_slope, values[1]),
                upper.at(variable, i),
            ),
        };
        faces.store(lower, upper, variable, i);
    }
}

#[inline(always)]
fn nearest<R: Real>(cells: Stencil<'_>, slot: usize, i: usize) -> [R; 3] {
    [
        cells[1].at(slot, i),
        cells[2].at(slot, i),
        cells[3].at(slot, i),
    ]
}
