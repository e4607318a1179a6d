//! Integrals and maxima of the state, a row at a time.

use splitmhd_grid::Geometry;

use crate::{
    cell_box::shifted,
    kernels::{
        copy::copy_in,
        history_sums::{self, EXTREMA, Extrema, INTEGRALS, Integrals},
        metric::Scale,
        row::{Row, Slots, WIDTH},
    },
    record::Address,
    solver::Solver,
    variables::{Primitive, STATE, in_state, slots},
    vec3::Vec3,
};
use splitmhd_simd::vectorised;

const B: usize = in_state(Primitive::SLOT.b0.x);

/// One thread's means to measure the rows of a block.
pub struct HistorySums<'a> {
    solver: &'a Solver,
    cells: Box<Row>,
    terms: Box<Row>,
}

impl<'a> HistorySums<'a> {
    /// Scratch for the state of `solver`.
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            cells: Row::new(),
            terms: Row::new(),
        }
    }

    /// Hands `take` the findings for each piece of the `len` cells along x from `first` on. The
    /// integrals leave out the grid's unit of volume.
    pub fn measure(
        &mut self,
        first: [usize; 3],
        len: usize,
        mut take: impl FnMut(Integrals, Extrema),
    ) {
        for offset in (0..len).step_by(WIDTH) {
            let (first, len) = (
                shifted(first.map(|index| index as isize), 0, offset as isize),
                WIDTH.min(len - offset),
            );
            self.find_divergence(first, len);
            self.find_terms(first, len);
            let (simd, terms) = (self.solver.settings.simd, self.terms.lines());
            let mut extrema = [0.0; Extrema::COUNT];
            vectorised!(simd, |R| for (slot, extremum) in
                EXTREMA.slots().into_iter().zip(&mut extrema)
            {
                *extremum = history_sums::largest::<R>(&terms.line(slot)[..len]);
            });
            take(self.integrals(first, len), Extrema::SLOT.get(&extrema, 0));
        }
    }

    fn find_divergence(&mut self, first: [isize; 3], len: usize) {
        let Solver {
            settings,
            coordinates,
            state,
            ..
        } = self.solver;
        let (geometry, terms) = (settings.block.geometry, self.terms.lines_mut());
        let b = |component: usize, cell| state.lines::<{ STATE.len() }>(cell, len)[B + component];
        terms.line_mut(EXTREMA.div_b).fill(0.0);
        let mut add = |lines, weight| {
            vectorised!(settings.simd, |R| history_sums::add_to_divergence::<R>(
                lines, weight, terms, len
            ))
        };
        for axis in 0..settings.block.dims {
            add(
                [-1, 1].map(|side| b(geometry.direction(axis), shifted(first, axis, side))),
                coordinates.per_spans(axis, first),
            );
        }
        if geometry.is_curved() {
            let (line, cot) = coordinates.curvature(first);
            let radial = if geometry == Geometry::Spherical {
                2.0
            } else {
                1.0
            };
            for (component, factor) in [(0, radial), (1, cot)] {
                add([&[0.0; WIDTH], b(component, first)], Scale { line, factor });
            }
        }
    }

    fn find_terms(&mut self, first: [isize; 3], len: usize) {
        let Solver {
            settings,
            coordinates,
            state,
            ..
        } = self.solver;
        let (eos, cells, terms) = (
            settings.scheme.eos,
            self.cells.lines_mut(),
            self.terms.lines_mut(),
        );
        vectorised!(settings.simd, |R| {
            copy_in::<R, _>(state.lines(first, len), const { slots(STATE) }, cells, len);
            history_sums::find_integrands::<R>(
                cells,
                eos,
                coordinates.per_lengths(first, 1.0),
                terms,
                len,
            );
        });
        let Primitive { rho, p, .. } = Primitive::SLOT;
        let geometry = settings.block.geometry;
        let around = INTEGRALS.momentum.x
            + if geometry.is_curved() {
                geometry.azimuth()
            } else {
                1
            };
        for (i, x) in coordinates.centres(0, first[0])[..len].iter().enumerate() {
            let entropy = eos.entropy(cells.line(rho)[i], cells.line(p)[i]);
            terms.line_mut(INTEGRALS.entropy)[i] = terms.line(INTEGRALS.mass)[i] * entropy;
            terms.line_mut(INTEGRALS.angular_momentum)[i] = x * terms.line(around)[i];
        }
    }

    fn integrals(&self, first: [isize; 3], len: usize) -> Integrals {
        let (coordinates, geometry) = (
            &self.solver.coordinates,
            self.solver.settings.block.geometry,
        );
        let sums: [f64; Integrals::COUNT] = std::array::from_fn(|slot| {
            coordinates.integrate(first, &self.terms.lines().line(slot)[..len])
        });
        let (mut integrals, position) = (INTEGRALS.get(&sums, 0), coordinates.position(first));
        match geometry {
            Geometry::Cartesian => integrals.angular_momentum -= position.y * integrals.momentum.x,
            Geometry::Cylindrical => {}
            Geometry::Spherical => integrals.angular_momentum *= position.y.sin(),
        }
        if geometry.is_curved() {
            let along_z = integrals
                .momentum
                .dot(geometry.along_z(position.to_array()).into());
            integrals.momentum = Vec3::new(0.0, 0.0, along_z);
        }
        integrals
    }
}

macro_rules! as_numbers {
    ($($name:ident),*) => {$(
        impl $name {
            /// How many numbers there are.
            pub const LEN: usize = $name::COUNT;

            /// All the numbers, in a fixed order.
            pub fn to_array(self) -> [f64; Self::LEN] {
                let mut numbers = [0.0; Self::LEN];
                $name::SLOT.set(&mut numbers, 0, self);
                numbers
            }

            /// The inverse of `to_array`.
            pub fn from_array(numbers: [f64; Self::LEN]) -> Self {
                $name::SLOT.get(&numbers, 0)
            }
        }
    )*};
}
as_numbers!(Integrals, Extrema);
