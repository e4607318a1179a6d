//! What `mpirun` or `srun` says about this process, before MPI has started.

/// The variables that hold the job's size and this process's rank. `mpirun` inside a SLURM job
/// inherits SLURM's, so those come last.
const VARIABLES: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

/// Set to 1, it makes a process a job of its own, whatever started it.
pub(crate) const ALONE: &str = "SPLITMHD_ALONE";

/// How the variables begin through which an MPI library finds the rest of its job.
const TRACES: [&str; 11] = [
    "OMPI_COMM_WORLD_",
    "OMPI_APP_CTX_",
    "OMPI_MCA_ess",
    "OMPI_MCA_orte_hnp_uri",
    "OMPI_MCA_orte_local_daemon_uri",
    "OMPI_MCA_pmix",
    "MV2_COMM_WORLD_",
    "PMI_",
    "PMIX_",
    "SLURM_STEP",
    "SLURM_NODELIST",
];

/// The launcher's view of this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launcher {
    /// The environment variable that gave the size.
    pub variable: &'static str,
    /// The number of processes that were started.
    pub size: usize,
    /// This process's number among them.
    pub rank: usize,
}

impl Launcher {
    /// The variables to remove before MPI starts: the launcher's, if the user wants a lone run.
    pub fn unwanted_variables() -> Vec<String> {
        if std::env::var_os(ALONE).is_none_or(|value| value.is_empty() || value == "0") {
            return Vec::new();
        }
        let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        let is_trace = |name: &String| TRACES.iter().any(|trace| name.starts_with(trace));
        names.filter(is_trace).collect()
    }

    /// The launcher that started this process, if the environment shows one.
    pub fn detect() -> Option<Self> {
        let number = |name| std::env::var(name).ok()?.parse().ok();
        VARIABLES.into_iter().find_map(|(variable, rank)| {
            Some(Self {
                variable,
                size: number(variable)?,
                rank: number(rank).unwrap_or(0),
            })
        })
    }
}
