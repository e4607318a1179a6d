//! Searching rows of the state for shocks and light-speed fronts.

use super::{
    Setup,
    marks::{FRONT, TENUOUS, ZONE},
    stage::base,
};
use crate::{
    grid::{Grid, WIDEST_VECTOR},
    kernels::shocks::{Cell, FRONT_ENERGY_RATIO, FRONT_REACH, TENUOUS_ENERGY_RATIO},
    real::Real,
    region::shifted,
    scheme::{Heating, Mode},
    vec3::Vec3,
};

/// The variables that [`derive_fields`] writes.
const ELECTRIC: usize = 0;
const TOTAL_PRESSURE: usize = 3;

/// The most cells that [`search`] takes at once.
pub const PIECE: usize = 128;

/// Writes E and the total pressure for the whole row from the ghost cell `first` on.
#[inline(always)]
pub fn derive_fields<R: Real>(state: &Grid<f64>, first: [isize; 3], out: &mut [f64]) {
    let len = state.layout.line;
    let state = state.lines::<8>(first, len);
    for i in (0..len / R::LANES).map(|vector| vector * R::LANES) {
        let (u, b) = (
            vector::<R>(&state, base::U_AT, i),
            vector::<R>(&state, base::B_AT, i),
        );
        let e = b.cross(u) * (u.norm_squared() + 1.0).sqrt().recip();
        for (component, value) in e.to_array().into_iter().enumerate() {
            value.store(&mut out[(ELECTRIC + component) * len + i..]);
        }
        let p = R::load(&state[base::P_AT][i..]);
        let total = (e.norm_squared() + b.norm_squared()).mul_add(R::splat(0.5), p);
        total.store(&mut out[TOTAL_PRESSURE * len + i..]);
    }
}

#[inline(always)]
fn vector<R: Real>(lines: &[&[f64]], first: usize, i: usize) -> Vec3<R> {
    Vec3::new(
        R::load(&lines[first][i..]),
        R::load(&lines[first + 1][i..]),
        R::load(&lines[first + 2][i..]),
    )
}

/// Up to [`PIECE`] cells along x, rounded up to whole vectors.
#[derive(Clone, Copy)]
struct Piece {
    first: [isize; 3],
    len: usize,
    dims: usize,
}

impl Piece {
    #[inline(always)]
    fn vectors<R: Real>(self) -> impl Iterator<Item = usize> {
        (0..self.len / R::LANES).map(|vector| vector * R::LANES)
    }

    /// One variable of the cells that lie `distance` along `axis` from the piece.
    #[inline(always)]
    fn beside(self, grid: &Grid<f64>, variable: usize, axis: usize, distance: isize) -> &[f64] {
        grid.line(variable, shifted(self.first, axis, distance), self.len)
    }

    /// −div u and |grad p_tot|², from undivided central differences.
    #[inline(always)]
    fn gradients<R: Real>(self, state: &Grid<f64>, derived: &Grid<f64>) -> [[f64; PIECE]; 2] {
        let [mut compression, mut jump] = [[0.0; PIECE]; 2];
        for axis in 0..self.dims {
            let u = [
                self.beside(state, base::U_AT + axis, axis, -1),
                self.beside(state, base::U_AT + axis, axis, 1),
            ];
            let p = [
                self.beside(derived, TOTAL_PRESSURE, axis, -1),
                self.beside(derived, TOTAL_PRESSURE, axis, 1),
            ];
            for i in self.vectors::<R>() {
                let squeeze = R::load(&u[0][i..]) - R::load(&u[1][i..]);
                (R::load(&compression[i..]) + squeeze).store(&mut compression[i..]);
                let rise = R::load(&p[1][i..]) - R::load(&p[0][i..]);
                rise.mul_add(rise, R::load(&jump[i..]))
                    .store(&mut jump[i..]);
            }
        }
        [compression, jump]
    }

    /// Σ |V(neighbour) − V|² for the vector V, over the neighbours along each axis.
    #[inline(always)]
    fn squared_jumps<R: Real>(self, grid: &Grid<f64>, vector: usize) -> [f64; PIECE] {
        let mut sums = [0.0; PIECE];
        for variable in vector..vector + 3 {
            let own = grid.line(variable, self.first, self.len);
            for axis in 0..self.dims {
                let mut neighbours = [[own; 2]; FRONT_REACH];
                for (distance, pair) in (1..).zip(&mut neighbours) {
                    *pair = [
                        self.beside(grid, variable, axis, -distance),
                        self.beside(grid, variable, axis, distance),
                    ];
                }
                for i in self.vectors::<R>() {
                    let (own, mut sides) = (R::load(&own[i..]), [R::splat(0.0); 2]);
                    for pair in neighbours {
                        for side in 0..2 {
                            let jump = R::load(&pair[side][i..]) - own;
                            sides[side] = jump.mul_add(jump, sides[side]);
                        }
                    }
                    (R::load(&sums[i..]) + (sides[0] + sides[1])).store(&mut sums[i..]);
                }
            }
        }
        sums
    }
}

/// Marks the shocked cells and the fronts among the cells from `first` on.
#[inline(always)]
pub fn search<R: Real>(
    setup: &Setup,
    state: &Grid<f64>,
    derived: &Grid<f64>,
    first: [isize; 3],
    marks: &mut [u8],
) {
    let Setup {
        scheme, gas, block, ..
    } = setup;
    let piece = Piece {
        first,
        len: marks.len().next_multiple_of(WIDEST_VECTOR).min(PIECE),
        dims: block.dims,
    };
    let [compression, pressure_jump] = piece.gradients::<R>(state, derived);
    let needs_fronts = scheme.heating == Heating::Adaptive && scheme.mode == Mode::Split;
    let mut field_jumps = None;

    let (own, total_pressure) = (
        state.lines::<5>(first, piece.len),
        derived.line(TOTAL_PRESSURE, first, piece.len),
    );
    let mut found = [0; PIECE + WIDEST_VECTOR];
    for i in piece.vectors::<R>() {
        let cell = Cell {
            rho: R::load(&own[base::RHO_AT][i..]),
            p: R::load(&own[base::P_AT][i..]),
            u: vector(&own, base::U_AT, i),
            total_pressure: R::load(&total_pressure[i..]),
        };
        let shocked = R::bits(cell.is_shocked(
            R::load(&compression[i..]),
            R::load(&pressure_jump[i..]),
            scheme,
            *gas,
        ));
        let mut front = if needs_fronts {
            cell.is_field_dominated(FRONT_ENERGY_RATIO, *gas)
        } else {
            0
        };
        if front != 0 {
            let [electric, magnetic] = match &mut field_jumps {
                Some(jumps) => jumps,
                None => field_jumps.insert([
                    piece.squared_jumps::<R>(derived, ELECTRIC),
                    piece.squared_jumps::<R>(state, base::B_AT),
                ]),
            };
            front &= cell.is_light_like(R::load(&electric[i..]), R::load(&magnetic[i..]), *gas);
        }
        let tenuous = cell.is_field_dominated(TENUOUS_ENERGY_RATIO, *gas);
        let lanes = spread(shocked, ZONE) | spread(front, FRONT) | spread(tenuous, TENUOUS);
        found[i..][..WIDEST_VECTOR].copy_from_slice(&lanes.to_le_bytes());
    }
    marks.copy_from_slice(&found[..marks.len()]);
}

/// Eight bytes, with `mark` in those whose bit is set in `lanes`.
#[inline(always)]
fn spread(lanes: u32, mark: u8) -> u64 {
    // The product puts bit n of a nibble at bit 8n.
    let nibble = |bits: u32| u64::from(((bits & 0xf) * 0x0020_4081) & 0x0101_0101);
    (nibble(lanes) | nibble(lanes >> 4) << 32) * u64::from(mark)
}
