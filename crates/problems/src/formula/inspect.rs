//! Looks over a formula's values on the grid before any work is done.

use splitmhd_core::Vec3;
use splitmhd_fields::central_gradient;
use splitmhd_formula::FormulaError;
use splitmhd_grid::Grid;

use super::error::Fault;
use super::problem::{FormulaProblem, Values};
use crate::context::Context;

/// Larger grids are sampled, to keep the inspection under a second.
const MAX_SAMPLES: usize = 1 << 18;
/// The share of the terms of div B that may fail to cancel without a warning.
const DIVERGENCE_TOLERANCE: f64 = 0.2;
/// A divergence that changes B by less than this fraction across the box is harmless.
const NEGLIGIBLE_CHANGE: f64 = 1e-3;

/// Sums over the sampled cells.
#[derive(Default)]
struct Divergence {
    total: f64,
    terms: f64,
    field: f64,
    largest: f64,
    largest_at: Vec3,
}

impl FormulaProblem {
    /// Refuses unphysical cells, and returns warnings about what is merely suspect.
    pub fn inspect(&self, context: &Context) -> Result<Vec<String>, FormulaError> {
        let (grid, mut divergence) = (&context.grid, Divergence::default());
        for cell in samples(grid.cells) {
            let cell = cell.map(|index| index as isize);
            let centre = grid.position(cell).into();
            let values = self.values_at(centre, 0.0);
            self.check(&values, centre, grid)?;
            self.add_divergence(&mut divergence, values.b, grid, cell);
        }

        let unused = self.unused.iter();
        let mut warnings: Vec<String> = unused
            .map(|name| format!("problem.constants.{name} is never used"))
            .collect();
        if divergence.total > DIVERGENCE_TOLERANCE * divergence.terms
            && divergence.total * grid.size() > NEGLIGIBLE_CHANGE * divergence.field
        {
            let advice = if self.has_potential {
                "the grid does not resolve the potential, or it varies along a missing axis"
            } else {
                "a vector potential `a` in place of `b` avoids this"
            };
            warnings.push(format!(
                "the magnetic field has a large divergence: |div B| reaches {:.3e} at {}; {advice}",
                divergence.largest,
                place(divergence.largest_at, grid),
            ));
        }
        Ok(warnings)
    }

    fn check(&self, values: &Values, position: Vec3, grid: &Grid) -> Result<(), FormulaError> {
        let (motion, field) = (values.motion.norm(), values.b.norm());
        let is_positive = |value: f64| value > 0.0 && value.is_finite();
        let (key, quantity, value, requirement) = if !is_positive(values.rho) {
            ("rho", "rho", values.rho, "positive and finite")
        } else if !is_positive(values.p) {
            ("p", "p", values.p, "positive and finite")
        } else if self.has_four_velocity && !motion.is_finite() {
            ("u", "|u|", motion, "finite")
        } else if !self.has_four_velocity && !(0.0..1.0).contains(&motion) {
            ("v", "|v|", motion, "below 1, the speed of light")
        } else if !field.is_finite() {
            let key = if self.has_potential { "a" } else { "b" };
            (key, "|B|", field, "finite")
        } else {
            return Ok(());
        };
        let fault = Fault::Unphysical {
            quantity,
            value: value as f32,
            position: place(position, grid),
            requirement,
        };
        Err(fault.at(key))
    }

    /// Differences across the cell, unlike exact derivatives, also see a jump in the normal field.
    fn add_divergence(&self, sums: &mut Divergence, b: Vec3, grid: &Grid, cell: [isize; 3]) {
        let centre = grid.position(cell);
        let gradient = central_gradient(grid, centre, b, |axis| {
            let neighbours = [-1, 1].map(|offset| {
                let mut neighbour = centre;
                neighbour[axis] = grid.centre(axis, cell[axis] + offset);
                self.field_at(neighbour.into())
            });
            (neighbours, grid.span(axis, cell[axis]).recip())
        });
        let (divergence, terms) = (gradient.divergence(), gradient.uncancelled_divergence());
        // A formula need not be defined beyond the edge of the grid.
        if terms.is_finite() {
            sums.total += divergence.abs();
            sums.terms += terms;
            sums.field += b.norm();
            if divergence.abs() > sums.largest {
                (sums.largest, sums.largest_at) = (divergence.abs(), centre.into());
            }
        }
    }
}

/// Every cell of a small grid, or a low-discrepancy sample that meets every row and column.
fn samples(cells: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    const STEPS: [f64; 3] = [0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902];
    let [nx, ny, nz] = cells;
    let total = nx.saturating_mul(ny).saturating_mul(nz);
    (0..total.min(MAX_SAMPLES)).map(move |n| {
        if total <= MAX_SAMPLES {
            [n % nx, n / nx % ny, n / (nx * ny)]
        } else {
            [0, 1, 2].map(|axis| ((n as f64 * STEPS[axis]).fract() * cells[axis] as f64) as usize)
        }
    })
}

/// As in "x = 0.5, y = -1".
fn place(position: Vec3, grid: &Grid) -> String {
    let coordinates = grid.axes().into_iter().zip(position.to_array());
    let coordinates = coordinates.map(|(name, x)| format!("{name} = {}", x as f32));
    coordinates.collect::<Vec<_>>().join(", ")
}
