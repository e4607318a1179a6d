//! The first sweep: from a row's state to its current, its η and its δE.

use splitmhd_simd::{Real, vectorised};

use super::{
    neighbour_rows::NeighbourRows,
    stencil::{REACH, RowStencil},
};
use crate::{
    array::{Array, ArrayTile},
    cell_box::interior_cell,
    context::StepContext,
    kernels::{
        copy::{copy_out, copy_state_in},
        row::{Lines, Row, Slots, assert_fits, vectors},
    },
    physics::resistivity::{Current, DERIVATIVE, Fluid, FluidGradients, OhmicSources},
    problem_terms::{CellRow, Resistivity},
    record::{Scalar, record},
    report::{Fault, OhmicDetail, StepReport, keep_first_cell},
    vec3::Vec3,
};

/// A law is also tried at this multiple of the current, to find how steeply ηj rises.
const LARGER_CURRENT: f64 = 1.25;

record! {
    /// What the sweep finds for a cell.
    pub struct Findings {
        current: Current,
        /// What the law gives.
        eta: Scalar,
        /// γ Σ 1/Δx². A step is stable if its length times η times this is at most 1.
        stiffness: Scalar,
        field: Vec3,
        sources: OhmicSources,
        detail: OhmicDetail,
    }
}
const SLOT: Findings<usize> = Findings::SLOT;
const _: () = assert_fits(Findings::COUNT);

record! {
    /// The parts of a [`Fluid`] that are differenced.
    pub struct Differenced {
        p: Scalar,
        v: Vec3,
        b: Vec3,
        e: Vec3,
    }
}

/// What the sweep writes, in one tile.
pub struct OhmsLawOutput<'a> {
    pub field: ArrayTile<'a, f64>,
    pub sources: ArrayTile<'a, f64>,
    pub detail: ArrayTile<'a, f64>,
}

/// One thread's scratch.
pub struct OhmsLaw {
    cells: Box<Row>,
    findings: Box<Row>,
    neighbours: NeighbourRows,
}

impl OhmsLaw {
    pub const ROWS: usize = 2 + NeighbourRows::ROWS;

    pub fn new() -> Self {
        Self {
            cells: Row::new(),
            findings: Row::new(),
            neighbours: NeighbourRows::new(),
        }
    }

    /// Evaluates the current and the `law` in a row. After a fault, the row has no resistivity.
    pub fn evaluate(
        &mut self,
        context: StepContext<'_>,
        (law, state): (&dyn Resistivity, &Array<f64>),
        row: &RowStencil<'_>,
        report: &mut StepReport,
    ) {
        let (simd, len, findings) = (context.settings.simd, row.len, self.findings.lines_mut());
        self.neighbours.fill(row, |first, len, lines| {
            vectorised!(simd, |R| for i in vectors::<R>(len) {
                let Fluid { p, v, b, e, .. } = row.fluid(state, first, i);
                lines.set(Differenced::SLOT, i, Differenced { p, v, b, e });
            });
        });
        vectorised!(simd, |R| {
            copy_state_in::<R>(state, row.first, self.cells.lines_mut(), len);
            find_current::<R>(row, state, &self.neighbours, findings);
        });
        let cells = CellRow::new(
            context.coordinates,
            row.first,
            len,
            context.time,
            self.cells.lines_mut(),
        );
        let (currents, etas) = (
            *findings.line(SLOT.current.size),
            findings.line_mut(SLOT.eta),
        );
        if let Err(fault) = law.evaluate(&cells, &currents[..len], &mut etas[..len]) {
            Fault::keep_first(&mut report.first_fault, Some(fault));
            etas.fill(0.0);
        }
    }

    /// The largest γ Σ 1/Δx² times η in the row that was evaluated. Where η rises with the current,
    /// d(ηj)/dj takes its place.
    pub fn diffusion_rate(
        &mut self,
        context: StepContext<'_>,
        law: &dyn Resistivity,
        row: &RowStencil<'_>,
    ) -> f64 {
        let (len, findings) = (row.len, self.findings.lines());
        let cells = CellRow::new(
            context.coordinates,
            row.first,
            len,
            context.time,
            self.cells.lines_mut(),
        );
        let currents = findings
            .line(SLOT.current.size)
            .map(|size| size * LARGER_CURRENT);
        let (etas, mut larger) = (findings.line(SLOT.eta), currents);
        if law
            .evaluate(&cells, &currents[..len], &mut larger[..len])
            .is_err()
        {
            larger = *etas;
        }
        let rate = |i: usize| {
            let rise = (larger[i] - etas[i]).max(0.0) * (LARGER_CURRENT / (LARGER_CURRENT - 1.0));
            (etas[i] + rise) * findings.line(SLOT.stiffness)[i]
        };
        (0..len).map(rate).fold(0.0, f64::max)
    }

    /// Writes δE for a step of length `dt` in the row that was evaluated.
    pub fn store(
        &mut self,
        state: &Array<f64>,
        row: &RowStencil<'_>,
        dt: f64,
        output: &mut OhmsLawOutput<'_>,
        report: &mut StepReport,
    ) {
        let (first, findings) = (row.first, self.findings.lines_mut());
        vectorised!(row.settings.simd, |R| {
            let capped = find_field::<R>(row, state, dt, findings);
            keep_first_cell(&mut report.capped, capped.map(|i| interior_cell(first, i)));
            copy_out::<R, _>(
                findings,
                SLOT.field.to_array(),
                output.field.lines_mut(first),
            );
            copy_out::<R, _>(
                findings,
                SLOT.sources.slots(),
                output.sources.lines_mut(first),
            );
            copy_out::<R, _>(
                findings,
                SLOT.detail.slots(),
                output.detail.lines_mut(first),
            );
        });
    }
}

#[inline(always)]
fn find_current<R: Real>(
    row: &RowStencil<'_>,
    state: &Array<f64>,
    neighbours: &NeighbourRows,
    findings: &mut Lines,
) {
    let stencils = neighbours.stencils();
    for i in vectors::<R>(row.len) {
        let [mut v, mut b, mut e] = [[Vec3::zero(); 3]; 3];
        let (mut p, mut per_area) = (Vec3::zero(), R::splat(0.0));
        for axis in row.axes() {
            let per_width = row.metrics[axis].per_width.at(i);
            per_area = per_width.mul_add(per_width, per_area);
            for (distance, weight) in (1..).zip(DERIVATIVE) {
                // E is differenced as a whole, so that sums by parts conserve energy and momentum.
                let (below, above) = (
                    stencils[axis][REACH - distance].get(Differenced::SLOT, i),
                    stencils[axis][REACH + distance].get(Differenced::SLOT, i),
                );
                let weight = per_width * weight;
                p = row.normal(axis).mul_add((above.p - below.p) * weight, p);
                v[axis] = (above.v - below.v).mul_add(weight, v[axis]);
                b[axis] = (above.b - below.b).mul_add(weight, b[axis]);
                e[axis] = (above.e - below.e).mul_add(weight, e[axis]);
            }
        }
        let fluid = row.fluid(state, row.first, i);
        let gradients = FluidGradients {
            p,
            v: row.gradient(i, fluid.v, v),
            b: row.gradient(i, fluid.b, b),
            e: row.gradient(i, fluid.e, e),
        };
        findings.set(SLOT.current, i, fluid.current(&gradients));
        findings.set(SLOT.stiffness, i, fluid.lorentz * per_area);
    }
}

/// Returns the first cell whose η had to be capped to keep the step stable.
#[inline(always)]
fn find_field<R: Real>(
    row: &RowStencil<'_>,
    state: &Array<f64>,
    dt: f64,
    findings: &mut Lines,
) -> Option<usize> {
    let mut capped = 0_u128;
    for i in vectors::<R>(row.len) {
        let (
            fluid,
            Findings {
                current,
                eta,
                stiffness,
                ..
            },
        ) = (row.fluid(state, row.first, i), findings.get(SLOT, i));
        let most = (stiffness * dt).recip();
        capped |= u128::from(R::bits(eta.exceeds(most))) << i.cell;
        let resistivity = eta.min(most);
        let acting = resistivity * fluid.recoil_factor(&current, resistivity, dt);
        let (field, sources) = fluid.ohmic_field(&current, acting);
        let heating = acting * dt * (current.size * current.size) / fluid.lorentz;
        findings.set(SLOT.field, i, field);
        findings.set(SLOT.sources, i, sources);
        findings.set(
            SLOT.detail,
            i,
            OhmicDetail {
                resistivity,
                heating,
            },
        );
    }
    Some(capped.trailing_zeros() as usize).filter(|&i| i < row.len)
}
