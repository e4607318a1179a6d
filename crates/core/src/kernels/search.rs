//! Searching rows of the state for the cells to mark.

use std::ops::Range;

use crate::{
    array::{Array, WIDEST_VECTOR},
    block::Block,
    cell_box::shifted,
    physics::{
        detectors::{FRONT_REACH, Suspect, is_rough},
        treatment::{CONTACT, FRONT, ROUGH, STIFF, TENUOUS, ZONE},
    },
    real::Real,
    record::{Scalar, record},
    scheme::{Heating, Reconstruction, Scheme},
    variables::{Primitive, STATE, in_state},
    vec3::Vec3,
};

record! {
    /// The variables that [`derive_fields`] writes.
    pub struct Derived {
        electric: Vec3,
        total_pressure: Scalar,
    }
}
const ELECTRIC: usize = Derived::SLOT.electric.x;
const TOTAL_PRESSURE: usize = Derived::SLOT.total_pressure;

/// The places of variables in the state's array.
const RHO: usize = in_state(Primitive::SLOT.rho);
const P: usize = in_state(Primitive::SLOT.p);
const U: usize = in_state(Primitive::SLOT.u.x);
const B: usize = in_state(Primitive::SLOT.b0.x);

/// The most cells that [`search`] takes at once.
pub const PIECE: usize = 128;

/// Writes E and the total pressure for the whole row from the ghost cell `first` on.
#[inline(always)]
pub fn derive_fields<R: Real>(state: &Array<f64>, first: [isize; 3], out: &mut [f64]) {
    let len = state.strides.line;
    let state = state.lines::<{ STATE.len() }>(first, len);
    for i in (0..len / R::LANES).map(|vector| vector * R::LANES) {
        let (u, b) = (vector::<R>(&state, U, i), vector::<R>(&state, B, i));
        let e = b.cross(u) * (u.norm_squared() + 1.0).sqrt().recip();
        for (component, value) in e.to_array().into_iter().enumerate() {
            value.store(&mut out[(ELECTRIC + component) * len + i..]);
        }
        let p = R::load(&state[P][i..]);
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
    fn beside(self, array: &Array<f64>, variable: usize, axis: usize, distance: isize) -> &[f64] {
        array.line(variable, shifted(self.first, axis, distance), self.len)
    }

    /// −div u and |grad p_tot|², from undivided central differences.
    #[inline(always)]
    fn gradients<R: Real>(
        self,
        block: &Block,
        state: &Array<f64>,
        derived: &Array<f64>,
    ) -> [[f64; PIECE]; 2] {
        let [mut compression, mut jump] = [[0.0; PIECE]; 2];
        for axis in 0..self.dims {
            let along = U + block.geometry.direction(axis);
            let u = [
                self.beside(state, along, axis, -1),
                self.beside(state, along, axis, 1),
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

    /// Two sums over `variables` and the axes, each zero unless it is asked for: of the squared
    /// jumps to the neighbours within [`FRONT_REACH`], and of the squared fourth differences.
    #[inline(always)]
    fn variation<R: Real, const JUMPS: bool, const KINKS: bool>(
        self,
        array: &Array<f64>,
        variables: Range<usize>,
    ) -> [[f64; PIECE]; 2] {
        let [mut jumps, mut kinks] = [[0.0; PIECE]; 2];
        for variable in variables {
            let own = array.line(variable, self.first, self.len);
            for axis in 0..self.dims {
                let mut neighbours = [[own; 2]; FRONT_REACH];
                for (distance, pair) in (1..).zip(&mut neighbours) {
                    *pair = [
                        self.beside(array, variable, axis, -distance),
                        self.beside(array, variable, axis, distance),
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
    scheme: &Scheme,
    block: &Block,
    state: &Array<f64>,
    derived: &Array<f64>,
    first: [isize; 3],
    marks: &mut [u8],
) {
    let len = marks.len().next_multiple_of(WIDEST_VECTOR).min(PIECE);
    let (piece, gas) = (
        Piece {
            first,
            len,
            dims: block.dims,
        },
        scheme.gas,
    );
    let [compression, pressure_jump] = piece.gradients::<R>(block, state, derived);
    let is_adaptive = scheme.heating == Heating::Adaptive && scheme.mode.subsystems().are_split();
    let [field_jumps, field_kinks] =
        piece.variation::<R, true, true>(state, B..B + 3 * usize::from(is_adaptive));
    let rings = scheme.reconstruction != Reconstruction::Tvd2;
    let [_, density_kinks] =
        piece.variation::<R, false, true>(state, RHO..RHO + usize::from(rings));
    // Few pieces need these.
    let (mut electric_jumps, mut pressure_kinks) = (None, None);

    let own = state.lines::<{ STATE.len() }>(first, len);
    let total_pressure = derived.line(TOTAL_PRESSURE, first, len);
    let mut found = [0; PIECE + WIDEST_VECTOR];
    for i in piece.vectors::<R>() {
        let cell = Suspect {
            rho: R::load(&own[RHO][i..]),
            p: R::load(&own[P][i..]),
            u: vector(&own, U, i),
            total_pressure: R::load(&total_pressure[i..]),
        };
        let compression = R::load(&compression[i..]);
        let shocked = cell.is_shocked(compression, R::load(&pressure_jump[i..]), scheme);
        let mut lanes = spread(R::bits(shocked), ZONE);
        let density_kinks = R::load(&density_kinks[i..]);
        if cell.has_rough_density(density_kinks) {
            lanes |= spread(cell.is_below_cliff(density_kinks, gas), ZONE);
        }
        // WENO-Z does not ring at lesser jumps.
        if scheme.reconstruction == Reconstruction::Weno3 && cell.has_rough_density(density_kinks) {
            let kinks = match &mut pressure_kinks {
                Some(kinks) => kinks,
                None => {
                    pressure_kinks.insert(piece.variation::<R, false, true>(state, P..P + 1)[1])
                }
            };
            lanes |= spread(
                cell.is_at_contact(density_kinks, R::load(&kinks[i..])),
                CONTACT,
            );
        }
        if is_adaptive {
            let (jumps, kinks) = (R::load(&field_jumps[i..]), R::load(&field_kinks[i..]));
            let mut front = cell.may_be_in_front(compression, gas);
            if front != 0 {
                let electric = match &mut electric_jumps {
                    Some(jumps) => jumps,
                    None => electric_jumps.insert(
                        piece.variation::<R, true, false>(derived, ELECTRIC..ELECTRIC + 3)[0],
                    ),
                };
                front &= cell.is_light_like(R::load(&electric[i..]), jumps, gas);
            }
            front |= cell.is_at_smooth_null(jumps, kinks, gas);
            lanes |= spread(front, FRONT) | spread(is_rough(jumps, kinks), ROUGH);
            lanes |=
                spread(cell.is_tenuous(gas), TENUOUS) | spread(cell.is_stiff(jumps, gas), STIFF);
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
