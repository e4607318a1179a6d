//! The second sweep: from δE around a row to the row's new state.

use splitmhd_simd::{Real, vectorised};

use super::{
    neighbour_rows::NeighbourRows,
    stencil::{ArrayCells, OHMIC_FIELD, RowStencil},
};
use crate::{
    array::{Array, ArrayTile},
    cell_box::shifted,
    context::StepContext,
    kernels::{
        conserved_to_primitive::{NewtonState, evaluate_roots, find_roots},
        copy::{copy_state_in, copy_state_out},
        row::{At, Lines, Row, Slots, TRACERS, WIDTH, vectors},
        sources_and_regions::{Effect, compare},
    },
    physics::{
        perturbation::Perturbation,
        resistivity::{CellFlux, DERIVATIVE, OhmicFlux, OhmicSources, Response, face_flux},
        split::Conserved,
        tracer::MAX_TRACERS,
    },
    record::{Address, Read, Scalar, record},
    report::{Budget, Fault, OhmicDetail},
    stage::{
        repair::{Failure, solve_slowly},
        sources_and_regions::TermScratch,
    },
    variables::{Primitive, STATE, slots},
    vec3::Vec3,
};

record! {
    /// What the sweep notes of a cell.
    pub struct Notes {
        /// As in [`OhmicUpdate`](crate::physics::resistivity::OhmicUpdate).
        heat: Scalar,
        size: Scalar,
        /// The mass that comes in through the grid's edges.
        inflow: Scalar,
    }
}

/// For each axis and side, 1 in the cells of a row whose face there has some property, and else 0.
type FaceMarks = [[[f64; WIDTH]; 2]; 3];

/// The arrays that the sweep reads.
#[derive(Clone, Copy)]
pub struct UpdateInput<'a> {
    pub state: &'a Array<f64>,
    pub field: &'a Array<f64>,
    pub sources: &'a Array<f64>,
    pub detail: &'a Array<f64>,
    pub dt: f64,
}

/// One thread's scratch.
pub struct Updater {
    before: Box<Row>,
    result: Box<Row>,
    newton_states: Box<Row>,
    notes: Box<Row>,
    effects: Box<Row>,
    neighbours: NeighbourRows,
    walls: Box<FaceMarks>,
    edges: Box<FaceMarks>,
    terms: TermScratch,
    pub failures: Vec<Failure>,
}

impl Updater {
    pub const ROWS: usize = 6 + NeighbourRows::ROWS + TermScratch::ROWS;

    pub fn new() -> Self {
        Self {
            before: Row::new(),
            result: Row::new(),
            newton_states: Row::new(),
            notes: Row::new(),
            effects: Row::new(),
            neighbours: NeighbourRows::new(),
            walls: Box::new([[[0.0; _]; _]; _]),
            edges: Box::new([[[0.0; _]; _]; _]),
            terms: TermScratch::new(),
            failures: Vec::new(),
        }
    }

    /// The first fault of a region since this was last called.
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.terms.fault.take()
    }

    /// Writes the row's new state, and returns its budget.
    pub fn update(
        &mut self,
        context: StepContext<'_>,
        input: UpdateInput<'_>,
        row: &RowStencil<'_>,
        output: &mut ArrayTile<'_, f64>,
    ) -> Budget {
        let (scheme, simd, first, len) =
            (&row.settings.scheme, row.settings.simd, row.first, row.len);
        self.mark_faces(row);
        self.neighbours.fill(row, |first, len, lines| {
            vectorised!(simd, |R| for i in vectors::<R>(len) {
                let field = OHMIC_FIELD.get(&ArrayCells::at(input.field, first, i), 0);
                lines.set(
                    Response::SLOT,
                    i,
                    row.fluid(input.state, first, i).response(field),
                );
            });
        });
        vectorised!(simd, |R| {
            copy_state_in::<R>(input.state, first, self.before.lines_mut(), len);
            copy_state_in::<R>(input.state, first, self.result.lines_mut(), len);
            self.advance::<R>(input, row);
        });
        self.convert(row);

        let (result, effects) = (self.result.lines_mut(), self.effects.lines_mut());
        vectorised!(simd, |R| compare::<R>(
            [self.before.lines(), result],
            scheme.eos,
            effects,
            len
        ));
        let total = |densities: &[f64]| context.coordinates.integrate(first, &densities[..len]);
        let mut budget = Budget {
            ohmic_heating: total(input.detail.line(OhmicDetail::SLOT.heating, first, len)),
            // The flux of energy is the momentum, which δE leaves as it is. So any change of the
            // total is truncation error.
            energy_lost: -total(effects.line(Effect::SLOT.energy)),
            mass_boundaries: total(self.notes.lines().line(Notes::SLOT.inflow)),
            ..Budget::default()
        };
        if let Some(regions) = context.terms.holding_regions() {
            budget =
                budget + (self.terms).apply_regions(context, (regions, None), (first, len), result);
        }
        vectorised!(simd, |R| copy_state_out::<R>(
            result,
            scheme.tracers.count,
            output,
            first
        ));
        budget
    }

    fn mark_faces(&mut self, row: &RowStencil<'_>) {
        let block = &row.settings.block;
        for (axis, side) in row.axes().flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let (kind, last) = (
                block.sides[axis][side],
                [0, block.cells[axis] as isize - 1][side],
            );
            let cells = match axis {
                0 => last - row.first[0]..last - row.first[0] + 1,
                _ if row.first[axis] == last => 0..WIDTH as isize,
                _ => 0..0,
            };
            for (marks, applies) in [
                (&mut self.walls, kind.is_wall()),
                (&mut self.edges, kind.ends_the_grid()),
            ] {
                marks[axis][side].fill(0.0);
                let marked = marks[axis][side].get_mut(cells.start as usize..cells.end as usize);
                marked
                    .into_iter()
                    .for_each(|marked| marked.fill(applies.into()));
            }
        }
    }

    /// Writes the new B and tracers, and sets up the conversion.
    #[inline(always)]
    fn advance<R: Real>(&mut self, input: UpdateInput<'_>, row: &RowStencil<'_>) {
        let (scheme, stencils) = (&row.settings.scheme, self.neighbours.stencils());
        for i in vectors::<R>(row.len) {
            let zero = R::splat(0.0);
            let mut sums = Outflows {
                flux: OhmicFlux {
                    mass: zero,
                    energy: zero,
                    momentum: Vec3::zero(),
                },
                through_edges: zero,
                tracers: [zero; MAX_TRACERS],
            };
            let mut slopes = [Vec3::zero(); 3];
            for axis in row.axes() {
                let ([a, b, _, d, e], field) = (stencils[axis], Response::SLOT.field);
                let (near, far) = (
                    d.get(field, i) - b.get(field, i),
                    e.get(field, i) - a.get(field, i),
                );
                slopes[axis] = near.mul_add(R::splat(DERIVATIVE[0]), far * R::splat(DERIVATIVE[1]))
                    * row.metrics[axis].per_width.at(i);
                self.add_outflows(input.state, (row, axis, i), &stencils[axis], &mut sums);
            }
            let fluid = row.fluid(input.state, row.first, i);
            let own = self.neighbours.own().get(Response::SLOT, i);
            if row.curvature.geometry.is_curved() {
                sums.flux.momentum =
                    sums.flux.momentum - row.curvature.at(i, 1.0).force(own.stress(), own.pressure);
            }
            let sources = OhmicSources::SLOT.get(&row.beside(input.sources, i, 0, 0), 0);
            let update = fluid.advanced(
                sources,
                &row.gradient(i, own.field, slopes),
                sums.flux,
                input.dt,
            );

            let heated =
                fluid.lorentz * fluid.lorentz * update.heat.max(zero) * scheme.eos.cold_gamma();
            let (newton_states, result) = (self.newton_states.lines_mut(), self.result.lines_mut());
            newton_states.set(NewtonState::SLOT.conversion, i, update.conversion);
            newton_states.set(NewtonState::SLOT.root, i, fluid.inertia + heated);
            result.set(Primitive::SLOT.b0, i, update.conversion.b);
            let notes = Notes {
                heat: update.heat,
                size: update.size,
                inflow: sums.through_edges * -input.dt,
            };
            self.notes.lines_mut().set(Notes::SLOT, i, notes);
            let mass = update.conversion.equation.mass;
            for (slot, outflow) in (TRACERS..).zip(&sums.tracers[..scheme.tracers.count]) {
                let change = (*outflow * input.dt / mass).only_where(mass.exceeds(zero));
                result.set(slot, i, result.get(slot, i) - change);
            }
        }
    }

    /// Adds the fluxes through the two faces along an axis. `stencil` has each cell's [`Response`].
    #[inline(always)]
    fn add_outflows<R: Real>(
        &self,
        state: &Array<f64>,
        (row, axis, i): (&RowStencil<'_>, usize, At<R>),
        stencil: &[&Lines; 5],
        sums: &mut Outflows<R>,
    ) {
        const SLOT: Perturbation<usize> = Conserved::SLOT.plasma;
        let zero = R::splat(0.0);
        let mut cells = [CellFlux {
            flux: sums.flux,
            mass: zero,
            inertia: zero,
        }; 5];
        for (cell, lines) in cells.iter_mut().zip(stencil) {
            *cell = lines.get(Response::SLOT, i).flux(row.normal(axis));
        }
        let metric = &row.metrics[axis];
        for (side, outwards) in [(0, -1), (1, 1)] {
            let flux = face_flux([
                &cells[side],
                &cells[side + 1],
                &cells[side + 2],
                &cells[side + 3],
            ]) * R::splat(outwards as f64);
            let passes = R::splat(1.0) - R::load(&self.walls[axis][side][i.cell..]);
            let weight = metric.weights_of(SLOT.mass)[side].at(i) * passes;
            let mass = flux.mass * weight;
            let momentum = Vec3::new(
                flux.momentum.x * metric.weights_of(SLOT.momentum.x)[side].at(i),
                flux.momentum.y * metric.weights_of(SLOT.momentum.y)[side].at(i),
                flux.momentum.z * metric.weights_of(SLOT.momentum.z)[side].at(i),
            );
            sums.flux = sums.flux
                + OhmicFlux {
                    mass,
                    energy: flux.energy * weight,
                    momentum,
                };
            sums.through_edges =
                sums.through_edges + mass * R::load(&self.edges[axis][side][i.cell..]);

            // Mass that leaves has the cell's own concentration, and so does not change it.
            let (own, other) = (
                row.beside(state, i, axis, 0),
                row.beside(state, i, axis, outwards),
            );
            for (variable, sum) in (STATE.len()..state.strides.variables).zip(&mut sums.tracers) {
                let (own, other): (R, R) = (own.read(variable), other.read(variable));
                *sum = mass.min(zero).mul_add(other - own, *sum);
            }
        }
    }

    /// Finds the plasma of the result. A cell that nothing has changed keeps its bits.
    fn convert(&mut self, row: &RowStencil<'_>) {
        let (settings, len) = (row.settings, row.len);
        let (eos, newton_states, notes) = (
            settings.scheme.eos,
            self.newton_states.lines_mut(),
            self.notes.lines(),
        );
        let (before, result) = (self.before.lines(), self.result.lines_mut());
        let mut unsolved = vectorised!(settings.simd, |R| {
            find_roots::<R>(eos, newton_states, len);
            evaluate_roots::<R>(newton_states, eos, result, len)
        });
        while unsolved != 0 {
            let i = At::<f64>::new(unsolved.trailing_zeros() as usize);
            unsolved &= unsolved - 1;
            let Notes { heat, size, .. } = notes.get(Notes::SLOT, i);
            if (size >= f64::MIN_POSITIVE || size.is_nan())
                && let Some(is_finite) = solve_slowly(settings, newton_states, before, result, i)
            {
                self.failures.push(Failure {
                    cell: shifted(row.first, 0, i.cell as isize),
                    is_finite,
                });
                let Primitive { rho, p, .. } = result.get(Primitive::SLOT, i);
                let enthalpy = eos.enthalpy(rho, p) + eos.cold_gamma() * heat.max(0.0);
                result.set(Primitive::SLOT.p, i, eos.pressure(enthalpy, rho).max(p));
            }
        }
        vectorised!(settings.simd, |R| restore_unchanged::<R>(
            before, notes, result, len
        ));
    }
}

/// What flows out of a cell, per unit of volume and time.
struct Outflows<R> {
    flux: OhmicFlux<R>,
    /// The part of the mass that leaves the grid.
    through_edges: R,
    /// The fall of each concentration, times the mass.
    tracers: [R; MAX_TRACERS],
}

#[inline(always)]
fn restore_unchanged<R: Real>(before: &Lines, notes: &Lines, result: &mut Lines, len: usize) {
    for i in vectors::<R>(len) {
        let is_unchanged = R::splat(f64::MIN_POSITIVE).exceeds(notes.get(Notes::SLOT.size, i));
        for slot in const { slots(STATE) } {
            result.set(
                slot,
                i,
                R::select(is_unchanged, before.get(slot, i), result.get(slot, i)),
            );
        }
    }
}
