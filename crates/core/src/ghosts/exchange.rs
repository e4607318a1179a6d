//! The exchange of ghost cells, and of lists, with other ranks. Any phase of a step can use it.
//!
//! A phase with nothing else to do calls [`GhostExchange::exchange`]. One that overlaps its
//! messages with work calls `pack`, `transfer` and `unpack`.

use std::ops::Range;

use bytemuck::Pod;

use crate::{
    array::Array,
    block::Block,
    boundary::BoundaryKind,
    cell_box::CellBox,
    halo::{Halo, Link},
    settings::Settings,
};

/// Which values of an array to send.
#[derive(Clone)]
pub struct Selection {
    /// The variables, as far as the array has them.
    pub variables: Range<usize>,
    /// Variables of the second array that are not sent, and arrive as zeros.
    pub left_out: Range<usize>,
    /// The layers of cells, as far as the array has ghost cells for them.
    pub depth: usize,
    /// Sends along this axis alone, and includes the ghost cells of the other axes.
    pub with_corners: Option<usize>,
}

impl Selection {
    pub const ALL: Self = Self {
        variables: 0..usize::MAX,
        left_out: 0..0,
        depth: usize::MAX,
        with_corners: None,
    };

    /// The cells whose outer layers along `axis` are sent.
    pub fn across(&self, block: &Block, axis: usize) -> CellBox {
        let mut cells = CellBox::interior(block);
        for other in (0..block.dims).filter(|&other| self.with_corners.is_some() && other != axis) {
            cells.start[other] -= self.depth as isize;
            cells.end[other] += self.depth as isize;
        }
        cells
    }

    fn variables_of<T>(&self, array: &Array<T>) -> Range<usize> {
        self.variables.start..self.variables.end.min(array.strides.variables)
    }

    fn sends(&self, array: usize, variable: usize) -> bool {
        array != 1 || !self.left_out.contains(&variable)
    }

    fn depth_of<T>(&self, array: &Array<T>) -> usize {
        self.depth.min(array.strides.ghosts[0])
    }

    fn crosses(&self, axis: usize) -> bool {
        self.with_corners.is_none_or(|only| only == axis)
    }
}

/// The messages to and from neighbouring ranks. Their buffers are reused.
pub struct GhostExchange {
    block: Block,
    sides: Vec<SideBuffers>,
    /// What was packed last.
    selection: Selection,
}

struct SideBuffers {
    axis: usize,
    side: usize,
    send: Vec<u8>,
    receive: Vec<u8>,
}

impl GhostExchange {
    pub fn new(settings: &Settings) -> Self {
        let buffers = |(axis, side)| SideBuffers {
            axis,
            side,
            send: Vec::new(),
            receive: Vec::new(),
        };
        let block = settings.block;
        Self {
            block,
            sides: block
                .sides_of_kind(BoundaryKind::Neighbour)
                .map(buffers)
                .collect(),
            selection: Selection::ALL,
        }
    }

    pub fn bytes(settings: &Settings, variables: usize) -> u128 {
        2 * settings.ghost_count(BoundaryKind::Neighbour) * (variables * size_of::<f64>()) as u128
    }

    /// Fills the ghost cells that `arrays` have from other ranks, with nothing to do meanwhile.
    /// Returns the result of the vote.
    pub fn exchange<T: Pod>(
        &mut self,
        arrays: &mut [&mut Array<T>],
        halo: &mut dyn Halo,
        vote: Option<bool>,
    ) -> bool {
        self.pack(arrays, Selection::ALL);
        let result = self.transfer(halo, vote, &mut || false);
        self.unpack(arrays);
        result
    }

    /// Copies the outer layers of `arrays` into the outgoing messages.
    pub fn pack<T: Pod>(&mut self, arrays: &[&mut Array<T>], selection: Selection) {
        for buffers in self
            .sides
            .iter_mut()
            .filter(|side| selection.crosses(side.axis))
        {
            let SideBuffers {
                axis,
                side,
                send,
                receive,
            } = buffers;
            send.clear();
            for (n, array) in arrays.iter().enumerate() {
                let layers = (selection.across(&self.block, *axis)).layers_inside(
                    *axis,
                    *side,
                    selection.depth_of(array),
                );
                for cell in layers.rows() {
                    for variable in
                        (selection.variables_of(array)).filter(|&v| selection.sends(n, v))
                    {
                        let line = array.line(variable, cell, layers.len(0));
                        send.extend_from_slice(bytemuck::cast_slice(line));
                    }
                }
            }
            receive.resize(receive.len().max(send.len()), 0);
        }
        self.selection = selection;
    }

    /// Sends what was packed. See [`Halo::exchange`].
    pub fn transfer(
        &mut self,
        halo: &mut dyn Halo,
        vote: Option<bool>,
        meanwhile: &mut dyn FnMut() -> bool,
    ) -> bool {
        let (mut links, mut count): ([Link<'_>; 6], _) = Default::default();
        for buffers in self
            .sides
            .iter_mut()
            .filter(|side| self.selection.crosses(side.axis))
        {
            links[count] = Link {
                axis: buffers.axis,
                side: buffers.side,
                send: &buffers.send,
                receive: &mut buffers.receive[..buffers.send.len()],
            };
            count += 1_usize;
        }
        halo.exchange(&mut links[..count], vote, meanwhile)
    }

    /// Copies the messages that arrived into the ghost cells of `arrays`.
    pub fn unpack<T: Pod>(&self, arrays: &mut [&mut Array<T>]) {
        let selection = &self.selection;
        for buffers in self
            .sides
            .iter()
            .filter(|side| selection.crosses(side.axis))
        {
            let (axis, mut rest) = (buffers.axis, buffers.receive.as_slice());
            for (n, array) in arrays.iter_mut().enumerate() {
                let layers = (selection.across(&self.block, axis)).layers_outside(
                    axis,
                    buffers.side,
                    selection.depth_of(array),
                );
                for cell in layers.rows() {
                    for variable in selection.variables_of(array) {
                        let line: &mut [u8] =
                            bytemuck::cast_slice_mut(array.line_mut(variable, cell, layers.len(0)));
                        if !selection.sends(n, variable) {
                            line.fill(0);
                            continue;
                        }
                        let (arrived, later) = rest.split_at(line.len());
                        line.copy_from_slice(arrived);
                        rest = later;
                    }
                }
            }
        }
    }

    /// Swaps lists of any length with the neighbours along `axis`. The lengths travel first.
    pub fn exchange_lists<T: Pod>(
        &self,
        axis: usize,
        lists: [&[T]; 2],
        halo: &mut dyn Halo,
    ) -> [Vec<T>; 2] {
        let (own, mut lengths) = (lists.map(|list| [list.len() as u64]), [[0_u64]; 2]);
        self.swap(
            axis,
            [&own[0], &own[1]],
            lengths.each_mut().map(|length| &mut length[..]),
            halo,
        );
        let mut arrived = lengths.map(|[length]| vec![T::zeroed(); length as usize]);
        self.swap(axis, lists, arrived.each_mut().map(Vec::as_mut_slice), halo);
        arrived
    }

    fn swap<T: Pod>(
        &self,
        axis: usize,
        send: [&[T]; 2],
        receive: [&mut [T]; 2],
        halo: &mut dyn Halo,
    ) {
        let mut links: Vec<_> = (receive.into_iter().enumerate())
            .filter(|&(side, _)| self.block.sides[axis][side] == BoundaryKind::Neighbour)
            .map(|(side, receive)| Link {
                axis,
                side,
                send: bytemuck::cast_slice(send[side]),
                receive: bytemuck::cast_slice_mut(receive),
            })
            .collect();
        halo.exchange(&mut links, None, &mut || false);
    }
}
