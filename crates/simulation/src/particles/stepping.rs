//! Starting a run's particles, and taking them through each step.

use std::path::Path;

use rayon::prelude::*;
use splitmhd_core::Vec3;
use splitmhd_particles::{LocalField, Mesh, Particle, migrate, move_markers, push_charges};

use super::species::{Particles, Population};
use crate::error::Result;
use crate::job::Job;
use crate::simulation::Simulation;
use crate::validity_checks::Findings;
use crate::warnings::Warning;
use crate::words;

/// Steps between two sortings by position, which keep neighbours' fields in the cache.
const SORT_EVERY: u64 = 128;
/// Steps between two looks at the gyroradii, which make all ranks wait for each other.
const LOOK_EVERY: u64 = 256;

/// A charge's gyroradius in the plasma's frame.
fn gyroradius(
    particle: &Particle,
    LocalField { v, b, .. }: LocalField,
    charge_to_mass: f64,
) -> f64 {
    let (u, boost) = (
        Vec3::from(particle.u),
        (1.0 - v.norm_squared()).sqrt().recip(),
    );
    let lorentz = boost * (particle.lorentz() - v.dot(u));
    let field_squared = b.norm_squared() / (boost * boost) + v.dot(b).powi(2);
    let along = u.dot(b) / boost - v.dot(b) * lorentz;
    let across_squared = lorentz * lorentz - 1.0 - along * along / field_squared;
    (across_squared.max(0.0) / field_squared).sqrt() / charge_to_mass.abs()
}

impl Simulation<'_> {
    /// Reads the species that a `checkpoint` has, and starts the others. Collective.
    pub(crate) fn begin_particles(&mut self, job: &Job, checkpoint: Option<&Path>) -> Result<()> {
        if self.plan.species.is_empty() {
            return Ok(());
        }
        let mesh = Mesh::new(
            self.grid(),
            self.block.start,
            &self.plan.block(self.world.rank()),
        );
        let (mut populations, mut new) = (Vec::new(), Vec::new());
        for (number, species) in self.plan.species.iter().enumerate() {
            let stored = checkpoint
                .map(|path| self.read_population(job, path, species))
                .transpose()?;
            populations.push(match stored.flatten() {
                Some(population) => population,
                None => {
                    if checkpoint.is_some() {
                        log::info!(
                            "the species {} is new, and starts at t = {}",
                            species.name,
                            words::number(self.time())
                        );
                    }
                    new.extend(species.charge.map(|_| number));
                    Population {
                        members: self.seed(job, species)?,
                        left: 0,
                    }
                }
            });
        }
        self.particles = Some(Particles {
            mesh,
            populations,
            fields: Default::default(),
        });
        self.capture_fields();
        new.iter().for_each(|&number| self.set_in_motion(number));
        if !new.is_empty() {
            self.look_at_gyroradii();
        }
        Ok(())
    }

    /// Makes the present fields the first of the two, and the former ones the second.
    fn capture_fields(&mut self) {
        let Some(Particles { mesh, fields, .. }) = &mut self.particles else {
            return;
        };
        fields.swap(0, 1);
        let time = self.clock.time_of(self.clock.step);
        fields[0].capture(
            mesh,
            time,
            self.plan.particles_need_b,
            &mut self.solver,
            &mut self.halo,
        );
    }

    /// Takes the particles through the step of length `dt` that the fields have just taken. Returns
    /// the cell of a charge that had too few sub-steps. Collective.
    pub(crate) fn advance_particles(&mut self, dt: f64) -> Option<[usize; 3]> {
        self.capture_fields();
        let Particles {
            mesh,
            populations,
            fields: [after, before],
        } = self.particles.as_mut()?;
        let mut denied = None;
        for (species, Population { members, left }) in self.plan.species.iter().zip(populations) {
            match species.charge {
                None => move_markers(members, mesh, [before, after], dt),
                Some(charge) => {
                    denied =
                        push_charges(members, (charge, self.plan.simd), mesh, [before, after], dt)
                            .or(denied)
                }
            }
            *left += migrate(members, mesh, &mut self.solver, &mut self.halo);
            if self.clock.step.is_multiple_of(SORT_EVERY) {
                members.par_sort_by_cached_key(|member| mesh.node_below(member.position));
            }
        }
        let denied = denied.map(|position| mesh.cell_at(position));
        if self.clock.step.is_multiple_of(LOOK_EVERY) {
            self.look_at_gyroradii();
        }
        denied
    }

    /// Warns if most charges of a species gyrate within less than a cell. Collective.
    fn look_at_gyroradii(&mut self) {
        for number in 0..self.plan.species.len() {
            let is_raised = self.totals.warnings.of(Warning::Gyroradius).is_some();
            let (Some(charge), Some(particles), false) =
                (self.plan.species[number].charge, &self.particles, is_raised)
            else {
                continue;
            };
            let (mesh, members) = (&particles.mesh, self.members(number));
            let is_small = |member: &&Particle| {
                let side = self
                    .solver
                    .coordinates()
                    .shortest_side(mesh.cell_at(member.position).map(|i| i as isize));
                gyroradius(
                    member,
                    particles.fields[0].at(mesh, member.position),
                    charge.charge_to_mass,
                ) < side
            };
            let small = members.par_iter().filter(is_small).count();
            let counts = self.world.sum(&[small as u64, members.len() as u64]);
            if 2 * counts[0] > counts[1] {
                let first = members
                    .par_iter()
                    .filter(is_small)
                    .min_by_key(|member| member.id);
                let mut findings = Findings::default();
                findings[Warning::Gyroradius as usize] = first
                    .map(|member| (1.0 / (1 + member.id) as f64, mesh.cell_at(member.position)));
                self.raise_warnings(findings, self.clock, None);
            }
        }
    }
}
