//! Between the ranks' particles and the tables of files, whose rows are in the order of the ids.

use std::path::Path;

use serde::Serialize;
use splitmhd_fields::ParticleQuantity;
use splitmhd_io::{FieldFile, Table};
use splitmhd_particles::Particle;

use super::shuffle::Shuffle;
use super::species::{Population, Species};
use crate::error::{Error, Result};
use crate::job::{Job, agree};
use crate::simulation::Simulation;

/// How many particles of a species there are, on all ranks.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ParticleCount {
    pub count: u64,
    /// Those that have left through the grid's open sides.
    pub left: u64,
}

/// A species on its way into a file. Each rank writes an even share of the ids.
pub struct ParticleTable {
    pub table: Table,
    /// The species' place in the plan.
    species: usize,
    /// For each column, its quantity and, if that was not a particle's own, its values.
    columns: Vec<(ParticleQuantity, Vec<f64>)>,
    shuffle: Shuffle,
    /// The places of the arriving particles, in the order of their ids.
    order: Vec<usize>,
    first_row: usize,
}

impl ParticleTable {
    /// This rank's first row, and its values of a column. Collective.
    pub fn column(&self, simulation: &Simulation<'_>, column: usize) -> (usize, Vec<f64>) {
        let values = match &self.columns[column] {
            (ParticleQuantity::Own(place), _) => simulation
                .members(self.species)
                .iter()
                .map(|member| member.to_array()[*place])
                .collect(),
            (_, values) => values.clone(),
        };
        let arrived = self.shuffle.send(simulation.world, values);
        (
            self.first_row,
            self.order.iter().map(|&place| arrived[place]).collect(),
        )
    }
}

impl Simulation<'_> {
    /// Collective.
    pub fn census(&self, species: usize) -> ParticleCount {
        let left = self
            .particles
            .as_ref()
            .map_or(0, |particles| particles.populations[species].left);
        let sums = self.world.sum(&[self.members(species).len() as u64, left]);
        ParticleCount {
            count: sums[0],
            left: sums[1],
        }
    }

    /// The table for a species' own file. Collective.
    pub fn output_table(&mut self, species: usize) -> ParticleTable {
        let (names, quantities): (_, Vec<_>) =
            self.plan.species[species].columns.iter().cloned().unzip();
        let with_values = |quantity| match quantity {
            ParticleQuantity::Own(_) => (quantity, Vec::new()),
            _ => (quantity, self.at_particles(species, quantity)),
        };
        let columns = quantities.into_iter().map(with_values).collect();
        self.table(species, Table::ALONE.into(), names, columns)
    }

    /// The tables for a checkpoint. Collective.
    pub fn checkpoint_tables(&self) -> Vec<ParticleTable> {
        let table = |(number, species): (usize, &Species)| {
            let columns =
                (0..Particle::NAMES.len()).map(|place| (ParticleQuantity::Own(place), Vec::new()));
            let names = Particle::NAMES.map(String::from).to_vec();
            self.table(
                number,
                Table::place_in_checkpoint(&species.name),
                names,
                columns.collect(),
            )
        };
        self.plan.species.iter().enumerate().map(table).collect()
    }

    fn table(
        &self,
        species: usize,
        place: String,
        names: Vec<String>,
        columns: Vec<(ParticleQuantity, Vec<f64>)>,
    ) -> ParticleTable {
        let (world, members) = (self.world, self.members(species));
        let writer = |n: usize| {
            (members[n].id * world.size() as u64 / self.plan.species[species].config.count) as usize
        };
        let shuffle = Shuffle::new(world, members.len(), writer);
        let ids = shuffle.send(
            world,
            members.iter().map(|member| member.id as f64).collect(),
        );
        let mut order = Vec::from_iter(0..ids.len());
        order.sort_unstable_by_key(|&place| ids[place] as u64);
        let first_row = world.gather(&[ids.len() as u64])[..world.rank()]
            .iter()
            .sum::<u64>() as usize;
        let ParticleCount { count, left } = self.census(species);
        let table = Table {
            place,
            columns: names,
            rows: count as usize,
            left,
        };
        ParticleTable {
            table,
            species,
            columns,
            shuffle,
            order,
            first_row,
        }
    }

    /// All particles of a small species, in the order of their ids, on every rank. Collective.
    pub fn gather_particles(&self, species: usize) -> Vec<Particle> {
        let own = Vec::from_iter(
            self.members(species)
                .iter()
                .flat_map(|member| member.to_array()),
        );
        let mut all = Vec::from_iter(
            self.world
                .gather(&own)
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(Particle::from_array),
        );
        all.sort_by_key(|particle| particle.id);
        all
    }

    /// This rank's part of a species in a checkpoint, or `None` if that lacks it. A particle outside
    /// a narrower grid has left. Collective.
    pub(super) fn read_population(
        &self,
        job: &Job,
        path: &Path,
        species: &Species,
    ) -> Result<Option<Population>> {
        let (world, grid) = (self.world, self.grid());
        let opened = FieldFile::open(path, grid).and_then(|file| Ok((file.tables()?, file)));
        let (tables, file) = agree(world, opened.map_err(Error::input))?;
        let place = Table::place_in_checkpoint(&species.name);
        let Some(table) = tables.into_iter().find(|table| table.place == place) else {
            return Ok(None);
        };
        let read = |name: &str| file.read_share(world, &table, name).map_err(Error::input);
        let position = [read("x")?, read("y")?, read("z")?];
        let faces = [0, 1, 2].map(|axis| grid.faces(axis));
        let cell_of = |position: [f64; 3]| {
            let along =
                |axis: usize| match faces[axis].partition_point(|&face| face <= position[axis]) {
                    _ if axis >= grid.dims => Some(0),
                    above => (1..=grid.cells[axis]).contains(&above).then(|| above - 1),
                };
            Some([along(0)?, along(1)?, along(2)?])
        };
        let owner = |n: usize| {
            cell_of([0, 1, 2].map(|axis| position[axis][n]))
                .map_or(world.rank(), |cell| self.plan.layout.owner(cell))
        };
        let shuffle = Shuffle::new(world, position[0].len(), owner);
        drop(position);
        self.require_room(job, species, shuffle.arrivals())?;

        let mut members = vec![Particle::default(); shuffle.arrivals()];
        for (place, name) in Particle::NAMES.into_iter().enumerate() {
            for (member, value) in members.iter_mut().zip(shuffle.send(world, read(name)?)) {
                let mut numbers = member.to_array();
                numbers[place] = value;
                *member = Particle::from_array(numbers);
            }
        }
        members.retain(|member| cell_of(member.position).is_some());
        let outside = (shuffle.arrivals() - members.len()) as u64;
        let all_outside = world.sum(&[outside])[0];
        if all_outside > 0 {
            log::warn!(
                "{all_outside} of the species {} lie outside the new grid, and count as having left",
                species.name
            );
        }
        Ok(Some(Population {
            members,
            left: outside + u64::from(world.is_root()) * table.left,
        }))
    }
}
