//! The centres of a block's cells, as the nodes between which particles interpolate.

use std::ops::{Add, Mul, Sub};

use bytemuck::Pod;
use splitmhd_core::{Block, BoundaryKind, Halo, Solver};
use splitmhd_grid::{Grid, Region, Spacing};

/// The layers of nodes beyond a block. A particle moves at most one cell in a step.
pub(crate) const MARGIN: usize = 2;

/// The nodes along one axis.
pub(crate) struct Axis {
    pub nodes: Vec<f64>,
    /// One over the distance from each node to the next.
    pub per_gap: Vec<f64>,
    is_uniform: bool,
    /// The step between neighbouring nodes in an array of values.
    pub stride: usize,
    /// The block's lower and upper face.
    pub faces: [f64; 2],
    /// The grid's.
    pub ends: [f64; 2],
    pub sides: [BoundaryKind; 2],
}

impl Axis {
    /// The last node at or below `x`, but not the last of all. Every block finds the same one.
    #[inline(always)]
    pub fn node_below(&self, x: f64) -> usize {
        let last = self.nodes.len() - 2;
        if !self.is_uniform {
            return self.nodes[1..=last].partition_point(|&node| node <= x);
        }
        let guess = ((x - self.nodes[0]) * self.per_gap[0]) as i64;
        let guess = guess.clamp(0, last as i64) as usize;
        guess + usize::from(guess < last && self.nodes[guess + 1] <= x)
            - usize::from(guess > 0 && x < self.nodes[guess])
    }

    /// Turns a particle back that has passed a wall.
    #[inline(always)]
    pub fn reflect(&self, x: &mut f64, u: &mut f64) {
        let [lower, upper] = self.faces;
        if *x < lower && self.sides[0].is_wall() {
            (*x, *u) = (lower + (lower - *x), -*u);
        } else if *x >= upper && self.sides[1].is_wall() {
            (*x, *u) = ((upper - (*x - upper)).min(upper.next_down()), -*u);
        }
    }
}

/// A block's nodes. An array of values on them has x fastest, and includes the margins.
pub struct Mesh {
    /// Only the axes that the grid has.
    pub(crate) axes: Vec<Axis>,
    pub(crate) cells: [usize; 3],
    /// The nodes along each axis.
    pub(crate) shape: [usize; 3],
}

impl Mesh {
    /// The mesh of the block whose first cell is at `start` in a Cartesian `grid`.
    pub fn new(grid: &Grid, start: [usize; 3], block: &Block) -> Self {
        let shape =
            [0, 1, 2].map(|axis| block.cells[axis] + if axis < grid.dims { 2 * MARGIN } else { 0 });
        let axis = |axis: usize| {
            let first = start[axis] as isize;
            let centre = |node| grid.centre(axis, first + node as isize - MARGIN as isize);
            let nodes: Vec<f64> = (0..shape[axis]).map(centre).collect();
            Axis {
                per_gap: nodes
                    .windows(2)
                    .map(|pair| (pair[1] - pair[0]).recip())
                    .collect(),
                nodes,
                is_uniform: grid.spacing[axis] == Spacing::Uniform,
                stride: shape[..axis].iter().product(),
                faces: [first, first + block.cells[axis] as isize]
                    .map(|face| grid.face(axis, face)),
                ends: [0, grid.cells[axis] as isize].map(|face| grid.face(axis, face)),
                sides: block.sides[axis],
            }
        };
        Self {
            axes: (0..grid.dims).map(axis).collect(),
            cells: block.cells,
            shape,
        }
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.shape.iter().product()
    }

    /// The nodes of the block's own cells.
    pub(crate) fn interior(&self) -> Region {
        Region {
            start: [0, 1, 2].map(|axis| (self.shape[axis] - self.cells[axis]) / 2),
            cells: self.cells,
        }
    }

    /// The node below a position, which orders particles as their fields lie in memory.
    pub fn node_below(&self, position: [f64; 3]) -> usize {
        (self.axes.iter().zip(position))
            .map(|(axis, x)| axis.node_below(x) * axis.stride)
            .sum()
    }

    /// The block's cell that is nearest to a position.
    pub fn cell_at(&self, position: [f64; 3]) -> [usize; 3] {
        let mut cell = [0; 3];
        for (n, axis) in self.axes.iter().enumerate() {
            let below = axis.node_below(position[n]);
            let is_above = (position[n] - axis.nodes[below]) * axis.per_gap[below] >= 0.5;
            cell[n] = (below + usize::from(is_above))
                .saturating_sub(MARGIN)
                .min(self.cells[n] - 1);
        }
        cell
    }

    /// The value at a position, linear along each axis between the nodes' `values`.
    #[inline(always)]
    pub fn interpolate<T>(&self, values: &[T], position: [f64; 3]) -> T
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
    {
        self.interpolate_with(|node| values[node], position)
    }

    /// The same, with a function for the `value` of a node.
    #[inline(always)]
    pub(crate) fn interpolate_with<T>(&self, value: impl Fn(usize) -> T, position: [f64; 3]) -> T
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
    {
        let (mut first, mut shares) = (0, [0.0; 3]);
        for ((axis, x), share) in self.axes.iter().zip(position).zip(&mut shares) {
            let node = axis.node_below(x);
            *share = (x - axis.nodes[node]) * axis.per_gap[node];
            first += node * axis.stride;
        }
        let between = |below: T, above: T, axis: usize| below + (above - below) * shares[axis];
        let on_line = |node: usize| between(value(node), value(node + 1), 0);
        let on_plane = |node: usize| between(on_line(node), on_line(node + self.shape[0]), 1);
        match self.axes.len() {
            1 => on_line(first),
            2 => on_plane(first),
            _ => between(
                on_plane(first),
                on_plane(first + self.shape[0] * self.shape[1]),
                2,
            ),
        }
    }

    /// Values on all nodes, from those of the block's cells, which `row` gives a row at a time.
    /// Beyond the grid's ends they are copies. All ranks call this together.
    pub fn spread<T: Pod>(
        &self,
        values: &mut Vec<T>,
        mut row: impl FnMut([usize; 3], &mut [T]),
        (solver, halo): (&mut Solver, &mut dyn Halo),
    ) {
        let (whole, interior) = (Region::of(self.shape), self.interior());
        values.resize(self.count(), T::zeroed());
        for first in (0..interior.row_count()).map(|row| interior.row_start(row)) {
            row(
                interior.local(first),
                &mut values[whole.offset(first)..][..self.cells[0]],
            );
        }
        // Each axis passes on the margins of the earlier ones, which fills the corners.
        for (n, axis) in self.axes.iter().enumerate() {
            let layers = |first: usize| {
                let mut layers = whole;
                (layers.start[n], layers.cells[n]) = (first, MARGIN);
                layers
            };
            let cells = self.cells[n];
            let edges = [MARGIN, cells].map(|first| {
                let mut edge = Vec::new();
                layers(first).for_each_cell(|node| edge.push(values[whole.offset(node)]));
                edge
            });
            let arrived = solver.exchange_lists(n, [&edges[0], &edges[1]], halo);
            for ((first, kind), arrived) in
                [0, MARGIN + cells].into_iter().zip(axis.sides).zip(arrived)
            {
                let mut arrived = arrived.into_iter();
                layers(first).for_each_cell(|node| {
                    let mut source = node;
                    source[n] = match kind {
                        BoundaryKind::Periodic => MARGIN + (node[n] + MARGIN * (cells - 1)) % cells,
                        _ => node[n].clamp(MARGIN, MARGIN + cells - 1),
                    };
                    values[whole.offset(node)] =
                        arrived.next().unwrap_or(values[whole.offset(source)]);
                });
            }
        }
    }
}
