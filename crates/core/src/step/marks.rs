//! One byte per cell that says how to treat it. All but the retry's marks are decided once, from
//! the state at the start of a step.

use super::{
    Setup,
    ghosts::{Messages, fill_own_sides},
    search::{PIECE, derive_fields, search},
};
use crate::{
    grid::{Grid, Layout},
    halo::Halo,
    kernels::{
        row::{Lines, Slots, primitive},
        shocks::ZONE_REACH,
        treatment::{self, RETRIED, WIDENED},
    },
    region::{Region, shifted},
    scheme::Mode,
    simd::vectorised,
};

pub struct Marks {
    /// The marks before they are widened.
    found: Grid<u8>,
    pub grid: Grid<u8>,
    /// The heating rule for each combination of marks, in the inner stages and in the last.
    heating_rules: [[f64; RETRIED as usize]; 2],
}

/// Writes each subsystem's level, which is at least `least`.
#[inline(always)]
pub fn levels(marks: &[u8], least: u8, row: &mut Lines) {
    for (level, &mark) in row.line_mut(primitive::FIELD_LEVEL).iter_mut().zip(marks) {
        *level = f64::from(i32::from(treatment::field_level(mark).max(least)));
    }
    for (level, &mark) in row.line_mut(primitive::PLASMA_LEVEL).iter_mut().zip(marks) {
        *level = f64::from(i32::from(treatment::plasma_level(mark).max(least)));
    }
}

impl Marks {
    pub const GRIDS: usize = 2;

    pub fn new(setup: &Setup) -> Self {
        let layout = Layout::new(&setup.block, setup.ghosts(), 1);
        Self {
            found: Grid::new(layout),
            grid: Grid::new(layout),
            heating_rules: [false, true].map(|is_last| {
                std::array::from_fn(|marks| {
                    treatment::heating_rule(&setup.scheme, marks as u8, is_last)
                })
            }),
        }
    }

    pub fn line(&self, cell: [isize; 3], len: usize) -> &[u8] {
        self.grid.line(0, cell, len)
    }

    /// The heating rule of the cells from `cell` on.
    pub fn heating_rules(&self, cell: [isize; 3], is_last_stage: bool, out: &mut [f64]) {
        let rules = &self.heating_rules[usize::from(is_last_stage)];
        for (mark, rule) in self.line(cell, out.len()).iter().zip(out) {
            *rule = rules[usize::from(mark % RETRIED)];
        }
    }

    /// Marks the cells of `state`, in ghost cells too. `scratch` is overwritten.
    pub fn find(
        &mut self,
        setup: &Setup,
        state: &Grid<f64>,
        scratch: &mut Grid<f64>,
        messages: &mut Messages,
        halo: &mut dyn Halo,
    ) {
        if setup.scheme.mode == Mode::ForceFree {
            return;
        }
        let layout = scratch.layout;
        setup.for_each_chunk(scratch.values_mut(), layout.strides[1], |row, out| {
            vectorised!(setup.simd, |R| derive_fields::<R>(
                state,
                layout.row_start(row),
                out
            ));
        });
        for_each_interior_row(setup, &mut self.found, |cell, out| {
            for (piece, marks) in out.chunks_mut(PIECE).enumerate() {
                let first = shifted(cell, 0, (piece * PIECE) as isize);
                vectorised!(setup.simd, |R| search::<R>(
                    setup, state, scratch, first, marks
                ));
            }
        });
        messages.exchange(&mut [&mut self.found], halo, None);
        fill_own_sides(setup, &mut self.found, |_, _, _| {});

        let found = &self.found;
        for_each_interior_row(setup, &mut self.grid, |cell, out| {
            out.copy_from_slice(found.line(0, cell, out.len()));
            for axis in 0..setup.block.dims {
                for distance in (1..=ZONE_REACH as isize).flat_map(|distance| [-distance, distance])
                {
                    let neighbours = found.line(0, shifted(cell, axis, distance), out.len());
                    out.iter_mut()
                        .zip(neighbours)
                        .for_each(|(mark, neighbour)| *mark |= neighbour & WIDENED);
                }
            }
        });
        messages.exchange(&mut [&mut self.grid], halo, None);
        fill_own_sides(setup, &mut self.grid, |_, _, _| {});
    }
}

fn for_each_interior_row(
    setup: &Setup,
    grid: &mut Grid<u8>,
    work: impl Fn([isize; 3], &mut [u8]) + Sync,
) {
    let (layout, interior) = (grid.layout, Region::interior(&setup.block));
    setup.for_each_chunk(grid.values_mut(), layout.line, |row, line| {
        let [_, j, k] = layout.row_start(row);
        if interior.contains([0, j, k]) {
            work([0, j, k], &mut line[layout.ghosts[0]..][..interior.len(0)]);
        }
    });
}
