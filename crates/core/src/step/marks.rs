//! One byte per cell that says how to treat it: in the shock safety zone, in a light-speed
//! front, or being retried. The first two are decided once, from the state at the start of a step.

use super::{
    Setup,
    ghosts::{Messages, fill_own_sides},
    stage::base,
};
use crate::{
    grid::{Grid, Layout, WIDEST_VECTOR},
    halo::Halo,
    kernels::{
        shocks::{Cell, FRONT_REACH, ZONE_REACH},
        transfer::ROUNDING_LOSS,
    },
    real::Real,
    region::{Region, shifted},
    scheme::{Heating, Mode},
    simd::vectorised,
    vec3::Vec3,
};

/// In the safety zone; in `Marks::found`, at a shock.
const ZONE: u8 = 1;
const FRONT: u8 = 2;
/// Gets first-order fluxes in this stage.
pub const RETRIED: u8 = 4;
/// Joined the retry in its current round.
pub const NEWLY_RETRIED: u8 = 8;

/// The variables of the scratch grid.
const ELECTRIC: usize = 0;
const TOTAL_PRESSURE: usize = 3;

pub struct Marks {
    /// Shocks and fronts, before the shocks are widened into the zone.
    found: Grid<u8>,
    pub grid: Grid<u8>,
    /// α_e for each combination of `ZONE` and `FRONT`.
    thresholds: [f64; 4],
}

/// The interpolation level of each cell, which is at least `least`.
#[inline(always)]
pub fn levels(marks: &[u8], least: f64, levels: &mut [f64]) {
    for (level, mark) in levels.iter_mut().zip(marks) {
        *level = f64::from(i32::from(mark & (ZONE | RETRIED))).at_least(least);
    }
}

impl Marks {
    pub const GRIDS: usize = 2;

    pub fn new(setup: &Setup) -> Self {
        let layout = Layout::new(&setup.block, setup.ghosts(), 1);
        let threshold = setup.scheme.heating_threshold;
        let thresholds = match setup.scheme.heating {
            Heating::Threshold => [threshold; 4],
            Heating::Adaptive => [threshold, 0.0, f64::MAX, f64::MAX],
        };
        Self {
            found: Grid::new(layout),
            grid: Grid::new(layout),
            thresholds: thresholds.map(|alpha| alpha.max(ROUNDING_LOSS)),
        }
    }

    pub fn line(&self, cell: [isize; 3], len: usize) -> &[u8] {
        self.grid.line(0, cell, len)
    }

    /// The α_e of the cells from `cell` on.
    pub fn thresholds(&self, cell: [isize; 3], out: &mut [f64]) {
        for (mark, threshold) in self.line(cell, out.len()).iter().zip(out) {
            *threshold = self.thresholds[usize::from(mark & (ZONE | FRONT))];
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
            vectorised!(setup.simd, |R| find_in_row::<R>(
                setup, state, scratch, cell, out
            ));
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

/// One row of a grid, with access to the rows around it.
#[derive(Clone, Copy)]
struct Neighbourhood<'a> {
    grid: &'a Grid<f64>,
    first: usize,
}

impl<'a> Neighbourhood<'a> {
    #[inline(always)]
    fn new(grid: &'a Grid<f64>, cell: [isize; 3]) -> Self {
        Self {
            grid,
            first: grid.layout.index(0, cell),
        }
    }

    #[inline(always)]
    fn shifted(self, axis: usize, distance: isize) -> Self {
        Self {
            first: self
                .first
                .wrapping_add_signed(distance * self.grid.layout.strides[axis] as isize),
            ..self
        }
    }

    #[inline(always)]
    fn get<R: Real>(self, variable: usize, i: usize) -> R {
        R::load(
            self.grid
                .values_from(self.first + variable * self.grid.layout.line + i),
        )
    }

    #[inline(always)]
    fn vector<R: Real>(self, variable: usize, i: usize) -> Vec3<R> {
        Vec3::new(
            self.get(variable, i),
            self.get(variable + 1, i),
            self.get(variable + 2, i),
        )
    }

    /// The undivided central difference along `axis`.
    #[inline(always)]
    fn difference<R: Real>(self, variable: usize, axis: usize, i: usize) -> R {
        self.shifted(axis, 1).get::<R>(variable, i) - self.shifted(axis, -1).get::<R>(variable, i)
    }
}

/// E and the total pressure along one whole row, ghost cells included.
#[inline(always)]
fn derive_fields<R: Real>(state: &Grid<f64>, first: [isize; 3], out: &mut [f64]) {
    let (line, state) = (state.layout.line, Neighbourhood::new(state, first));
    for i in (0..line).step_by(R::LANES) {
        let (u, b) = (
            state.vector::<R>(base::U_AT, i),
            state.vector::<R>(base::B_AT, i),
        );
        let e = b.cross(u) * (u.norm_squared() + 1.0).sqrt().recip();
        for (component, value) in e.to_array().into_iter().enumerate() {
            value.store(&mut out[(ELECTRIC + component) * line + i..]);
        }
        let total =
            (e.norm_squared() + b.norm_squared()).mul_add(R::splat(0.5), state.get(base::P_AT, i));
        total.store(&mut out[TOTAL_PRESSURE * line + i..]);
    }
}

#[inline(always)]
fn find_in_row<R: Real>(
    setup: &Setup,
    state: &Grid<f64>,
    derived: &Grid<f64>,
    first: [isize; 3],
    out: &mut [u8],
) {
    const { assert!(R::LANES <= WIDEST_VECTOR) };
    let Setup {
        scheme, gas, block, ..
    } = setup;
    let (state, derived) = (
        Neighbourhood::new(state, first),
        Neighbourhood::new(derived, first),
    );
    let needs_fronts = scheme.heating == Heating::Adaptive && scheme.mode == Mode::Split;
    out.fill(0);
    for (vector, marks) in out.chunks_mut(R::LANES).enumerate() {
        let i = vector * R::LANES;
        let cell = Cell::<R> {
            rho: state.get(base::RHO_AT, i),
            p: state.get(base::P_AT, i),
            u: state.vector(base::U_AT, i),
            total_pressure: derived.get(TOTAL_PRESSURE, i),
        };
        let (mut compression, mut pressure_jump) = (R::splat(0.0), R::splat(0.0));
        for axis in 0..block.dims {
            compression = compression - state.difference::<R>(base::U_AT + axis, axis, i);
            let jump: R = derived.difference(TOTAL_PRESSURE, axis, i);
            pressure_jump = jump.mul_add(jump, pressure_jump);
        }
        let shocked = R::bits(cell.is_shocked(compression, pressure_jump, scheme, *gas));

        let mut front = if needs_fronts {
            cell.is_field_dominated(*gas)
        } else {
            0
        };
        if front != 0 {
            let electric = squared_jumps::<R>(derived, ELECTRIC, block.dims, i);
            let magnetic = squared_jumps(state, base::B_AT, block.dims, i);
            front &= cell.is_light_like(electric, magnetic, *gas);
        }
        if shocked | front != 0 {
            for (lane, mark) in marks.iter_mut().enumerate() {
                *mark = (shocked >> lane & 1) as u8 * ZONE + (front >> lane & 1) as u8 * FRONT;
            }
        }
    }
}

/// Σ |V(neighbour) − V|² for the vector V, over the neighbours along each axis.
#[inline(always)]
fn squared_jumps<R: Real>(row: Neighbourhood<'_>, variable: usize, dims: usize, i: usize) -> R {
    let own = row.vector::<R>(variable, i);
    let mut sum = R::splat(0.0);
    for axis in 0..dims {
        for distance in 1..FRONT_REACH as isize + 1 {
            let below = row.shifted(axis, -distance).vector(variable, i) - own;
            let above = row.shifted(axis, distance).vector(variable, i) - own;
            sum = sum + (below.norm_squared() + above.norm_squared());
        }
    }
    sum
}
