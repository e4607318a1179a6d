//! One byte per cell that says how to treat it: in the shock safety zone, in a light-speed
//! front, or being retried. The first two are decided once, from the state at the start of a step.

use super::{
    Setup,
    ghosts::{Messages, fill_own_sides},
    search::{PIECE, derive_fields, search},
};
use crate::{
    grid::{Grid, Layout},
    halo::Halo,
    kernels::{shocks::ZONE_REACH, transfer},
    real::Real,
    region::{Region, shifted},
    scheme::{Heating, Mode, Scheme},
    simd::vectorised,
};

/// In the safety zone; in `Marks::found`, at a shock.
pub const ZONE: u8 = 1;
/// In a light-speed front.
pub const FRONT: u8 = 2;
/// The plasma has a tiny share of the energy.
pub const TENUOUS: u8 = 4;
const HEATING_MARKS: u8 = ZONE | FRONT | TENUOUS;
/// Gets first-order fluxes in this stage.
pub const RETRIED: u8 = 8;
/// Joined the retry in its current round.
pub const NEWLY_RETRIED: u8 = 16;

pub struct Marks {
    /// Shocks and fronts, before the shocks are widened into the zone.
    found: Grid<u8>,
    pub grid: Grid<u8>,
    /// The [`transfer::rule`] for each combination of marks.
    heating_rules: [f64; HEATING_MARKS as usize + 1],
}

/// The interpolation level of each cell, which is at least `least`.
#[inline(always)]
pub fn levels(marks: &[u8], least: f64, levels: &mut [f64]) {
    for (level, mark) in levels.iter_mut().zip(marks) {
        *level = f64::from(i32::from(mark & (ZONE | RETRIED))).at_least(least);
    }
}

pub fn heating_rule(scheme: &Scheme, marks: u8) -> f64 {
    match scheme.heating {
        Heating::Adaptive if marks & FRONT != 0 => transfer::rule(f64::MAX, false),
        // Strong shocks need the momentum to meet their jump conditions.
        Heating::Adaptive if marks & ZONE != 0 => transfer::rule(0.0, marks & TENUOUS == 0),
        _ => transfer::rule(scheme.heating_threshold, false),
    }
}

impl Marks {
    pub const GRIDS: usize = 2;

    pub fn new(setup: &Setup) -> Self {
        let layout = Layout::new(&setup.block, setup.ghosts(), 1);
        Self {
            found: Grid::new(layout),
            grid: Grid::new(layout),
            heating_rules: std::array::from_fn(|marks| heating_rule(&setup.scheme, marks as u8)),
        }
    }

    pub fn line(&self, cell: [isize; 3], len: usize) -> &[u8] {
        self.grid.line(0, cell, len)
    }

    /// The [`transfer::rule`] of the cells from `cell` on.
    pub fn heating_rules(&self, cell: [isize; 3], out: &mut [f64]) {
        for (mark, rule) in self.line(cell, out.len()).iter().zip(out) {
            *rule = self.heating_rules[usize::from(mark & HEATING_MARKS)];
        }
    }

    /// Marks the zone and the fronts of `state`, in ghost cells too. `scratch` is overwritten.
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
                        .for_each(|(mark, neighbour)| *mark |= neighbour & ZONE);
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
