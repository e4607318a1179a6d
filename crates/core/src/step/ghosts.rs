//! Filling ghost cells: from other ranks, and from the block's own boundaries.
//!
//! Every stencil runs along one axis, so ghost cells at edges and corners are never read.

use bytemuck::Pod;

use super::Setup;
use crate::{
    block::{BoundaryValues, Side},
    grid::Grid,
    halo::{Halo, Link},
    region::Region,
    state::State,
};

/// Fills the ghost cells of periodic, outflow and reflecting sides; fixed sides are treated as
/// outflow. `mirror` gets the axis and the variable of each line reflected at a wall.
pub fn fill_own_sides<T: Pod + Send>(
    setup: &Setup,
    grid: &mut Grid<T>,
    mirror: impl Fn(usize, usize, &mut [T]) + Sync,
) {
    let layout = grid.layout;
    for axis in 0..setup.block.dims {
        let (cells, depth) = (setup.block.cells[axis], layout.ghosts[axis]);
        // Each layer to fill and its source, counted from the lowest ghost layer.
        let mut copies = [(0, 0, false); 10];
        let mut count = 0;
        for (side, kind) in setup.block.sides[axis].into_iter().enumerate() {
            for distance in 0..depth {
                let inward = match kind {
                    Side::Neighbour => continue,
                    Side::Periodic => cells - 1 - distance % cells,
                    Side::Reflect => distance,
                    Side::Outflow | Side::Fixed => 0,
                };
                let ghost = [depth - 1 - distance, depth + cells + distance][side];
                copies[count] = (
                    ghost,
                    depth + [inward, cells - 1 - inward][side],
                    kind == Side::Reflect,
                );
                count += 1;
            }
        }
        let copies = &copies[..count];
        let layer = layout.strides[axis];
        setup.for_each_chunk(grid.values_mut(), layout.strides[axis + 1], |_, chunk| {
            for &(ghost, source, reflected) in copies {
                if axis == 0 {
                    for (variable, line) in chunk.chunks_exact_mut(layout.line).enumerate() {
                        line[ghost] = line[source];
                        if reflected {
                            mirror(axis, variable, &mut line[ghost..=ghost]);
                        }
                    }
                    continue;
                }
                chunk.copy_within(source * layer..(source + 1) * layer, ghost * layer);
                if reflected {
                    for (n, line) in chunk[ghost * layer..][..layer]
                        .chunks_exact_mut(layout.line)
                        .enumerate()
                    {
                        mirror(axis, n % layout.variables, line);
                    }
                }
            }
        });
    }
}

/// [`fill_own_sides`] for fields. `vectors` holds the first variable of each vector.
pub fn fill_own_field_sides(setup: &Setup, grid: &mut Grid<f64>, vectors: &[usize]) {
    fill_own_sides(setup, grid, |axis, variable, values| {
        if vectors.iter().any(|&first| variable == first + axis) {
            values.iter_mut().for_each(|value| *value = -*value);
        }
    });
}

/// The states in the ghost cells of fixed sides.
pub struct FixedSides {
    values: Option<Box<dyn BoundaryValues>>,
    states: Vec<([isize; 3], State)>,
    time: Option<f64>,
}

impl FixedSides {
    pub fn new(setup: &Setup, values: Option<Box<dyn BoundaryValues>>) -> Self {
        let states = ghost_regions(setup, Side::Fixed)
            .flat_map(Region::cells)
            .map(|cell| (cell, State::default()));
        Self {
            values,
            states: states.collect(),
            time: None,
        }
    }

    pub fn bytes(setup: &Setup) -> u128 {
        ghost_cells(setup, Side::Fixed) * size_of::<([isize; 3], State)>() as u128
    }

    /// Each ghost cell and its state at `time`.
    pub fn at(&mut self, time: f64) -> &[([isize; 3], State)] {
        if let Some(values) = &self.values
            && self
                .time
                .is_none_or(|known| known != time && !values.is_steady())
        {
            for (cell, state) in &mut self.states {
                *state = values.state(*cell, time);
            }
            self.time = Some(time);
        }
        &self.states
    }
}

fn ghost_regions(setup: &Setup, kind: Side) -> impl Iterator<Item = Region> {
    let (interior, depth) = (Region::interior(&setup.block), setup.ghosts());
    setup
        .block
        .sides_of_kind(kind)
        .map(move |(axis, side)| interior.layers_outside(axis, side, depth))
}

fn ghost_cells(setup: &Setup, kind: Side) -> u128 {
    let cells = |region: Region| {
        (0..3)
            .map(|axis| region.len(axis) as u128)
            .product::<u128>()
    };
    ghost_regions(setup, kind).map(cells).sum()
}

/// The messages to and from neighbouring ranks. Their buffers are reused.
pub struct Messages {
    interior: Region,
    depth: usize,
    sides: Vec<SideBuffers>,
}

struct SideBuffers {
    axis: usize,
    side: usize,
    send: Vec<u8>,
    receive: Vec<u8>,
}

impl Messages {
    pub fn new(setup: &Setup) -> Self {
        let buffers = |(axis, side)| SideBuffers {
            axis,
            side,
            send: Vec::new(),
            receive: Vec::new(),
        };
        Self {
            interior: Region::interior(&setup.block),
            depth: setup.ghosts(),
            sides: setup
                .block
                .sides_of_kind(Side::Neighbour)
                .map(buffers)
                .collect(),
        }
    }

    pub fn bytes(setup: &Setup, variables: usize) -> u128 {
        2 * ghost_cells(setup, Side::Neighbour) * (variables * size_of::<f64>()) as u128
    }

    /// Copies the outer layers of `grids` into the outgoing messages.
    pub fn pack<T: Pod>(&mut self, grids: &[&mut Grid<T>]) {
        for SideBuffers {
            axis,
            side,
            send,
            receive,
        } in &mut self.sides
        {
            let layers = self.interior.layers_inside(*axis, *side, self.depth);
            send.clear();
            for grid in grids {
                for cell in layers.rows() {
                    for variable in 0..grid.layout.variables {
                        send.extend_from_slice(bytemuck::cast_slice(grid.line(
                            variable,
                            cell,
                            layers.len(0),
                        )));
                    }
                }
            }
            receive.resize(receive.len().max(send.len()), 0);
        }
    }

    /// Sends what was packed. See [`Halo::exchange`].
    pub fn transfer(
        &mut self,
        halo: &mut dyn Halo,
        vote: Option<bool>,
        meanwhile: &mut dyn FnMut() -> bool,
    ) -> bool {
        let mut links: [Link<'_>; 6] = Default::default();
        let count = self.sides.len();
        for (
            link,
            SideBuffers {
                axis,
                side,
                send,
                receive,
            },
        ) in links.iter_mut().zip(&mut self.sides)
        {
            *link = Link {
                axis: *axis,
                side: *side,
                send,
                receive: &mut receive[..send.len()],
            };
        }
        halo.exchange(&mut links[..count], vote, meanwhile)
    }

    /// Copies the messages that arrived into the ghost cells of `grids`.
    pub fn unpack<T: Pod>(&self, grids: &mut [&mut Grid<T>]) {
        for SideBuffers {
            axis,
            side,
            receive,
            ..
        } in &self.sides
        {
            let layers = self.interior.layers_outside(*axis, *side, self.depth);
            let mut lines = receive.chunks_exact(layers.len(0) * size_of::<T>());
            for grid in grids.iter_mut() {
                for cell in layers.rows() {
                    for (variable, line) in (0..grid.layout.variables).zip(&mut lines) {
                        bytemuck::cast_slice_mut(grid.line_mut(variable, cell, layers.len(0)))
                            .copy_from_slice(line);
                    }
                }
            }
        }
    }

    /// Packs, sends and unpacks, with nothing to do in between. Returns the result of the vote.
    pub fn exchange<T: Pod>(
        &mut self,
        grids: &mut [&mut Grid<T>],
        halo: &mut dyn Halo,
        vote: Option<bool>,
    ) -> bool {
        self.pack(grids);
        let result = self.transfer(halo, vote, &mut || false);
        self.unpack(grids);
        result
    }
}
