//! Searching rows of the state for the cells to mark.

use super::{Setup, stage::base};
use crate::{
    grid::{Grid, WIDEST_VECTOR},
    kernels::shocks::{Cell, FRONT_ENERGY_RATIO, FRONT_REACH, TENUOUS_ENERGY_RATIO, Variation},
    kernels::treatment::{CONTACT, FRONT, ROUGH, STIFF, TENUOUS, ZONE},
    real::Real,
    region::shifted,
    scheme::{Heating, Mode, Reconstruction},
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

    /// The [`Variation`] of `variables` together, as its jumps and its kinks. Those that are not
    /// asked for are zero.
    #[inline(always)]
    fn variation<R: Real, const JUMPS: bool, const KINKS: bool>(
        self,
        grid: &Grid<f64>,
        variables: std::ops::Range<usize>,
    ) -> [[f64; PIECE]; 2] {
        let [mut jumps, mut kinks] = [[0.0; PIECE]; 2];
        for variable in variables {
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
                    let mut even = [R::splat(0.0); FRONT_REACH];
                    for (pair, even) in neighbours.iter().zip(&mut even) {
                        let steps = [R::load(&pair[0][i..]) - own, R::load(&pair[1][i..]) - own];
                        sides[0] = steps[0].mul_add(steps[0], sides[0]);
                        sides[1] = steps[1].mul_add(steps[1], sides[1]);
                        *even = steps[0] + steps[1];
                    }
                    if JUMPS {
                        (R::load(&jumps[i..]) + (sides[0] + sides[1])).store(&mut jumps[i..]);
                    }
                    if KINKS {
                        let fourth = even[0].mul_add(R::splat(-4.0), even[1]);
                        (fourth.mul_add(fourth, R::load(&kinks[i..]))).store(&mut kinks[i..]);
                    }
                }
            }
        }
        [jumps, kinks]
    }
}

/// Marks the cells from `first` on.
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
    let is_adaptive = scheme.heating == Heating::Adaptive && scheme.mode == Mode::Split;
    let magnetic = if is_adaptive {
        base::B_AT..base::B_AT + 3
    } else {
        0..0
    };
    let [field_jumps, field_kinks] = piece.variation::<R, true, true>(state, magnetic);
    // The other reconstructions do not ring.
    let rings = usize::from(scheme.reconstruction == Reconstruction::Weno3);
    let [_, density_kinks] =
        piece.variation::<R, false, true>(state, base::RHO_AT..base::RHO_AT + rings);
    let [_, pressure_kinks] =
        piece.variation::<R, false, true>(state, base::P_AT..base::P_AT + rings);
    let mut electric_jumps = None;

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
        let contact =
            cell.is_at_contact(R::load(&density_kinks[i..]), R::load(&pressure_kinks[i..]));
        let mut lanes = spread(shocked, ZONE) | spread(contact, CONTACT);
        if is_adaptive {
            let magnetic = Variation {
                jumps: R::load(&field_jumps[i..]),
                kinks: R::load(&field_kinks[i..]),
            };
            let tenuous = cell.is_field_dominated(TENUOUS_ENERGY_RATIO, *gas);
            // Denser plasma steepens a compression into a real shock.
            let expanding = R::bits(R::splat(0.0).exceeds(R::load(&compression[i..])));
            let mut front = tenuous | expanding & cell.is_field_dominated(FRONT_ENERGY_RATIO, *gas);
            if front != 0 {
                let electric = match &mut electric_jumps {
                    Some(jumps) => jumps,
                    None => electric_jumps.insert(
                        piece.variation::<R, true, false>(derived, ELECTRIC..ELECTRIC + 3)[0],
                    ),
                };
                front &= cell.is_light_like(R::load(&electric[i..]), magnetic.jumps, *gas);
            }
            let stiff = tenuous & cell.is_outweighed(magnetic.jumps, *gas);
            lanes |= spread(front, FRONT) | spread(magnetic.is_rough(), ROUGH);
            lanes |= spread(tenuous, TENUOUS) | spread(stiff, STIFF);
        }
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
