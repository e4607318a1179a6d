//! A row of cells and its two neighbours on each side along each axis, read from the arrays.

use splitmhd_grid::Gradient;
use splitmhd_simd::Real;

use crate::{
    array::Array,
    cell_box::{CellBox, shifted},
    context::StepContext,
    kernels::{
        metric::{Metric, RowCurvature},
        row::At,
    },
    physics::resistivity::Fluid,
    record::{Address, Read},
    settings::Settings,
    variables::{Primitive, in_state},
    vec3::Vec3,
};

/// How many cells on each side the pass reads.
pub const REACH: usize = 2;

/// The place of δE in its array.
pub const OHMIC_FIELD: Vec3<usize> = Vec3::slots_from(0);

/// The variables of an array, in the cells from one index on.
#[derive(Clone, Copy)]
pub struct ArrayCells<'a> {
    values: &'a [f64],
    line: usize,
}

impl<'a> ArrayCells<'a> {
    /// The vector at `i` in the row that starts at `first`.
    #[inline(always)]
    pub fn at<R>(array: &'a Array<f64>, first: [isize; 3], i: At<R>) -> Self {
        Self {
            values: array.values_from(array.strides.index(0, first) + i.cell),
            line: array.strides.line,
        }
    }
}

impl<R: Real> Read<R> for ArrayCells<'_> {
    #[inline(always)]
    fn read(&self, variable: usize) -> R {
        R::load(&self.values[variable * self.line..])
    }
}

pub struct RowStencil<'a> {
    pub settings: &'a Settings,
    pub first: [isize; 3],
    pub len: usize,
    /// Whether the sweep has just done the row below along y.
    pub follows_another: bool,
    pub metrics: [Metric<'a>; 3],
    pub curvature: RowCurvature<'a>,
    /// The unit vector along each axis.
    normals: [Vec3; 3],
}

impl<'a> RowStencil<'a> {
    pub fn new(context: StepContext<'a>, tile: CellBox, first: [isize; 3]) -> Self {
        let StepContext {
            settings,
            coordinates,
            ..
        } = context;
        let normal = |axis| {
            let direction = settings.block.geometry.direction(axis);
            Vec3::from([0, 1, 2].map(|part| f64::from(part == direction)))
        };
        Self {
            settings,
            first,
            len: tile.len(0),
            follows_another: first[1] > tile.start[1],
            metrics: [0, 1, 2].map(|axis| coordinates.any_metric(axis, first)),
            curvature: coordinates.row_curvature(first),
            normals: [0, 1, 2].map(normal),
        }
    }

    #[inline(always)]
    pub fn axes(&self) -> std::ops::Range<usize> {
        0..self.settings.block.dims.min(3)
    }

    #[inline(always)]
    pub fn normal<R: Real>(&self, axis: usize) -> Vec3<R> {
        let Vec3 { x, y, z } = self.normals[axis];
        Vec3::new(R::splat(x), R::splat(y), R::splat(z))
    }

    /// The cells that lie `distance` along `axis` from those at `i`.
    #[inline(always)]
    pub fn beside<'b, R>(
        &self,
        array: &'b Array<f64>,
        i: At<R>,
        axis: usize,
        distance: isize,
    ) -> ArrayCells<'b> {
        ArrayCells::at(array, shifted(self.first, axis, distance), i)
    }

    /// The `state` at `i` in the row that starts at `first`.
    #[inline(always)]
    pub fn fluid<R: Real>(&self, state: &Array<f64>, first: [isize; 3], i: At<R>) -> Fluid<R> {
        const SLOT: Primitive<usize> = Primitive::SLOT;
        let cells = ArrayCells::at(state, first, i);
        Fluid::new(
            cells.read(const { in_state(SLOT.rho) }),
            cells.read(const { in_state(SLOT.p) }),
            const { Vec3::slots_from(in_state(SLOT.u.x)) }.get(&cells, 0),
            const { Vec3::slots_from(in_state(SLOT.b0.x)) }.get(&cells, 0),
            self.settings.scheme.eos,
        )
    }

    /// The gradient of a `vector` with these derivatives by the length along each axis.
    #[inline(always)]
    pub fn gradient<R: Real>(
        &self,
        i: At<R>,
        vector: Vec3<R>,
        [x, y, z]: [Vec3<R>; 3],
    ) -> Gradient<R> {
        let RowCurvature {
            geometry,
            per_radius,
            cot,
            ..
        } = self.curvature;
        let curvature = [R::load(&per_radius[i.cell..]), R::splat(cot)];
        let slopes = [x.to_array(), y.to_array(), z.to_array()];
        Gradient::from_slopes(
            geometry,
            curvature,
            vector.to_array(),
            slopes,
            R::splat(0.0),
        )
    }
}
