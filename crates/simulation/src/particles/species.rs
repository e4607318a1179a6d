//! What is planned for a species, and the particles that a rank holds.

use splitmhd_config::{Config, SpeciesConfig};
use splitmhd_fields::ParticleQuantity;
use splitmhd_io::Table;
use splitmhd_particles::{Charge, Fields, Mesh, Particle};

/// Writing a file takes this much for each particle, to put them in order.
const BYTES_TO_SORT: usize = 40;

/// An entry of `particles`.
#[derive(Clone, Debug)]
pub struct Species {
    pub name: String,
    pub config: SpeciesConfig,
    /// `None` for markers.
    pub charge: Option<Charge>,
    /// Simulation time between files; `None` leaves only the first and the last.
    pub every: Option<f64>,
    /// The columns of its files.
    pub(crate) columns: Vec<(String, ParticleQuantity)>,
}

impl Species {
    pub(crate) fn all(config: &Config) -> Vec<Self> {
        let of = |(name, species): (&String, &SpeciesConfig)| {
            let mut columns: Vec<(String, _)> = Vec::new();
            let own = species.own_columns().iter().copied();
            for name in own.chain(species.fields.iter().map(String::as_str)) {
                // A marker's u is the plasma's, which is a field.
                let field = config
                    .fields()
                    .find(|field| field.0 == name)
                    .map(|field| field.1);
                let quantity = match species.own_columns().iter().position(|&own| own == name) {
                    Some(place) if !name.starts_with('u') => ParticleQuantity::Own(place),
                    _ => ParticleQuantity::Field(field.expect("a checked name")),
                };
                if columns.iter().all(|column| column.0 != name) {
                    columns.push((name.to_owned(), quantity));
                }
            }
            Self {
                name: name.clone(),
                config: species.clone(),
                charge: species.charge(),
                every: species.every.or(config.output.snapshot_every),
                columns,
            }
        };
        config.particles.iter().map(of).collect()
    }

    /// The memory that this many particles take, with their output.
    pub fn memory(count: u64) -> u128 {
        u128::from(count) * (size_of::<Particle>() + BYTES_TO_SORT) as u128
    }

    /// An upper estimate of the size of one of its files, without the header.
    pub fn file_bytes(&self) -> u128 {
        Table::bytes(self.config.count, self.columns.len())
    }
}

/// One rank's particles of a species, in no order.
#[derive(Default)]
pub(crate) struct Population {
    pub members: Vec<Particle>,
    /// This rank's share of those that have left the grid.
    pub left: u64,
}

/// One rank's particles, and the fields that they feel.
pub(crate) struct Particles {
    pub mesh: Mesh,
    /// One for each of the plan's species.
    pub populations: Vec<Population>,
    /// The fields now, and room for those at the end of the next step.
    pub fields: [Fields; 2],
}
