//! The fields that particles feel, at one time.
//!
//! The electric field is never interpolated. It is formed at the particle, as B × v plus the Ohmic
//! field, so that it has no false part along B and stays below B.

use rayon::prelude::*;
use splitmhd_core::{Halo, Solver, State, Vec3};

use crate::mesh::{MARGIN, Mesh};

/// Fields on the nodes of a [`Mesh`].
#[derive(Default)]
pub struct Fields {
    /// The plasma's three-velocity.
    pub(crate) flow: Vec<Vec3>,
    /// Empty if only markers need these fields.
    pub(crate) magnetic: Vec<Vec3>,
    /// δE in the step that has just ended. Empty too without a resistivity.
    pub(crate) ohmic: Vec<[f64; 3]>,
}

/// The fields at one position.
pub struct LocalField {
    /// The plasma's three-velocity.
    pub v: Vec3,
    /// The magnetic field.
    pub b: Vec3,
    /// The electric field.
    pub e: Vec3,
}

impl Fields {
    /// The memory that one node takes at most, for the two times of a step.
    pub fn bytes_per_node(has_charges: bool, is_resistive: bool) -> usize {
        2 * size_of::<Vec3>() * (1 + usize::from(has_charges) * (1 + usize::from(is_resistive)))
    }

    /// Takes the solver's flow at `time`, and for charges its fields. All ranks call this together.
    pub fn capture(
        &mut self,
        mesh: &Mesh,
        time: f64,
        has_charges: bool,
        solver: &mut Solver,
        halo: &mut dyn Halo,
    ) {
        solver.fill_corners(time, MARGIN, halo);
        let first_of = |name| {
            State::NAMES
                .iter()
                .position(|&known| known == name)
                .expect("a variable")
        };
        capture_vector(mesh, solver, first_of("ux"), &mut self.flow, |[x, y, z]| {
            Vec3::new(x, y, z) * (1.0 + x * x + y * y + z * z).sqrt().recip()
        });
        if has_charges {
            capture_vector(mesh, solver, first_of("bx"), &mut self.magnetic, Vec3::from);
        }
        if let Some(ohmic) = has_charges.then(|| solver.ohmic_field()).flatten() {
            let row = |[_, j, k]: [usize; 3], row: &mut [[f64; 3]]| {
                row.copy_from_slice(&ohmic[(k * mesh.cells[1] + j) * row.len()..][..row.len()]);
            };
            mesh.spread(&mut self.ohmic, row, (solver, halo));
        }
    }

    /// The plasma's three-velocity at a position.
    #[inline(always)]
    pub fn flow_at(&self, mesh: &Mesh, position: [f64; 3]) -> Vec3 {
        mesh.interpolate(&self.flow, position)
    }

    /// The fields at a position, if they were captured for charges.
    pub fn at(&self, mesh: &Mesh, position: [f64; 3]) -> LocalField {
        let (v, b) = (
            self.flow_at(mesh, position),
            mesh.interpolate(&self.magnetic, position),
        );
        let ohmic = match self.ohmic.is_empty() {
            true => Vec3::ZERO,
            false => mesh.interpolate_with(|node| Vec3::from(self.ohmic[node]), position),
        };
        LocalField {
            v,
            b,
            e: b.cross(v) + ohmic,
        }
    }
}

/// Fills `values` with a function of three of the solver's variables, from `variable` on.
fn capture_vector(
    mesh: &Mesh,
    solver: &Solver,
    variable: usize,
    values: &mut Vec<Vec3>,
    convert: impl Fn([f64; 3]) -> Vec3 + Sync,
) {
    let ([width, height, _], start) = (mesh.shape, mesh.interior().start);
    values.resize(mesh.count(), Vec3::ZERO);
    let rows = values
        .par_chunks_mut(width)
        .with_min_len(4096 / width + 1)
        .enumerate();
    rows.for_each(|(row, values)| {
        let node = [0, row % height, row / height];
        let first = [0, 1, 2].map(|axis| node[axis] as isize - start[axis] as isize);
        let [x, y, z] = [0, 1, 2].map(|part| solver.line(variable + part, first, width));
        for (i, value) in values.iter_mut().enumerate() {
            *value = convert([x[i], y[i], z[i]]);
        }
    });
}
