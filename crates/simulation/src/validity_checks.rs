//! Notices when a run leaves the range in which the scheme is known to be right.
//!
//! Each kind of warning is a number in every cell, which must stay below 1. `docs/method.md` gives
//! the reasons for the limits.

use rayon::prelude::*;
use splitmhd_core::{EquationOfState, Mode, Solver, State, Vec3};
use splitmhd_grid::{Geometry, Region};

use crate::warnings::Warning;

/// Steps between checks. What they look for lasts much longer.
pub(crate) const CHECK_EVERY: u64 = 16;

/// A front is measured between the cells this far to each side.
const FRONT_REACH: usize = 3;
/// Above this σ, a fast shock that is weak or near the speed of light is too smeared to be heated rightly.
const SMEARED_SIGMA: f64 = 70.0;
/// The most heat that a smeared shock may miss, as a share of the thermal energy.
const MISSED_HEAT_LIMIT: f64 = 0.1;
/// A slower front that compresses by more than this is found as a shock, and heated.
const CAPTURED_COMPRESSION: f64 = 1.3;
/// In a front, ln of the compression is at most this many times the closing rapidity along some axis.
const MOST_OBLIQUE: f64 = 3.0;
/// The least ΔE²/ΔB² of a front, which is about its speed squared.
const FRONT_SPEED_SQUARED: f64 = 0.92;
/// A jump in E² of this many times p heats the plasma around it by about as much again.
const SHARP_JUMP_LIMIT: f64 = 30.0;
/// A jump is sharp if its ΔE² is this many times that of the faces beside it.
const SHARPNESS: f64 = 100.0;
/// A jump that compresses by less than this is where two flows meet, and no shock yet.
const LEAST_COMPRESSION: f64 = 1.05;
/// A flow expands into vacuum where its field's energy and density fall by this factor across a front,
const VACUUM_DROP: f64 = 100.0;
/// and it moves into that front faster than this.
const VACUUM_SPEED: f64 = 0.98;
/// A stream through the centre of a sphere is harmless below this speed, in units of √(p/w).
const CENTRE_MACH: f64 = 0.2;
/// Slower flows cannot be too fast for the grid.
const FAST_LORENTZ: f64 = 5.0;
/// The largest second difference of u across the flow. The false heating of an Alfvén wave is
/// then about a third of p in each period.
const SWERVE_LIMIT: f64 = 0.3;
/// A flow whose speed changes by more than this factor between cells is in a shock.
const STEADY_SPEED: f64 = 1.1;
/// The largest relative error in p that rounding may cause in one conversion.
const ROUNDING_LIMIT: f64 = 0.01;
/// The kernels form cubes of energy densities, so these must lie within this factor of 1.
const LARGEST_SCALE: f64 = 1e80;

/// For each kind of warning, its largest measure above 1 and the cell that has it.
pub(crate) type Findings = [Option<(f64, [usize; 3])>; Warning::ALL.len()];

fn note(findings: &mut Findings, warning: Warning, measure: f64, cell: [usize; 3]) {
    let worst = &mut findings[warning as usize];
    if measure > worst.map_or(1.0, |worst| worst.0) {
        *worst = Some((measure, cell));
    }
}

/// One look at a block.
pub(crate) struct ValidityChecks<'a> {
    pub solver: &'a Solver,
    pub dims: usize,
    pub geometry: Geometry,
    /// Whether the block reaches the centre of a sphere.
    pub has_centre: bool,
    pub eos: EquationOfState,
    pub mode: Mode,
}

impl ValidityChecks<'_> {
    /// What `look` finds in any of the pieces.
    pub fn of_pieces(&self, pieces: Vec<Region>, look: fn(&Self, &Region) -> Findings) -> Findings {
        let each = pieces.into_par_iter().map(|piece| look(self, &piece));
        let mut findings = Findings::default();
        for piece in each.collect::<Vec<_>>() {
            for (warning, worst) in Warning::ALL.into_iter().zip(piece) {
                if let Some((measure, cell)) = worst {
                    note(&mut findings, warning, measure, cell);
                }
            }
        }
        findings
    }

    /// Warnings that only the first state shows.
    pub fn at_start(&self, piece: &Region) -> Findings {
        let mut findings = Findings::default();
        piece.for_each_cell(|cell| {
            for axis in 0..self.dims {
                let line = [-2, -1, 0, 1].map(|distance| {
                    let mut cell = cell.map(|index| index as isize);
                    cell[axis] += distance;
                    cell
                });
                let densities = [line[1], line[2]].map(|cell| self.solver.density(cell));
                if self.mode != Mode::ForceFree && ratio(densities) > LEAST_COMPRESSION {
                    let jump = sharp_jump(
                        line.map(|cell| self.solver.state(cell)),
                        self.geometry.direction(axis),
                    );
                    note(
                        &mut findings,
                        Warning::SharpStart,
                        jump / SHARP_JUMP_LIMIT,
                        cell,
                    );
                }
            }
        });
        findings
    }

    /// Warnings that any state may show.
    pub fn in_course(&self, piece: &Region) -> Findings {
        let mut findings = Findings::default();
        piece.for_each_cell(|cell| {
            let here = cell.map(|index| index as isize);
            let state = self.solver.state(here);
            note(
                &mut findings,
                Warning::Units,
                scale(&state, self.mode),
                cell,
            );
            if self.mode == Mode::ForceFree {
                return;
            }
            let error = rounding_error(&state, self.eos, self.mode);
            note(
                &mut findings,
                Warning::Precision,
                error / ROUNDING_LIMIT,
                cell,
            );
            if cell[0] == 0 && self.has_centre {
                // A flow to or from the centre has no part along θ.
                let mach = state.u.y.abs() * (self.eos.enthalpy_of(&state) / state.p).sqrt();
                note(&mut findings, Warning::Centre, mach / CENTRE_MACH, cell);
            }
            let is_fast = state.u.norm_squared() > FAST_LORENTZ.powi(2) - 1.0;
            let is_tenuous = state.b.norm_squared() > SMEARED_SIGMA * state.rho;
            for axis in 0..self.dims {
                let beside = |distance: usize| {
                    [-1, 1].map(|side| {
                        let mut cell = here;
                        cell[axis] += side * distance as isize;
                        cell
                    })
                };
                let states = |distance| beside(distance).map(|cell| self.solver.state(cell));
                if is_fast {
                    let measure = swerve(state.u, states(1).map(|state| state.u)) / SWERVE_LIMIT;
                    note(&mut findings, Warning::Lorentz, measure, cell);
                }
                if is_fast && state.b.norm_squared() > state.rho {
                    let (ends, normal) = (states(FRONT_REACH), self.geometry.direction(axis));
                    let measure = drop_to_vacuum(ends, normal, self.eos) / VACUUM_DROP;
                    note(&mut findings, Warning::Vacuum, measure, cell);
                }
                // The contrast bounds the heat from above, and spares most cells the full test.
                let contrast = |reach| ratio(beside(reach).map(|cell| self.solver.density(cell)));
                if is_tenuous
                    && shock_heat(&state, contrast(FRONT_REACH) - 1.0, self.eos) > MISSED_HEAT_LIMIT
                    // Only the middle of a front shows its whole strength.
                    && contrast(1).powi(FRONT_REACH as i32) >= contrast(FRONT_REACH)
                {
                    let heat =
                        missed_heat(states(FRONT_REACH), self.geometry.direction(axis), self.eos);
                    note(
                        &mut findings,
                        Warning::FastShock,
                        heat / MISSED_HEAT_LIMIT,
                        cell,
                    );
                }
            }
        });
        findings
    }
}

fn ratio([first, second]: [f64; 2]) -> f64 {
    first.max(second) / first.min(second)
}

/// How far the cell's energy densities lie from 1, in units of the limit.
fn scale(state: &State, mode: Mode) -> f64 {
    let field = state.b.norm_squared();
    let (least, most) = match mode {
        Mode::ForceFree if field == 0.0 => (1.0, 1.0),
        Mode::ForceFree => (field, field),
        _ => (state.rho.min(state.p), field.max(state.rho).max(state.p)),
    };
    most.max(1.0 / least) / LARGEST_SCALE
}

/// The relative error in p from one rounding of the energy that the conversion sees.
fn rounding_error(state: &State, eos: EquationOfState, mode: Mode) -> f64 {
    let lorentz_squared = 1.0 + state.u.norm_squared();
    let field = match mode {
        Mode::Standard => state.b.norm_squared(),
        _ => state.b.norm_squared() * state.u.norm_squared() / lorentz_squared,
    };
    f64::EPSILON * (eos.enthalpy_of(state) * lorentz_squared + field) / state.p
}

/// The second difference of a four-velocity, across its own direction, outside shocks.
fn swerve(u: Vec3, [first, second]: [Vec3; 2]) -> f64 {
    let speed = u.norm();
    if [first, second]
        .iter()
        .any(|other| ratio([other.norm(), speed]) > STEADY_SPEED)
    {
        return 0.0;
    }
    (first + second).cross(u).norm() / speed
}

/// ΔE²/p between the middle two of four cells along `axis`, if they close in and it is sharp.
fn sharp_jump(line: [State; 4], axis: usize) -> f64 {
    let [below, jump, above] = std::array::from_fn(|face| {
        (line[face + 1].electric_field() - line[face].electric_field()).norm_squared()
    });
    let is_compressed = (line[1].velocity() - line[2].velocity()).to_array()[axis] > 0.0;
    if is_compressed && jump > SHARPNESS * below.max(above) {
        jump / line[1].p.max(line[2].p)
    } else {
        0.0
    }
}

/// How many times the field's energy and the density fall between two states along `axis`, if the flow goes that way at
/// nearly the speed of light and its field still has most of the energy. Otherwise 0.
fn drop_to_vacuum([lower, upper]: [State; 2], axis: usize, eos: EquationOfState) -> f64 {
    let drop = |behind: State, ahead: State, direction: f64| {
        let is_headed_there = behind.velocity().to_array()[axis] * direction > VACUUM_SPEED;
        if is_headed_there && behind.field_energy() > eos.plasma_energy(&behind) {
            // A wave into magnetised plasma raises the field's energy too, but the density far less.
            let power = if ahead.field_energy() > eos.plasma_energy(&ahead) {
                1
            } else {
                2
            };
            (behind.field_energy() / ahead.field_energy()).min((behind.rho / ahead.rho).powi(power))
        } else {
            0.0
        }
    };
    drop(lower, upper, 1.0).max(drop(upper, lower, -1.0))
}

/// The heat of a weak fast shock at high σ, w (ln r)³/4, over the thermal energy ahead of it.
fn shock_heat(ahead: &State, log_compression: f64, eos: EquationOfState) -> f64 {
    0.25 * (eos.cold_gamma() - 1.0) * eos.enthalpy_of(ahead) / ahead.p * log_compression.powi(3)
}

/// The [`shock_heat`] of a smeared fast front between two states along `axis`, or 0 if there is none.
fn missed_heat([lower, upper]: [State; 2], axis: usize, eos: EquationOfState) -> f64 {
    let (ahead, behind) = if lower.rho < upper.rho {
        (lower, upper)
    } else {
        (upper, lower)
    };
    let is_compressed = (lower.velocity() - upper.velocity()).to_array()[axis] > 0.0;
    if !is_compressed || eos.sigma(&ahead) <= SMEARED_SIGMA {
        return 0.0;
    }
    // A contact or a slow shock also changes the density, but only a fast wave takes the plasma
    // across the field: a compression by r goes with a relative rapidity of ln r.
    let drift = |state: &State| {
        let v = state.electric_field().cross(state.b) / state.b.norm_squared();
        v / (1.0 - v.norm_squared()).sqrt()
    };
    let (first, second) = (drift(&ahead), drift(&behind));
    let relative = first.norm().hypot(1.0) * second.norm().hypot(1.0) - first.dot(second);
    let compression = (behind.rho / ahead.rho).min(relative.max(1.0).acosh().exp());
    // An Alfvén wave changes the drift too, but not the field in the plasma's frame.
    let field_squared = behind.comoving_field_squared() / ahead.comoving_field_squared();
    let compression = compression.min(field_squared.sqrt());
    // Across a shear layer the drift changes too, but the plasma does not close in.
    let [before, after] = [lower, upper].map(|state| state.velocity().to_array()[axis].atanh());
    let compression = compression.min((MOST_OBLIQUE * (before - after)).exp());
    let electric = upper.electric_field() - lower.electric_field();
    let is_luminal =
        electric.norm_squared() > FRONT_SPEED_SQUARED * (upper.b - lower.b).norm_squared();
    if is_luminal || compression < CAPTURED_COMPRESSION {
        shock_heat(&ahead, compression.ln(), eos)
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plasma at rest in a field along y, and the same behind an electromagnetic wave to the left.
    fn front(b: f64, p: f64, compression: f64) -> [State; 2] {
        let u = Vec3::new(-0.5 * (compression - 1.0 / compression), 0.0, 0.0);
        let field = b * compression * (1.0 + u.norm_squared()).sqrt();
        let behind = State::new(
            compression,
            p * compression.powf(4.0 / 3.0),
            u,
            Vec3::new(0.0, field, 0.0),
        );
        [
            State::new(1.0, p, Vec3::ZERO, Vec3::new(0.0, b, 0.0)),
            behind,
        ]
    }

    #[test]
    fn only_sharp_compressions_with_a_strong_electric_field_spoil_a_start() {
        let is_doubted = |[a, b]: [State; 2]| sharp_jump([a, a, b, b], 0) > SHARP_JUMP_LIMIT;
        let [ahead, behind] = front(100.0, 1.0, 2.6);
        assert!(is_doubted([ahead, behind]) && !is_doubted(front(1.0, 1.0, 2.6)));
        assert!(!is_doubted([behind, ahead]), "a rarefaction");
        let ramp = [1.0, 1.5, 2.0, 2.6].map(|compression| front(100.0, 1.0, compression)[1]);
        assert_eq!(sharp_jump(ramp, 0), 0.0);
    }

    #[test]
    fn only_fronts_that_miss_much_heat_at_high_sigma_are_doubted() {
        let is_doubted =
            |states| missed_heat(states, 0, EquationOfState::default()) > MISSED_HEAT_LIMIT;
        assert!(is_doubted(front(100.0, 1.0, 2.6)) && is_doubted(front(100.0, 1e-3, 1.2)));
        assert!(!is_doubted(front(100.0, 1.0, 1.2)) && !is_doubted(front(5.0, 1.0, 2.6)));
        let [ahead, behind] = front(100.0, 1.0, 2.6);
        assert!(!is_doubted([behind, ahead]), "a rarefaction");
        assert!(
            !is_doubted([
                State {
                    b: Vec3::new(100.0, 0.0, 0.0),
                    ..ahead
                },
                State {
                    b: Vec3::new(100.0, 0.0, 0.0),
                    ..behind
                }
            ]),
            "a slow shock"
        );
    }
}
