//! One byte per cell that says how to treat it. All but the retry's marks are decided once, from
//! the state at the start of a step.

use super::{ghosts::fill_own_sides, messages::Messages, settings::Settings};
use crate::{
    array::{Array, Strides},
    cell_box::{CellBox, shifted},
    halo::Halo,
    kernels::{
        row::{Lines, Slots, vectors},
        search::{PIECE, derive_fields, search},
        update::Exchange,
    },
    physics::{
        detectors::ZONE_REACH,
        transfer::Rule,
        treatment::{self, RETRIED, WIDENED, level},
    },
    scheme::Reconstruction,
    simd::vectorised,
    variables::Cell,
};

pub struct Marks {
    /// The marks before they are widened.
    found: Array<u8>,
    pub array: Array<u8>,
    /// The heating rule for each combination of marks, in the inner stages and in the last.
    rules: [[Rule; RETRIED as usize]; 2],
}

impl Marks {
    pub const BYTES_PER_CELL: usize = 2;

    pub fn new(settings: &Settings) -> Self {
        let strides = Strides::new(&settings.block, settings.ghosts(), 1);
        let rule =
            |marks: usize, is_last| treatment::heating_rule(&settings.scheme, marks as u8, is_last);
        Self {
            found: Array::new(strides),
            array: Array::new(strides),
            rules: [false, true].map(|is_last| std::array::from_fn(|marks| rule(marks, is_last))),
        }
    }

    /// Writes each subsystem's level to a row of cells.
    pub fn load_levels(&self, settings: &Settings, first: [isize; 3], len: usize, row: &mut Lines) {
        let least = match settings.scheme.reconstruction {
            Reconstruction::Tvd2 => level::LIMITED,
            _ => level::SMOOTH,
        };
        let marks = self.array.line(0, first, len);
        vectorised!(settings.simd, |_Unused| {
            // Most rows have no mark that lowers the order.
            let plain = treatment::plasma_level(marks.iter().fold(0, |any, mark| any | mark))
                == level::SMOOTH;
            for (slot, is_field) in [
                (Cell::SLOT.field_level, true),
                (Cell::SLOT.plasma_level, false),
            ] {
                if plain {
                    row.line_mut(slot)[..len].fill(least.into());
                    continue;
                }
                for (level, &mark) in row.line_mut(slot).iter_mut().zip(marks) {
                    let own = if is_field {
                        treatment::field_level(mark)
                    } else {
                        treatment::plasma_level(mark)
                    };
                    *level = f64::from(i32::from(own.max(least)));
                }
            }
        });
    }

    /// Writes the heating rules to a row of [`Exchange`]s.
    pub fn load_rules(&self, first: [isize; 3], len: usize, is_last_stage: bool, row: &mut Lines) {
        let (rules, kept_rules) = (&self.rules[usize::from(is_last_stage)], &self.rules[0]);
        for (i, mark) in vectors::<f64>(len).zip(self.array.line(0, first, len)) {
            let marks = usize::from(mark % RETRIED);
            row.set(Exchange::SLOT.rule, i, rules[marks]);
            row.set(Exchange::SLOT.kept_rule, i, kept_rules[marks]);
        }
    }

    /// Marks the cells of `state`, ghost cells too. `derived` is scratch.
    pub fn find(
        &mut self,
        settings: &Settings,
        state: &Array<f64>,
        derived: &mut Array<f64>,
        messages: &mut Messages,
        halo: &mut dyn Halo,
    ) {
        let (
            Settings {
                simd,
                scheme,
                block,
                ..
            },
            strides,
        ) = (settings, derived.strides);
        settings.for_each_chunk(derived.values_mut(), strides.next[1], |row, out| {
            vectorised!(simd, |R| derive_fields::<R>(
                state,
                strides.row_start(row),
                out
            ));
        });
        for_each_interior_row(settings, &mut self.found, |cell, out| {
            for (piece, marks) in out.chunks_mut(PIECE).enumerate() {
                let first = shifted(cell, 0, (piece * PIECE) as isize);
                vectorised!(simd, |R| search::<R>(
                    scheme, block, state, derived, first, marks
                ));
            }
        });
        messages.exchange(&mut [&mut self.found], halo, None);
        fill_own_sides(settings, &mut self.found, |_, _, _, _| {});

        let found = &self.found;
        for_each_interior_row(settings, &mut self.array, |cell, out| {
            out.copy_from_slice(found.line(0, cell, out.len()));
            for axis in 0..block.dims {
                for distance in (1..=ZONE_REACH as isize).flat_map(|distance| [-distance, distance])
                {
                    let neighbours = found.line(0, shifted(cell, axis, distance), out.len());
                    out.iter_mut()
                        .zip(neighbours)
                        .for_each(|(mark, neighbour)| *mark |= neighbour & WIDENED);
                }
            }
        });
        messages.exchange(&mut [&mut self.array], halo, None);
        fill_own_sides(settings, &mut self.array, |_, _, _, _| {});
    }
}

fn for_each_interior_row(
    settings: &Settings,
    array: &mut Array<u8>,
    work: impl Fn([isize; 3], &mut [u8]) + Sync,
) {
    let (strides, interior) = (array.strides, CellBox::interior(&settings.block));
    settings.for_each_chunk(array.values_mut(), strides.line, |row, line| {
        let [_, j, k] = strides.row_start(row);
        if interior.contains([0, j, k]) {
            work([0, j, k], &mut line[strides.ghosts[0]..][..interior.len(0)]);
        }
    });
}
