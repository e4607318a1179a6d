//! The ranks and threads of one launch, and how they share results and errors.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use splitmhd_config::Config;
use splitmhd_domain::{Mpi, World};
use splitmhd_problems::Problem;

use crate::error::{Error, Result};
use crate::words;
use splitmhd_domain::machine;
use splitmhd_watchdog::Watchdog;

/// Rank 0 tries a formula on the whole grid, before the others know its size.
const LOADING_SECONDS: f64 = 4.0 * 3600.0;

pub struct Job {
    pub world: World,
    /// This rank alone.
    pub solo: World,
    /// The ranks on this rank's machine.
    pub node: World,
    /// Threads in each rank.
    pub threads: usize,
    /// The problem of `type: custom`, in a user's own program.
    pub custom: Option<Arc<dyn Problem>>,
    pub watchdog: Watchdog,
}

impl Job {
    /// Joins the ranks, and starts each one's threads: as many as `wanted`, or its fair share.
    pub fn start(
        mpi: &Mpi,
        wanted: Option<usize>,
        custom: Option<Arc<dyn Problem>>,
        watchdog: Watchdog,
    ) -> Result<Self> {
        let world = mpi.world();
        watchdog.join(&world);
        let node = world.node();
        let fair = if mpi.allows_threads() {
            fair_threads(&node)
        } else {
            1
        };
        let fair = world.min(fair as f64) as usize;
        let threads = wanted.unwrap_or(fair);
        if threads > 1 && !mpi.allows_threads() {
            let library = splitmhd_domain::library_version();
            return Err(Error::input(format!(
                "--threads: {library} allows no threads"
            )));
        }
        if threads > fair {
            log::warn!(
                "--threads {threads}, but a rank has only {} to itself; see the launcher's \
                 --bind-to, --map-by or --cpus-per-task",
                words::count(fair, "core")
            );
        }
        // The main thread, which alone calls MPI, is one of the workers.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let started = pool.use_current_thread().build_global();
        let started =
            started.map_err(|e| Error::input(format!("cannot start {threads} threads: {e}")));
        agree(&world, started)?;
        Ok(Self {
            solo: world.solo(),
            world,
            node,
            threads,
            custom,
            watchdog,
        })
    }

    /// Runs `act` on rank 0 alone, and gives every rank its result.
    pub fn on_root<T: Serialize + DeserializeOwned>(
        &self,
        act: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let result = self.world.is_root().then(act).transpose();
        let value = agree(&self.world, result)?;
        Ok(first(&self.world, value.as_ref()).expect("rank 0 has a value"))
    }

    /// Loads a configuration on rank 0, which alone may have the file or the pipe.
    pub fn load_config(&self, source: &Path, sets: &[String]) -> Result<Config> {
        let load = || {
            let mut config = Config::load(source, sets).map_err(Error::input)?;
            config
                .add_tracers_of(self.custom.as_deref())
                .map_err(Error::input)?;
            Ok(config.to_unresolved_yaml())
        };
        let loading = "reading the configuration";
        let yaml = (self.watchdog).during(loading, LOADING_SECONDS, || self.on_root(load))?;
        let config = agree(&self.world, Config::from_yaml(&yaml).map_err(Error::input))?;
        self.watchdog.set_limit(config.parallel.stall_seconds);
        Ok(config)
    }
}

/// Makes the ranks fail together: all get the error of the lowest rank that has one. If
/// rank 0 does not share it, the message says where it arose.
pub fn agree<T>(world: &World, result: Result<T>) -> Result<T> {
    let result = match result {
        Err(error) if !world.is_root() => Err(error.reworded(|text| world.tag(text))),
        result => result,
    };
    first(world, result.as_ref().err()).map_or(result, Err)
}

/// The value of the lowest rank that has one.
fn first<T: Serialize + DeserializeOwned>(world: &World, value: Option<&T>) -> Option<T> {
    let text = value.map(|value| serde_yaml::to_string(value).expect("plain data"));
    let text = world.first_text(text.as_deref())?;
    Some(serde_yaml::from_str(&text).expect("every rank runs the same program"))
}

fn fair_threads(node: &World) -> usize {
    let cpus = machine::allowed_cpus();
    let cores = machine::cores_of(&cpus);
    let share = machine::fair_share(&cores, &node.gather(&cores));
    let limits = ["SLURM_CPUS_PER_TASK", "RAYON_NUM_THREADS"].into_iter();
    let limits = limits.filter_map(|name| std::env::var(name).ok()?.parse::<usize>().ok());
    // Fewer usable than allowed processors means a container's quota, which the ranks share.
    let usable = machine::usable_cpu_count();
    let quota = (usable < cpus.len()).then(|| (usable / node.size()).max(1));
    limits
        .filter(|&limit| limit > 0)
        .chain(quota)
        .fold(share, usize::min)
}
