//! The values of fields and formulas at particles.

use splitmhd_core::Vec3;
use splitmhd_fields::{Field, ParticleFormula, ParticleQuantity};
use splitmhd_particles::Particle;

use crate::probe::Probe;
use crate::simulation::Simulation;

impl Simulation<'_> {
    /// This rank's particles of the species with this place in the plan.
    pub fn members(&self, species: usize) -> &[Particle] {
        self.particles
            .as_ref()
            .map_or(&[], |particles| &particles.populations[species].members)
    }

    /// A field at some `positions` in this rank's block. Collective.
    pub(super) fn interpolated(&mut self, field: Field, positions: &[[f64; 3]]) -> Vec<f64> {
        let (mut own, mut nodes) = (vec![0.0; self.block.count()], Vec::new());
        let (probe, [width, height, _]) = (
            Probe::new(&self.solver, &self.plan, self.clock.time),
            self.block.cells,
        );
        for (row, values) in own.chunks_mut(width).enumerate() {
            probe.row(field, [0, row % height, row / height], values);
        }
        let mesh = &self.particles.as_ref().expect("a run with particles").mesh;
        let row = |[_, j, k]: [usize; 3], row: &mut [f64]| {
            row.copy_from_slice(&own[(k * height + j) * width..][..width])
        };
        mesh.spread(&mut nodes, row, (&mut self.solver, &mut self.halo));
        positions
            .iter()
            .map(|&position| mesh.interpolate(&nodes, position))
            .collect()
    }

    /// A quantity at each of this rank's particles of a species. Collective.
    pub(crate) fn at_particles(&mut self, species: usize, quantity: ParticleQuantity) -> Vec<f64> {
        use Field::*;
        let (members, is_charged) = (
            self.members(species).iter(),
            self.plan.species[species].charge.is_some(),
        );
        let field = match quantity {
            ParticleQuantity::Own(place) => {
                return members.map(|member| member.to_array()[place]).collect();
            }
            ParticleQuantity::Field(field) => field,
        };
        let particles = self.particles.as_ref().expect("a run with particles");
        let (mesh, fields) = (&particles.mesh, &particles.fields[0]);
        // A particle records the very fields that move it.
        let four_velocity = |member: &Particle| match is_charged {
            true => Vec3::from(member.u),
            false => {
                let v = fields.flow_at(mesh, member.position);
                v / (1.0 - v.norm_squared()).sqrt()
            }
        };
        let part_of = |vector: [Field; 3]| vector.iter().position(|&part| part == field);
        if let Some(part) = part_of([Ux, Uy, Uz]) {
            members
                .map(|member| four_velocity(member).to_array()[part])
                .collect()
        } else if let Some(part) = part_of([Vx, Vy, Vz]) {
            members
                .map(four_velocity)
                .map(|u| u.to_array()[part] / u.norm().hypot(1.0))
                .collect()
        } else if field == Lorentz {
            members
                .map(|member| (1.0 + four_velocity(member).norm_squared()).sqrt())
                .collect()
        } else if let Some(part) = part_of([Bx, By, Bz]) {
            members
                .map(|member| fields.at(mesh, member.position).b.to_array()[part])
                .collect()
        } else if let Some(part) = part_of([Ex, Ey, Ez]) {
            members
                .map(|member| fields.at(mesh, member.position).e.to_array()[part])
                .collect()
        } else {
            let positions = Vec::from_iter(members.map(|member| member.position));
            self.interpolated(field, &positions)
        }
    }

    /// A formula at each of this rank's particles of a species. Collective.
    pub(crate) fn formula_at_particles(
        &mut self,
        species: usize,
        formula: &ParticleFormula,
    ) -> Vec<f64> {
        let columns: Vec<_> = formula
            .reads()
            .map(|quantity| self.at_particles(species, quantity))
            .collect();
        formula.evaluate(self.time(), self.members(species).len(), &columns)
    }
}
