//! The ghost cells that come from other ranks.

use bytemuck::Pod;

use super::settings::Settings;
use crate::{
    array::Array,
    boundary::Side,
    cell_box::CellBox,
    halo::{Halo, Link},
};

/// The messages to and from neighbouring ranks. Their buffers are reused.
pub struct Messages {
    interior: CellBox,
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
    pub fn new(settings: &Settings) -> Self {
        let buffers = |(axis, side)| SideBuffers {
            axis,
            side,
            send: Vec::new(),
            receive: Vec::new(),
        };
        Self {
            interior: CellBox::interior(&settings.block),
            depth: settings.ghosts(),
            sides: settings
                .block
                .sides_of_kind(Side::Neighbour)
                .map(buffers)
                .collect(),
        }
    }

    pub fn bytes(settings: &Settings, variables: usize) -> u128 {
        2 * settings.ghost_count(Side::Neighbour) * (variables * size_of::<f64>()) as u128
    }

    /// Copies the outer layers of `arrays` into the outgoing messages.
    pub fn pack<T: Pod>(&mut self, arrays: &[&mut Array<T>]) {
        for SideBuffers {
            axis,
            side,
            send,
            receive,
        } in &mut self.sides
        {
            let layers = self.interior.layers_inside(*axis, *side, self.depth);
            send.clear();
            for array in arrays {
                for cell in layers.rows() {
                    for variable in 0..array.strides.variables {
                        send.extend_from_slice(bytemuck::cast_slice(array.line(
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

    /// Copies the messages that arrived into the ghost cells of `arrays`.
    pub fn unpack<T: Pod>(&self, arrays: &mut [&mut Array<T>]) {
        for SideBuffers {
            axis,
            side,
            receive,
            ..
        } in &self.sides
        {
            let layers = self.interior.layers_outside(*axis, *side, self.depth);
            let mut lines = receive.chunks_exact(layers.len(0) * size_of::<T>());
            for array in arrays.iter_mut() {
                for cell in layers.rows() {
                    for (variable, line) in (0..array.strides.variables).zip(&mut lines) {
                        bytemuck::cast_slice_mut(array.line_mut(variable, cell, layers.len(0)))
                            .copy_from_slice(line);
                    }
                }
            }
        }
    }

    /// Packs, sends and unpacks, with nothing to do in between. Returns the result of the vote.
    pub fn exchange<T: Pod>(
        &mut self,
        arrays: &mut [&mut Array<T>],
        halo: &mut dyn Halo,
        vote: Option<bool>,
    ) -> bool {
        self.pack(arrays);
        let result = self.transfer(halo, vote, &mut || false);
        self.unpack(arrays);
        result
    }
}
