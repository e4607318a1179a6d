//! Where a block's cells lie. The solver takes positions, lengths and volumes from here alone.

use splitmhd_grid::{Geometry, Grid, Spacing};

use crate::{
    array::WIDEST_VECTOR,
    block::Block,
    kernels::{
        metric::{Metric, RowCurvature, Scale},
        row::{WIDTH, sum, weighted_sum},
    },
    vec3::Vec3,
};

/// The most layers of ghost cells that any scheme needs.
pub(crate) const MOST_GHOSTS: usize = 5;

/// The positions and sizes of a block's cells.
#[derive(Clone, Debug)]
pub struct Coordinates {
    grid: Grid,
    smallest_length: f64,
    axes: [Tables; 3],
    /// 1/r along the first axis.
    per_radius: Vec<f64>,
    /// Its mean over the volume of a spherical cell.
    mean_per_radius: Vec<f64>,
    ones: Vec<f64>,
}

/// A number for each cell along one axis, and enough more to fill a vector.
#[derive(Clone, Debug)]
struct Tables {
    /// These alone start with the ghost cells.
    centres: Vec<f64>,
    measures: Vec<f64>,
    per_width: Vec<f64>,
    /// One over the distance between the cell's two neighbours.
    per_span: Vec<f64>,
    /// As [`Metric::areas_per_volume`].
    areas_per_volume: [[Vec<f64>; 2]; 2],
}

impl Tables {
    fn new(grid: &Grid, axis: usize, start: usize, cells: usize) -> Self {
        let (first, last) = (start as isize, (start + cells) as isize - 1);
        let table = |value: &dyn Fn(isize) -> f64| {
            (first..=last + WIDEST_VECTOR as isize)
                .map(|index| value(index.min(last)))
                .collect()
        };
        let area_per_volume = |has_arm: bool, side: isize| {
            table(&|index| {
                let (face, centre) = (grid.face(axis, index + side), grid.centre(axis, index));
                let lever = if has_arm {
                    grid.arm(axis, face) / grid.arm(axis, centre)
                } else {
                    1.0
                };
                lever * grid.area(axis, face) / grid.measure(axis, index)
            })
        };
        let with_ghosts = first - MOST_GHOSTS as isize..=last + MOST_GHOSTS as isize;
        Self {
            centres: with_ghosts.map(|index| grid.centre(axis, index)).collect(),
            measures: table(&|index| grid.measure(axis, index)),
            per_width: table(&|index| 1.0 / grid.width(axis, index)),
            per_span: table(&|index| 1.0 / grid.span(axis, index)),
            areas_per_volume: [false, true]
                .map(|has_arm| [0, 1].map(|side| area_per_volume(has_arm, side))),
        }
    }
}

impl Coordinates {
    /// The coordinates of the block that begins at the cell `start` of `grid`.
    pub fn new(grid: &Grid, start: [usize; 3], block: &Block) -> Self {
        let along_x = (start[0]..start[0] + block.cells[0] + WIDEST_VECTOR)
            .map(|i| grid.centre(0, i as isize));
        let mean_per_radius = |i| {
            0.5 * (grid.area(0, grid.face(0, i + 1)) - grid.area(0, grid.face(0, i)))
                / grid.measure(0, i)
        };
        let first = start[0] as isize;
        Self {
            mean_per_radius: (first..first + along_x.len() as isize)
                .map(mean_per_radius)
                .collect(),
            grid: *grid,
            smallest_length: grid.smallest_length(),
            axes: [0, 1, 2].map(|axis| Tables::new(grid, axis, start[axis], block.cells[axis])),
            ones: vec![1.0; along_x.len()],
            per_radius: along_x.map(f64::recip).collect(),
        }
    }

    /// Cartesian cells of these sizes, with the block's corner at the origin.
    pub(crate) fn uniform(block: &Block, widths: [f64; 3]) -> Self {
        let upper = [0, 1, 2].map(|axis| widths[axis] * block.cells[axis] as f64);
        let grid = Grid {
            dims: block.dims,
            ..Grid::new(&block.cells, &[0.0; 3], &upper)
        };
        Self::new(&grid, [0; 3], block)
    }

    pub(crate) fn unit(block: &Block) -> Self {
        Self::uniform(block, [1.0; 3])
    }

    /// The centre of a cell, in the order of the grid's axes.
    #[inline]
    pub fn position(&self, cell: [isize; 3]) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| self.centres(axis, cell[axis])[0]))
    }

    /// The point of a side, 0 or 1 along `axis`, that lies beside a cell.
    pub(crate) fn on_side(&self, cell: [isize; 3], axis: usize, side: usize) -> Vec3 {
        let mut position = self.position(cell).to_array();
        position[axis] = [self.grid.lower, self.grid.upper][side][axis];
        position.into()
    }

    /// The centres along an axis, from the cell `first` on.
    #[inline]
    pub fn centres(&self, axis: usize, first: isize) -> &[f64] {
        &self.axes[axis].centres[MOST_GHOSTS.wrapping_add_signed(first)..]
    }

    /// The volumes of the cells along x from `first` on, in the grid's
    /// [unit](Grid::volume_unit).
    #[inline]
    pub(crate) fn volumes(&self, first: [isize; 3]) -> Scale<'_> {
        if self.grid.is_plain() {
            return Scale {
                line: &self.ones,
                factor: 1.0,
            };
        }
        let [x, y, z] = [0, 1, 2].map(|axis| &self.axes[axis].measures[first[axis] as usize..]);
        Scale {
            line: x,
            factor: y[0] * z[0],
        }
    }

    /// The sum of densities times volumes along a row, in the grid's [unit](Grid::volume_unit).
    #[inline]
    pub fn integrate(&self, first: [isize; 3], densities: &[f64]) -> f64 {
        if self.grid.is_plain() {
            return sum(densities);
        }
        let Scale { line, factor } = self.volumes(first);
        let pieces = densities.chunks(WIDTH).zip(line.chunks(WIDTH));
        pieces
            .map(|(densities, volumes)| weighted_sum(densities, volumes))
            .sum::<f64>()
            * factor
    }

    fn is_curved_along(&self, axis: usize) -> bool {
        axis < self.grid.dims
            && matches!(
                (self.grid.geometry, axis),
                (Geometry::Cylindrical, 0) | (Geometry::Spherical, _)
            )
    }

    fn has_metric(&self, axis: usize) -> bool {
        self.is_curved_along(axis) || self.grid.spacing[axis] != Spacing::Uniform
    }

    /// The length by which a difference of fluxes is divided, besides any [`Metric`].
    pub(crate) fn length_unit(&self, axis: usize) -> f64 {
        if self.has_metric(axis) {
            1.0
        } else {
            self.grid.width(axis, 0)
        }
    }

    /// One of an axis's tables, per unit of length, for the row from `first` on.
    #[inline]
    fn in_row<'a>(&'a self, axis: usize, table: &'a [f64], first: [isize; 3]) -> Scale<'a> {
        let (i, own) = (first[0] as usize, first[axis] as usize);
        match (axis, self.grid.geometry) {
            (0, _) => Scale {
                line: &table[i..],
                factor: 1.0,
            },
            (1, Geometry::Spherical) => Scale {
                line: &self.per_radius[i..],
                factor: table[own],
            },
            _ => Scale {
                line: &self.ones,
                factor: table[own],
            },
        }
    }

    /// How the row from `first` on feels the fluxes along an axis, unless that is uniform and straight.
    #[inline]
    pub(crate) fn metric(&self, axis: usize, first: [isize; 3]) -> Option<Metric<'_>> {
        let tables = &self.axes[axis];
        self.has_metric(axis).then(|| Metric {
            geometry: self.grid.geometry,
            per_width: self.in_row(axis, &tables.per_width, first),
            areas_per_volume: self.is_curved_along(axis).then(|| {
                // With 1/r at the centre, a stream would pile up in the cells around r = 0.
                let line = (axis == 1).then(|| &self.mean_per_radius[first[0] as usize..]);
                tables.areas_per_volume.each_ref().map(|sides| {
                    sides.each_ref().map(|table| {
                        let scale = self.in_row(axis, table, first);
                        Scale {
                            line: line.unwrap_or(scale.line),
                            ..scale
                        }
                    })
                })
            }),
        })
    }

    /// What turns central differences along an axis into derivatives by length, in a row.
    pub(crate) fn per_spans(&self, axis: usize, first: [isize; 3]) -> Scale<'_> {
        self.in_row(axis, &self.axes[axis].per_span, first)
    }

    /// The same for one cell, and by the coordinate.
    #[inline]
    pub fn per_span(&self, axis: usize, index: usize) -> f64 {
        self.axes[axis].per_span[index]
    }

    /// `length` over that of the row's cells along each axis, or zero for an absent one.
    #[inline]
    pub(crate) fn per_lengths(&self, first: [isize; 3], length: f64) -> [Scale<'_>; 3] {
        [0, 1, 2].map(|axis| {
            let Scale { line, factor } = self.in_row(axis, &self.axes[axis].per_width, first);
            Scale {
                line,
                factor: if axis < self.grid.dims {
                    factor * length
                } else {
                    0.0
                },
            }
        })
    }

    /// The length of a cell's shortest side.
    pub fn shortest_side(&self, cell: [isize; 3]) -> f64 {
        let per_lengths = self
            .per_lengths(cell, 1.0)
            .map(|scale| scale.line[0] * scale.factor);
        per_lengths.into_iter().fold(0.0, f64::max).recip()
    }

    /// [`Coordinates::per_lengths`] for the grid's smallest length, unless all cells are alike in size.
    #[inline]
    pub(crate) fn size_ratios(&self, first: [isize; 3]) -> Option<[Scale<'_>; 3]> {
        let is_even =
            self.grid.geometry != Geometry::Spherical && self.grid.spacing == [Spacing::Uniform; 3];
        (!is_even).then(|| self.per_lengths(first, self.smallest_length))
    }

    /// All that the geometric sources need of the row from `first` on.
    pub(crate) fn row_curvature(&self, first: [isize; 3]) -> RowCurvature<'_> {
        let (per_radius, cot) = self.curvature(first);
        let areas_per_volume = |axis| Some(self.metric(axis, first)?.areas_per_volume?[0]);
        RowCurvature {
            geometry: self.grid.geometry,
            per_radius,
            cot,
            areas_per_volume: [areas_per_volume(0), areas_per_volume(1)],
        }
    }

    /// [`Coordinates::metric`] for any axis, in units of length.
    pub(crate) fn any_metric(&self, axis: usize, first: [isize; 3]) -> Metric<'_> {
        self.metric(axis, first).unwrap_or(Metric {
            geometry: self.grid.geometry,
            per_width: self.in_row(axis, &self.axes[axis].per_width, first),
            areas_per_volume: None,
        })
    }

    /// 1/r for the row from `first` on, and its cot θ.
    pub(crate) fn curvature(&self, first: [isize; 3]) -> (&[f64], f64) {
        let has_theta = self.grid.geometry == Geometry::Spherical && self.grid.dims > 1;
        let cot = if has_theta {
            1.0 / self.centres(1, first[1])[0].tan()
        } else {
            0.0
        };
        (&self.per_radius[first[0] as usize..], cot)
    }
}
