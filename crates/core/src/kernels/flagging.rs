//! Searching rows of the state for the cells to flag.

use std::{mem::replace, ops::Range};

use splitmhd_simd::Real;

use super::row::{At, LINE, MARGIN, WIDTH, vectors};
use crate::{
    array::{Array, WIDEST_VECTOR},
    block::Block,
    cell_box::shifted,
    physics::{
        detectors::{Detector, FRONT_REACH, FieldProfile, is_rough},
        flags::{
            CONTACT, FRONT, Flags, HEAVY, HEAVY_AND_FAST, HOT, NEAR_HEAT, NULL, ROUGH, SHEET,
            SHOCK, STIFF, TENUOUS, WARM, WEAK_SHOCK, ZONE,
        },
    },
    prefetch::Prefetch,
    record::{Scalar, record},
    scheme::{Heating, Reconstruction, Scheme},
    variables::{Primitive, in_state},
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

/// One variable from some cell on. Its fixed length spares the loops their index checks.
type Window = [f64; LINE];

/// The [`Derived`] fields of a row, with a margin for the cells beyond each end.
#[derive(Clone)]
#[repr(align(64))]
pub struct DerivedRow([f64; Derived::COUNT * LINE + 2 * MARGIN]);

impl Default for DerivedRow {
    fn default() -> Self {
        Self([0.0; _])
    }
}

impl DerivedRow {
    fn start(variable: usize, first: isize) -> usize {
        (variable * LINE + MARGIN).wrapping_add_signed(first)
    }

    #[inline(always)]
    fn window(&self, variable: usize, first: isize) -> &Window {
        self.0[Self::start(variable, first)..]
            .first_chunk()
            .expect("the margins are wide enough")
    }
}

#[inline(always)]
fn at<R: Real>(window: &Window, i: At<R>) -> R {
    R::load(&window[i.cell..])
}

#[inline(always)]
fn vector_at<R: Real>([x, y, z]: [&Window; 3], i: At<R>) -> Vec3<R> {
    Vec3::new(at(x, i), at(y, i), at(z, i))
}

#[inline(always)]
fn components(state: &Array<f64>, variable: usize, first: [isize; 3]) -> [&Window; 3] {
    [
        state.window(variable, first),
        state.window(variable + 1, first),
        state.window(variable + 2, first),
    ]
}

/// Writes E and the total pressure for `len` cells from `first` on, and as far beyond as is searched.
#[inline(always)]
pub fn derive_fields<R: Real>(
    state: &Array<f64>,
    first: [isize; 3],
    len: usize,
    out: &mut DerivedRow,
) {
    let margin = FRONT_REACH as isize;
    let first = shifted(first, 0, -margin);
    let (u, b, p) = (
        components(state, U, first),
        components(state, B, first),
        state.window(P, first),
    );
    let (out, _) = out.0[DerivedRow::start(0, -margin)..].as_chunks_mut::<LINE>();
    for i in vectors::<R>(len + 2 * FRONT_REACH) {
        let (u, b) = (vector_at(u, i), vector_at(b, i));
        let e = b.cross(u) * (u.norm_squared() + 1.0).sqrt().recip();
        for (component, value) in e.to_array().into_iter().enumerate() {
            value.store(&mut out[ELECTRIC + component][i.cell..]);
        }
        let total = (e.norm_squared() + b.norm_squared()).mul_add(R::splat(0.5), at(p, i));
        total.store(&mut out[TOTAL_PRESSURE][i.cell..]);
    }
}

/// A row of `len` cells from `first` on, and all that is known around it.
#[derive(Clone, Copy)]
pub struct Neighbourhood<'a> {
    pub state: &'a Array<f64>,
    pub first: [isize; 3],
    pub len: usize,
    /// For each axis, the rows from [`FRONT_REACH`] below to as far above. Along x all are the same.
    pub derived: [[&'a DerivedRow; 2 * FRONT_REACH + 1]; 3],
}

#[derive(Clone, Copy)]
enum Source {
    State,
    Derived,
}

impl Neighbourhood<'_> {
    /// One variable of the cells that lie `distance` along `axis` from the row.
    #[inline(always)]
    fn beside(&self, source: Source, variable: usize, axis: usize, distance: isize) -> &Window {
        match source {
            Source::State => self
                .state
                .window_beside(variable, self.first, axis, distance),
            Source::Derived => self.derived[axis][FRONT_REACH.wrapping_add_signed(distance)]
                .window(variable, if axis == 0 { distance } else { 0 }),
        }
    }

    /// −div u and |grad p_tot|², from undivided central differences.
    #[inline(always)]
    fn gradients<R: Real>(&self, block: &Block, [compression, jump]: &mut [Window; 2]) {
        for axis in 0..block.dims {
            let along = U + block.geometry.direction(axis);
            let u = [
                self.beside(Source::State, along, axis, -1),
                self.beside(Source::State, along, axis, 1),
            ];
            let p = [
                self.beside(Source::Derived, TOTAL_PRESSURE, axis, -1),
                self.beside(Source::Derived, TOTAL_PRESSURE, axis, 1),
            ];
            for i in vectors::<R>(self.len) {
                (at(compression, i) + (at(u[0], i) - at(u[1], i)))
                    .store(&mut compression[i.cell..]);
                let rise = at(p[1], i) - at(p[0], i);
                rise.mul_add(rise, at(jump, i)).store(&mut jump[i.cell..]);
            }
        }
    }

    /// Adds each axis's part of the [`FieldProfile`] to its three sums.
    #[inline(always)]
    fn field_profile<R: Real>(&self, dims: usize, [centre, flanks, sharpness]: &mut [Window; 3]) {
        for axis in 0..dims {
            let mut b = [[self.beside(Source::State, B, 0, 0); 3]; 6];
            for (b, distance) in b.iter_mut().zip([-1, -2, -3, 1, 2, 3]) {
                for (component, window) in b.iter_mut().enumerate() {
                    *window = self.beside(Source::State, B + component, axis, distance);
                }
            }
            for i in vectors::<R>(self.len) {
                let part = FieldProfile::along_axis(
                    [vector_at(b[0], i), vector_at(b[1], i), vector_at(b[2], i)],
                    [vector_at(b[3], i), vector_at(b[4], i), vector_at(b[5], i)],
                );
                (at(centre, i) + part.centre).store(&mut centre[i.cell..]);
                (at(flanks, i) + part.flanks).store(&mut flanks[i.cell..]);
                (at(sharpness, i) + part.sharpness).store(&mut sharpness[i.cell..]);
            }
        }
    }

    /// Adds to two sums over `variables` and the axes, if they are asked for: of the squared jumps
    /// to the neighbours within [`FRONT_REACH`], and of the squared fourth differences.
    #[inline(always)]
    fn variation<R: Real, const JUMPS: bool, const KINKS: bool>(
        &self,
        source: Source,
        variables: Range<usize>,
        dims: usize,
        ahead: &mut Prefetch,
        [jumps, kinks]: &mut [Window; 2],
    ) {
        for variable in variables {
            let own = self.beside(source, variable, 0, 0);
            for axis in 0..dims {
                let mut neighbours = [[own; 2]; FRONT_REACH];
                for (distance, pair) in (1..).zip(&mut neighbours) {
                    *pair = [
                        self.beside(source, variable, axis, -distance),
                        self.beside(source, variable, axis, distance),
                    ];
                }
                let line = ahead.next_line();
                for i in vectors::<R>(self.len) {
                    line.fetch_at(i.cell, R::LANES);
                    let (own, mut sides) = (at(own, i), [R::splat(0.0); 2]);
                    let mut even = [R::splat(0.0); FRONT_REACH];
                    for (pair, even) in neighbours.iter().zip(&mut even) {
                        // The sign is lost in the squares, and this way round saves a load.
                        let steps = [own - at(pair[0], i), own - at(pair[1], i)];
                        sides[0] = steps[0].mul_add(steps[0], sides[0]);
                        sides[1] = steps[1].mul_add(steps[1], sides[1]);
                        *even = steps[0] + steps[1];
                    }
                    if JUMPS {
                        (at(jumps, i) + (sides[0] + sides[1])).store(&mut jumps[i.cell..]);
                    }
                    if KINKS {
                        let fourth = even[0].mul_add(R::splat(-4.0), even[1]);
                        (fourth.mul_add(fourth, at(kinks, i))).store(&mut kinks[i.cell..]);
                    }
                }
                line.fetch_rest(self.len);
            }
        }
    }
}

/// The sums over each cell's neighbours.
#[repr(align(64))]
struct Sums {
    gradients: [Window; 2],
    field: [Window; 2],
    /// The jumps of E and the kinks of ρ.
    others: [Window; 2],
    pressure: [Window; 2],
    sheet: [Window; 3],
}

/// Flags a row of cells.
#[inline(always)]
pub fn flag_row<R: Real>(
    scheme: &Scheme,
    block: &Block,
    around: &Neighbourhood<'_>,
    ahead: &mut Prefetch,
    flags: &mut [Flags],
) {
    let (
        Neighbourhood {
            state, first, len, ..
        },
        eos,
        dims,
    ) = (*around, scheme.eos, block.dims);
    let zero = [[0.0; LINE]; 2];
    let mut sums = Sums {
        gradients: zero,
        field: zero,
        others: zero,
        pressure: zero,
        sheet: [[0.0; LINE]; 3],
    };
    around.gradients::<R>(block, &mut sums.gradients);
    let is_split = scheme.mode.subsystems().are_split();
    // The paper's rule leaves the field's order to the shock zone alone.
    let unused = if scheme.heating == Heating::Threshold {
        STIFF
    } else {
        0
    };
    if is_split {
        around.variation::<R, true, true>(Source::State, B..B + 3, dims, ahead, &mut sums.field);
    }
    if scheme.reconstruction != Reconstruction::Tvd2 {
        around.variation::<R, false, true>(
            Source::State,
            RHO..RHO + 1,
            dims,
            ahead,
            &mut sums.others,
        );
    }
    // Not every row needs these.
    let (mut has_electric_jumps, mut has_pressure_kinks, mut has_sheet_sums) =
        (false, false, false);

    let (rho, p, u) = (
        state.window(RHO, first),
        state.window(P, first),
        components(state, U, first),
    );
    let b = components(state, B, first);
    let total_pressure = around.beside(Source::Derived, TOTAL_PRESSURE, 0, 0);
    let mut found = [0; LINE + WIDEST_VECTOR];
    for i in vectors::<R>(len.min(WIDTH)) {
        let cell = Detector {
            rho: at(rho, i),
            p: at(p, i),
            u: vector_at(u, i),
            b_squared: vector_at(b, i).norm_squared(),
            total_pressure: at(total_pressure, i),
        };
        let compression = at(&sums.gradients[0], i);
        let shocked = cell.is_shocked(compression, at(&sums.gradients[1], i), scheme);
        let mut lanes = spread(R::bits(shocked), ZONE | SHOCK);
        if lanes != 0 && is_split && scheme.heating == Heating::Adaptive {
            lanes &= !spread(
                !(cell.is_hot() | cell.compresses_field(compression, eos)),
                SHOCK,
            );
        }
        let density_kinks = at(&sums.others[1], i);
        if cell.has_rough_density(density_kinks) {
            lanes |= spread(cell.is_below_cliff(density_kinks, eos), ZONE | SHOCK);
            // WENO-Z does not ring at lesser jumps.
            if scheme.reconstruction == Reconstruction::Weno3 {
                if !replace(&mut has_pressure_kinks, true) {
                    around.variation::<R, false, true>(
                        Source::State,
                        P..P + 1,
                        dims,
                        ahead,
                        &mut sums.pressure,
                    );
                }
                lanes |= spread(
                    cell.is_at_contact(density_kinks, at(&sums.pressure[1], i)),
                    CONTACT,
                );
            } else {
                lanes |= spread(cell.is_at_steep_contact(density_kinks), CONTACT);
            }
        }
        if is_split {
            let (jumps, kinks) = (at(&sums.field[0], i), at(&sums.field[1], i));
            let mut front = cell.may_be_in_front(compression, eos);
            if front != 0 {
                if !replace(&mut has_electric_jumps, true) {
                    around.variation::<R, true, false>(
                        Source::Derived,
                        ELECTRIC..ELECTRIC + 3,
                        dims,
                        ahead,
                        &mut sums.others,
                    );
                }
                front &= cell.is_light_like(at(&sums.others[0], i), jumps, eos);
            }
            let null = cell.is_at_smooth_null(jumps, kinks, eos);
            front |= null;
            if cell.may_be_in_sheet(jumps) {
                if !replace(&mut has_sheet_sums, true) {
                    around.field_profile::<R>(dims, &mut sums.sheet);
                }
                let peak = cell.is_in_sheet(
                    jumps,
                    FieldProfile {
                        centre: at(&sums.sheet[0], i),
                        flanks: at(&sums.sheet[1], i),
                        sharpness: at(&sums.sheet[2], i),
                    },
                );
                lanes |= spread(peak & !front, SHEET | NEAR_HEAT);
            }
            let [heavy, heavy_and_fast] = cell.is_heavy(jumps, eos);
            let tenuous = cell.is_tenuous(jumps, eos);
            let rough = is_rough(jumps, kinks);
            lanes |= spread(front, FRONT) | spread(rough, ROUGH);
            lanes |= spread(rough & cell.compresses_field(compression, eos), WEAK_SHOCK);
            lanes |= spread(tenuous, TENUOUS) | spread(cell.is_stiff(jumps, eos), STIFF & !unused);
            lanes |= spread(cell.is_hot(), HOT)
                | spread(cell.is_warm(jumps), WARM)
                | spread(null & cell.is_centred_on_null(jumps), NULL);
            lanes |= spread(cell.is_hot() & !tenuous, NEAR_HEAT);
            lanes |= spread(heavy, HEAVY) | spread(heavy_and_fast, HEAVY_AND_FAST);
        }
        let lanes: [Flags; WIDEST_VECTOR] = bytemuck::cast(lanes);
        found[i.cell..][..WIDEST_VECTOR].copy_from_slice(&lanes);
    }
    flags.copy_from_slice(&found[..flags.len()]);
}

/// The flags of eight cells, with `flag` in those whose bit is set in `lanes`.
#[inline(always)]
fn spread(lanes: u32, flag: Flags) -> u128 {
    // The product puts bit n of a nibble at bit 16n.
    let nibble = |bits: u32| (u64::from(bits & 0xf) * 0x2000_4000_8001) & 0x0001_0001_0001_0001;
    let flags = |bits| u128::from(nibble(bits) * u64::from(flag));
    flags(lanes) | flags(lanes >> 4) << 64
}
