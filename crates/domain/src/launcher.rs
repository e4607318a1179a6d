//! What `mpirun` or `srun` says about this process, before MPI has started.

/// The variables that hold the job's size and this process's rank. `mpirun` inside a SLURM job
/// inherits SLURM's, so those come last.
const VARIABLES: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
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
