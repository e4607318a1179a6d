//! One entry of `particles`.

use serde::{Deserialize, Serialize};
use splitmhd_particles::{Charge, Particle};

use crate::error::{Cause, ConfigError, require};

/// Ids travel as double-precision numbers, and are multiplied by numbers of ranks.
const MOST_PARTICLES: u64 = 1 << 40;
const USUAL_CHARGE: Charge = Charge {
    charge_to_mass: 0.0,
    substeps_per_turn: 32,
    max_substeps: 1000,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SpeciesConfig {
    pub count: u64,
    /// The relative number in a unit of volume.
    #[serde(rename = "where", default = "everywhere")]
    pub density: String,
    #[serde(default)]
    pub seed: u64,
    /// Simulation time between files; by default that of the snapshots.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub every: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<String>,
    /// Without it, the species moves with the plasma, and can have none of the later keys.
    #[serde(skip_serializing_if = "Option::is_none")]
    charge_to_mass: Option<f64>,
    /// The mean four-velocity; by default the plasma's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub u: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperature: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    substeps_per_turn: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_substeps: Option<u32>,
}

fn everywhere() -> String {
    "1".into()
}

impl SpeciesConfig {
    /// The keys that a restart may change. The others decide how the particles began, or what they are.
    pub const CHANGEABLE: [&str; 4] = ["every", "fields", "substeps_per_turn", "max_substeps"];

    /// `None` for markers.
    pub fn charge(&self) -> Option<Charge> {
        Some(Charge {
            charge_to_mass: self.charge_to_mass?,
            substeps_per_turn: self
                .substeps_per_turn
                .unwrap_or(USUAL_CHARGE.substeps_per_turn),
            max_substeps: self.max_substeps.unwrap_or(USUAL_CHARGE.max_substeps),
        })
    }

    /// The names of the numbers that a particle's file always has.
    pub fn own_columns(&self) -> &'static [&'static str] {
        let gains = Particle::NAMES
            .iter()
            .filter(|name| name.starts_with("gain"))
            .count();
        &Particle::NAMES[..Particle::NAMES.len() - if self.charge().is_some() { 0 } else { gains }]
    }

    pub(crate) fn check(&self, name: &str) -> Result<(), ConfigError> {
        let key = |part: &str| format!("particles.{name}.{part}");
        let count = self.count;
        require(
            &key("count"),
            count,
            (1..=MOST_PARTICLES).contains(&count),
            "from 1 to 1e12",
        )?;
        let every = self.every.unwrap_or(1.0);
        require(&key("every"), every, every > 0.0, "above 0")?;
        let Some(Charge {
            substeps_per_turn,
            max_substeps,
            ..
        }) = self.charge()
        else {
            let given = [
                ("u", self.u.is_some()),
                ("temperature", self.temperature.is_some()),
                ("substeps_per_turn", self.substeps_per_turn.is_some()),
                ("max_substeps", self.max_substeps.is_some()),
            ];
            let message =
                "a species without `charge_to_mass` moves with the plasma, so this has no meaning";
            let first = given.iter().find(|given| given.1);
            return first.map_or(Ok(()), |given| {
                Err(Cause::Invalid(message.into()).at(key(given.0)))
            });
        };
        let (temperature, u) = (self.temperature.unwrap_or(0.0), self.u.unwrap_or_default());
        require(
            &key("temperature"),
            temperature,
            (0.0..=1e30).contains(&temperature),
            "from 0 to 1e30",
        )?;
        require(
            &key("u"),
            u,
            u.iter().all(|part| part.abs() <= 1e30),
            "at most 1e30 in size",
        )?;
        require(
            &key("substeps_per_turn"),
            substeps_per_turn,
            substeps_per_turn >= 4,
            "at least 4",
        )?;
        require(
            &key("max_substeps"),
            max_substeps,
            max_substeps >= 1,
            "at least 1",
        )
    }
}
