//! Starting and ending MPI, and the blocking collectives used outside the time step.

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Equivalence, Root};

use crate::launcher::Launcher;

/// Why a job cannot start.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum StartError {
    #[error("MPI has already been started in this process")]
    AlreadyStarted,
    #[error(
        "the launcher started {size} processes ({variable}), but MPI sees each as a job of one \
         rank, so the launcher belongs to another MPI. This build uses {library}: start it with \
         that library's mpirun, or give srun the matching --mpi option (see `srun --mpi=list`)"
    )]
    ForeignLauncher {
        variable: &'static str,
        size: usize,
        library: String,
    },
}

/// The name and version of the MPI library. MPI need not have started.
pub fn library_version() -> String {
    let text = mpi::environment::library_version().unwrap_or_default();
    let first = text.split([',', '\n', '\0']).next().unwrap_or_default();
    let words = first.split_whitespace().filter(|&word| word != "Version:");
    words.collect::<Vec<_>>().join(" ")
}

/// Keeps MPI running. Dropping it waits for every rank.
pub struct Mpi {
    _universe: Universe,
    allows_threads: bool,
}

impl Mpi {
    /// Starts MPI. From then on, a panic in any thread ends every rank with status 1.
    pub fn start() -> Result<Self, StartError> {
        let (universe, threading) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or(StartError::AlreadyStarted)?;
        let world = World(universe.world());
        if let Some(Launcher { variable, size, .. }) = Launcher::detect()
            && size > 1
            && world.size() == 1
        {
            return Err(StartError::ForeignLauncher {
                variable,
                size,
                library: library_version(),
            });
        }
        // Unwinding would reach MPI_Finalize, and wait there for ranks that are waiting for us.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            if mpi::environment::is_finalized() {
                return;
            }
            World(SimpleCommunicator::world()).abort()
        }));
        Ok(Self {
            _universe: universe,
            allows_threads: threading >= mpi::Threading::Funneled,
        })
    }

    /// All ranks of the job.
    pub fn world(&self) -> World {
        World(SimpleCommunicator::world())
    }

    /// Whether the library lets a rank have threads that do not call MPI.
    pub fn allows_threads(&self) -> bool {
        self.allows_threads
    }
}

/// A group of ranks. Methods that communicate must be called by all of them, in the same order.
pub struct World(SimpleCommunicator);

impl World {
    /// This process's number.
    pub fn rank(&self) -> usize {
        self.0.rank() as usize
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.0.size() as usize
    }

    /// Whether this is rank 0, which logs and writes the small files.
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// The group of this rank alone.
    pub fn solo(&self) -> World {
        World(SimpleCommunicator::self_comm())
    }

    /// The ranks that share this rank's memory.
    pub fn node(&self) -> World {
        World(self.0.split_shared(self.0.rank()))
    }

    /// The handle for C libraries.
    pub fn raw(&self) -> ffi::MPI_Comm {
        self.0.as_raw()
    }

    /// Ends every rank at once with status 1, for errors that the others cannot be told about.
    pub fn abort(&self) -> ! {
        if self.size() == 1 {
            std::process::exit(1);
        }
        self.0.abort(1)
    }

    /// Waits for every rank.
    pub fn barrier(&self) {
        self.0.barrier();
    }

    /// The sums of `values` over the ranks, element by element.
    pub fn sum<T: Equivalence + Copy>(&self, values: &[T]) -> Vec<T> {
        let mut sums = values.to_vec();
        self.0
            .all_reduce_into(values, &mut sums[..], SystemOperation::sum());
        sums
    }

    /// The largest `value` on any rank.
    pub fn max(&self, value: f64) -> f64 {
        let mut largest = value;
        self.0
            .all_reduce_into(&value, &mut largest, SystemOperation::max());
        largest
    }

    /// The smallest `value` on any rank.
    pub fn min(&self, value: f64) -> f64 {
        -self.max(-value)
    }

    /// Every rank's `values`, joined in the order of the ranks. This is for small amounts: MPI
    /// limits the total to 2³¹ values.
    pub fn gather<T: Equivalence + Copy + Default>(&self, values: &[T]) -> Vec<T> {
        let mut lengths = vec![0_u64; self.size()];
        self.0
            .all_gather_into(&(values.len() as u64), &mut lengths[..]);
        let total = i32::try_from(lengths.iter().sum::<u64>()).expect("a small gather");
        let counts: Vec<i32> = lengths.iter().map(|&length| length as i32).collect();
        let starts: Vec<i32> = (counts.iter())
            .scan(0, |next, count| {
                Some(std::mem::replace(next, *next + count))
            })
            .collect();
        let mut all = vec![T::default(); total as usize];
        let mut parts = PartitionMut::new(&mut all[..], counts, starts);
        self.0.all_gather_varcount_into(values, &mut parts);
        all
    }

    /// The text of the lowest rank that has one.
    pub fn first_text(&self, text: Option<&str>) -> Option<String> {
        let own = text.map_or(self.size(), |_| self.rank());
        let first = self.min(own as f64) as usize;
        (first < self.size()).then(|| {
            let speaker = self.0.process_at_rank(first as i32);
            let mut bytes = text.unwrap_or_default().as_bytes().to_vec();
            let mut length = bytes.len() as u64;
            speaker.broadcast_into(&mut length);
            bytes.resize(length as usize, 0);
            speaker.broadcast_into(&mut bytes[..]);
            String::from_utf8_lossy(&bytes).into_owned()
        })
    }

    /// Makes the ranks fail together: all get the message of the lowest rank that has an error.
    pub fn agree<T, E: ToString>(&self, result: Result<T, E>) -> Result<T, String> {
        let result = result.map_err(|error| error.to_string());
        let first = self.first_text(result.as_ref().err().map(String::as_str));
        first.map_or(result, Err)
    }
}
