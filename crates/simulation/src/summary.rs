//! How a job went and where its time was spent: `summary.json` and the result of `bench`.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::particles::tables::ParticleCount;
use crate::simulation::Simulation;
use crate::totals::Counts;
use splitmhd_domain::machine;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Finished,
    Stopped,
    Failed,
}

/// `docs/output.md` defines the keys.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub status: Status,
    pub stop_reason: Option<&'static str>,
    pub error: Option<String>,
    pub warnings: Vec<String>,
    pub time: f64,
    pub steps: u64,
    pub job_steps: u64,
    pub cells: usize,
    pub grid: Vec<usize>,
    pub ranks: usize,
    pub layout: Vec<usize>,
    pub nodes: usize,
    pub threads: usize,
    pub simd: &'static str,
    pub cell_steps_per_second: f64,
    #[serde(flatten)]
    pub counts: Counts,
    pub energy_lost: f64,
    pub energy_lost_share: Option<f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub particles: BTreeMap<String, ParticleCount>,
    pub seconds: Seconds,
    pub halo_messages: u64,
    pub halo_bytes: u64,
    pub halo_bytes_within_nodes: u64,
    pub halo_bytes_between_nodes: u64,
    pub reductions: u64,
    pub peak_memory_bytes: u64,
    pub peak_bytes_per_cell: f64,
    pub code_version: &'static str,
}

/// Means over the ranks.
#[derive(Debug, Serialize)]
pub struct Seconds {
    pub compute: f64,
    pub halo_wait: f64,
    pub reductions: f64,
    pub output: f64,
    pub total: f64,
}

impl Summary {
    /// The summary of a finished time loop that took `total`, of which `output`. Collective.
    pub fn new(simulation: &Simulation<'_>, total: Duration, output: Duration) -> Self {
        let (world, grid, plan) = (simulation.world(), simulation.grid(), simulation.plan());
        let (traffic, job_steps) = (simulation.traffic(), simulation.job_steps());
        let stepping = total.saturating_sub(output);
        let compute = stepping.saturating_sub(traffic.halo_wait + traffic.reduction_wait);
        let phases = [
            compute,
            traffic.halo_wait,
            traffic.reduction_wait,
            output,
            total,
        ];
        let means = world.sum(&phases.map(|time| time.as_secs_f64() / world.size() as f64));
        let memory = machine::peak_memory().unwrap_or(0);
        let sums = world.sum(&[
            traffic.messages,
            traffic.bytes,
            memory,
            traffic.bytes_between_nodes,
        ]);
        let cells = grid.whole().count();
        let slowest = world.max(stepping.as_secs_f64()).max(f64::MIN_POSITIVE);
        let totals = simulation.totals();
        let heating = totals.sums.transfer_heating.value()
            + totals.sums.interaction_heating.value()
            + totals.sums.ohmic_heating.value();
        let warnings = totals.warnings.raised();
        Self {
            status: Status::Finished,
            stop_reason: None,
            error: None,
            warnings: warnings
                .map(|(warning, occurrence)| warning.message(grid, occurrence))
                .collect(),
            time: simulation.time(),
            steps: simulation.steps(),
            job_steps,
            cells,
            grid: grid.cells[..grid.dims].to_vec(),
            ranks: world.size(),
            layout: plan.layout.ranks()[..grid.dims].to_vec(),
            nodes: plan.layout.nodes(),
            threads: rayon::current_num_threads(),
            simd: plan.simd.name(),
            cell_steps_per_second: cells as f64 * job_steps as f64 / slowest,
            counts: simulation.counts(),
            energy_lost: totals.sums.energy_lost.value() * grid.volume_unit(),
            energy_lost_share: (heating > 0.0).then(|| totals.sums.energy_lost.value() / heating),
            particles: (plan.species.iter().enumerate())
                .map(|(number, species)| (species.name.clone(), simulation.census(number)))
                .collect(),
            seconds: Seconds {
                compute: means[0],
                halo_wait: means[1],
                reductions: means[2],
                output: means[3],
                total: means[4],
            },
            halo_messages: sums[0],
            halo_bytes: sums[1],
            halo_bytes_within_nodes: sums[1] - sums[3],
            halo_bytes_between_nodes: sums[3],
            reductions: traffic.reductions,
            peak_memory_bytes: sums[2],
            peak_bytes_per_cell: sums[2] as f64 / cells as f64,
            code_version: env!("CARGO_PKG_VERSION"),
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("plain data") + "\n"
    }

    /// The phases, in words.
    pub fn phases(&self) -> String {
        let seconds = &self.seconds;
        format!(
            "{:.3} s: compute {:.3}, halo wait {:.3}, reductions {:.3}, output {:.3}",
            seconds.total, seconds.compute, seconds.halo_wait, seconds.reductions, seconds.output
        )
    }
}
