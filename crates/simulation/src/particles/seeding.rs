//! Placing a new species.
//!
//! The cells, in the order of the whole grid, divide a line in proportion to their weights. Particle
//! k of N lies at a random place in the line's k-th N-th. Weights are whole numbers, so every
//! layout of ranks finds the same places, and each rank makes only its own particles.

use splitmhd_core::Vec3;
use splitmhd_fields::Field;
use splitmhd_grid::Region;
use splitmhd_particles::{Dice, Particle};

use super::species::Species;
use crate::error::{Error, Result};
use crate::job::{Job, agree};
use crate::plan::Plan;
use crate::probe::Probe;
use crate::simulation::Simulation;
use crate::words;

/// What some cells say of a new species.
#[derive(Clone, Copy, Default)]
pub(crate) struct SeedingSums {
    pub heaviest: f64,
    pub strongest_field: f64,
}

/// `where` times the volume, in each cell of a `block`.
fn weights(plan: &Plan, species: &Species, probe: Probe<'_>, block: &Region) -> Result<Vec<f64>> {
    let key = format!("particles.{}.where", species.name);
    let (mut weights, local) = (vec![0.0; block.count()], Region::of(block.cells));
    for (row, values) in weights.chunks_mut(block.cells[0]).enumerate() {
        probe.formula_row(&plan.formulas.others[&key], local.row_start(row), values);
    }
    if let Some(offset) = weights
        .iter()
        .position(|weight| !(0.0..f64::INFINITY).contains(weight))
    {
        let (weight, place) = (
            weights[offset],
            words::place(&plan.grid, block.cell(offset)),
        );
        return Err(Error::input(format!(
            "{key} is {weight} in {place}, but must be finite and not negative"
        )));
    }
    let widths = [0, 1, 2].map(|axis| plan.grid.measures(axis));
    for (offset, weight) in weights.iter_mut().enumerate() {
        let [i, j, k] = block.cell(offset);
        *weight *= widths[0][i] * widths[1][j] * widths[2][k];
    }
    Ok(weights)
}

impl SeedingSums {
    pub fn of(plan: &Plan, species: &Species, probe: Probe<'_>, block: &Region) -> Result<Self> {
        let mut squared = 0.0_f64;
        Region::of(block.cells)
            .for_each_cell(|cell| squared = squared.max(probe.state(cell).b.norm_squared()));
        let heaviest = weights(plan, species, probe, block)?
            .into_iter()
            .fold(0.0, f64::max);
        Ok(Self {
            heaviest,
            strongest_field: squared.sqrt(),
        })
    }

    /// Refuses a species that has nowhere to start, or gyrates too fast for steps of `dt`.
    pub fn judge(self, species: &Species, dt: f64) -> Result<()> {
        let (name, config) = (&species.name, &species.config);
        if self.heaviest == 0.0 {
            return Err(Error::input(format!(
                "particles.{name}.where is zero at the centre of every cell"
            )));
        }
        let Some(charge) = species.charge else {
            return Ok(());
        };
        let drift = Vec3::from(config.u.unwrap_or_default()).norm().hypot(1.0);
        let needed = charge.substeps(
            self.strongest_field,
            drift * config.temperature.unwrap_or(0.0).max(1.0),
            dt,
        );
        if needed <= charge.max_substeps.into() {
            return Ok(());
        }
        Err(Error::input(format!(
            "particles.{name}.charge_to_mass: in the strongest field, B = {}, a gyration would need {} sub-steps \
             in each time step, and the limit is {}. Lower the charge, or raise particles.{name}.max_substeps",
            words::number(self.strongest_field),
            words::number(needed),
            charge.max_substeps,
        )))
    }
}

impl Simulation<'_> {
    /// This rank's particles of a species that starts now. Collective.
    pub(super) fn seed(&self, job: &Job, species: &Species) -> Result<Vec<Particle>> {
        let (world, plan, block) = (self.world, &self.plan, &self.block);
        let own = agree(world, SeedingSums::of(plan, species, self.probe(), block))?;
        let sums = SeedingSums {
            heaviest: world.max(own.heaviest),
            strongest_field: world.max(own.strongest_field),
        };
        sums.judge(species, self.resistive_step())?;

        let levels = ((1_u64 << 62) / plan.grid.whole().count() as u64) as f64;
        let weights = weights(plan, species, self.probe(), block)?.into_iter();
        let weights: Vec<u64> = weights
            .map(|weight| (weight / sums.heaviest * levels).ceil() as u64)
            .collect();
        let (starts, total) = self.row_starts(&weights);
        let (count, total) = (u128::from(species.config.count), u128::from(total));
        let own: u128 = weights.iter().map(|&weight| u128::from(weight)).sum();
        let expected = (own * count / total) as usize;
        self.require_room(job, species, expected)?;

        let mut members = Vec::with_capacity(expected + starts.len());
        for ((row, weights), start) in weights.chunks(block.cells[0]).enumerate().zip(starts) {
            // The line is stretched by the count, so that each particle has a length of `total`.
            let (mut cell, mut lower) = (block.row_start(row), u128::from(start) * count);
            for &weight in weights {
                let upper = lower + u128::from(weight) * count;
                for id in (lower / total..upper.div_ceil(total)).take_while(|_| weight > 0) {
                    let mut dice = Dice::new(species.config.seed, id as u64);
                    let place =
                        id * total + ((dice.uniform() * total as f64) as u128).min(total - 1);
                    if (lower..upper).contains(&place) {
                        members.push(Particle {
                            id: id as u64,
                            position: self.somewhere_in(cell, &mut dice),
                            ..Particle::default()
                        });
                    }
                }
                (cell[0], lower) = (cell[0] + 1, upper);
            }
        }
        Ok(members)
    }

    /// The place on the line at which each of this rank's rows begins, and the line's length.
    fn row_starts(&self, weights: &[u64]) -> (Vec<u64>, u64) {
        let (layout, block) = (&self.plan.layout, &self.block);
        let mut cuts =
            Vec::from_iter((0..self.world.size()).map(|rank| layout.block(rank).start[0]));
        cuts.sort_unstable();
        cuts.dedup();
        let (column, [_, ny, nz]) = (
            cuts.partition_point(|&cut| cut < block.start[0]),
            self.grid().cells,
        );
        let place = |row: usize| {
            let [_, j, k] = block.row_start(row);
            (k * ny + j) * cuts.len() + column
        };
        let mut sums = vec![0; ny * nz * cuts.len()];
        for (row, weights) in weights.chunks(block.cells[0]).enumerate() {
            sums[place(row)] = weights.iter().sum();
        }
        let (mut starts, mut total) = (self.world.sum(&sums), 0);
        for start in &mut starts {
            (*start, total) = (total, total + *start);
        }
        (
            (0..block.row_count())
                .map(|row| starts[place(row)])
                .collect(),
            total,
        )
    }

    fn somewhere_in(&self, cell: [usize; 3], dice: &mut Dice) -> [f64; 3] {
        let mut position = [0.0; 3];
        for (axis, x) in position.iter_mut().enumerate().take(self.grid().dims) {
            let [lower, upper] =
                [0, 1].map(|side| self.grid().face(axis, (cell[axis] + side) as isize));
            *x = (lower + dice.uniform() * (upper - lower)).min(upper.next_down());
        }
        position
    }

    /// Gives new charges their four-velocities.
    pub(super) fn set_in_motion(&mut self, number: usize) {
        let (config, particles) = (
            self.plan.species[number].config.clone(),
            self.particles.as_ref(),
        );
        let members = &particles.expect("a run with particles").populations[number].members;
        let positions = Vec::from_iter(members.iter().map(|member| member.position));
        let flow =
            [Field::Ux, Field::Uy, Field::Uz].map(|field| self.interpolated(field, &positions));
        let particles = self.particles.as_mut().expect("a run with particles");
        for (n, member) in particles.populations[number].members.iter_mut().enumerate() {
            let drift = config.u.unwrap_or([flow[0][n], flow[1][n], flow[2][n]]);
            // Another seed, so that a particle's motion is independent of its place.
            let mut dice = Dice::new(!config.seed, member.id);
            member.u = dice
                .four_velocity(config.temperature.unwrap_or(0.0), drift.into())
                .to_array();
        }
    }

    /// Refuses a species of which this rank cannot hold `count`. Collective.
    pub(super) fn require_room(&self, job: &Job, species: &Species, count: usize) -> Result<()> {
        let own = Species::memory(count as u64);
        let shared = job.node.sum(&[own as f64])[0] as u128;
        let what = format!(
            "particles.{}.count = {}",
            species.name, species.config.count
        );
        agree(
            &job.world,
            Plan::check_room(own, shared, &what, "particles"),
        )
    }
}
