//! Checks of the initial state, which name the place of any fault.

use rayon::prelude::*;
use splitmhd_core::{BoundaryKind, State};
use splitmhd_grid::{Grid, Region};

use splitmhd_fields::Field;

use crate::error::{Error, Result};
use crate::job::agree;
use crate::simulation::Simulation;
use crate::words;

/// The divergence is large when its terms cancel no better than this,
const UNCANCELLED_FRACTION: f64 = 0.2;
/// unless it changes B by less than this fraction across the grid.
const NEGLIGIBLE_CHANGE: f64 = 1e-3;
/// A field crosses a wall when its normal part, extrapolated to the wall, exceeds this fraction.
const CROSSING_FRACTION: f64 = 0.05;

pub(crate) fn unphysical(grid: &Grid, cell: [usize; 3], state: &State) -> Error {
    let mut values = Field::state_names(grid.geometry)
        .into_iter()
        .zip(state.to_array());
    let fault = match values.find(|(_, value)| !value.is_finite()) {
        Some((name, value)) => format!("{name} is {value}"),
        None if state.rho <= 0.0 => "rho is not positive".into(),
        None if state.p <= 0.0 => "p is not positive".into(),
        None => "the energy overflows".into(),
    };
    let (place, state) = (words::place(grid, cell), words::state(state));
    Error::input(format!(
        "problem: the initial state is unphysical in {place}: {fault} ({state})"
    ))
}

impl Simulation<'_> {
    /// Refuses a state with an unphysical cell. Collective.
    pub(crate) fn check_cells(&self) -> Result<()> {
        let probe = self.probe();
        let is_sound = |state: State| {
            let energy = probe.eos.plasma_energy(&state) + state.b.norm_squared();
            state.is_physical() && energy.is_finite()
        };
        let first = self.pieces().into_par_iter().find_map_first(|piece| {
            let mut first = None;
            piece.for_each_cell(|cell| {
                if first.is_none() && !is_sound(probe.state(cell)) {
                    first = Some(cell);
                }
            });
            first
        });
        let error = |cell| unphysical(self.grid(), self.block.global(cell), &probe.state(cell));
        agree(self.world, first.map(error).map_or(Ok(()), Err))
    }

    /// Warns of a field through a reflecting wall, whose mirror image has the opposite sign.
    /// Collective.
    pub(crate) fn check_walls(&self) {
        let (probe, sides) = (self.probe(), self.plan.block(self.world.rank()).sides);
        let geometry = self.grid().geometry;
        // For each wall, the sums of the normal field and of the whole.
        let mut sums = [0.0; 12];
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            if sides[axis][side] != BoundaryKind::Reflect {
                continue;
            }
            let mut layer = Region {
                start: [0; 3],
                ..self.block
            };
            (layer.start[axis], layer.cells[axis]) = (side * (layer.cells[axis] - 1), 1);
            let (mut normal, mut strength) = (0.0, 0.0);
            layer.for_each_cell(|cell| {
                let mut inner = cell;
                inner[axis] = cell[axis] + 1 - 2 * side;
                let (b, inner) = (probe.state(cell).b, probe.state(inner).b);
                normal += (b * 1.5 - inner * 0.5).to_array()[geometry.direction(axis)].abs();
                strength += b.norm().max(inner.norm());
            });
            sums[4 * axis + 2 * side..][..2].copy_from_slice(&[normal, strength]);
        }
        let sums = self.world.sum(&sums);
        let crossed = sums
            .chunks(2)
            .enumerate()
            .filter(|(_, sums)| sums[0] > CROSSING_FRACTION * sums[1]);
        let walls: Vec<String> = crossed
            .map(|(wall, _)| {
                format!(
                    "{} {}",
                    ["lower", "upper"][wall % 2],
                    geometry.axes()[wall / 2]
                )
            })
            .collect();
        if !walls.is_empty() {
            log::warn!(
                "the magnetic field crosses the reflecting {} boundary, which reverses the normal \
                 field and so creates a divergence there; a `conductor` or a `mirror` boundary \
                 lets the field through",
                walls.join(" and "),
            );
        }
    }

    /// Warns of a field whose divergence is far above the error of differencing. Collective.
    pub(crate) fn check_divergence(&self) {
        let (probe, grid) = (self.probe(), self.grid());
        let (mut sums, mut largest, mut worst) = ([0.0; 3], 0.0, [0; 3]);
        for piece in self.pieces() {
            piece.for_each_cell(|cell| {
                let global = self.block.global(cell);
                // Ghost cells at the grid's edge need not continue the field smoothly.
                let at_edge = |a: usize| global[a] == 0 || global[a] + 1 == grid.cells[a];
                if (0..grid.dims).any(|axis| at_edge(axis) && !self.plan.periodic[axis]) {
                    return;
                }
                let gradient = probe.gradient(cell);
                let divergence = gradient.divergence().abs();
                sums[0] += divergence;
                sums[1] += gradient.uncancelled_divergence();
                sums[2] += probe.state(cell).b.norm();
                if divergence > largest {
                    (largest, worst) = (divergence, global);
                }
            });
        }
        let sums = self.world.sum(&sums);
        let (divergence, terms, field) = (sums[0], sums[1], sums[2]);
        let change = divergence * grid.size();
        if divergence > UNCANCELLED_FRACTION * terms && change > NEGLIGIBLE_CHANGE * field {
            let peak = self.world.max(largest);
            let place = (largest == peak).then(|| words::place(grid, worst));
            let place = self.world.first_text(place.as_deref()).unwrap_or_default();
            log::warn!(
                "the magnetic field has a large divergence: |div B| reaches {} in {place}",
                words::number(peak)
            );
        }
    }
}
