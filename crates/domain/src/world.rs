//! Starting and ending MPI, and the blocking collectives used outside the time step.

use std::fmt::Display;
use std::io::Write;

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::Universe;
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives, Equivalence, Root};

use crate::handlers;
use crate::hosts::Hosts;
use crate::launcher::{ALONE, Launcher};
use crate::progress::Awaited;

/// Why a job cannot start.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum StartError {
    #[error("MPI has already been started in this process")]
    AlreadyStarted,
    #[error(
        "the launcher started {size} processes ({variable}), but MPI sees each as a job of one \
         rank, so the launcher belongs to another MPI. This build uses {library}: start it with \
         that library's mpirun, or give srun the matching --mpi option (see `srun --mpi=list`). \
         For a lone run in an interactive step or a task farm, set {ALONE}=1"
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
    hosts: Hosts,
    allows_threads: bool,
}

impl Mpi {
    /// Starts MPI. From then on, a panic in any thread ends every rank with status 1.
    pub fn start() -> Result<Self, StartError> {
        let start = || mpi::initialize_with_threading(mpi::Threading::Funneled);
        let (universe, threading) =
            handlers::preserving(start).ok_or(StartError::AlreadyStarted)?;
        let world = World::new(universe.world());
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
        let culprit = world.tag("");
        std::panic::set_hook(Box::new(move |panic| {
            let _ = std::io::stderr().write_all(culprit.as_bytes());
            report(panic);
            if mpi::environment::is_finalized() {
                return;
            }
            abort(&SimpleCommunicator::world())
        }));
        Ok(Self {
            _universe: universe,
            hosts: world.hosts,
            allows_threads: threading >= mpi::Threading::Funneled,
        })
    }

    /// All ranks of the job.
    pub fn world(&self) -> World {
        World {
            ranks: SimpleCommunicator::world(),
            hosts: self.hosts.clone(),
        }
    }

    /// Whether the library lets a rank have threads that do not call MPI.
    pub fn allows_threads(&self) -> bool {
        self.allows_threads
    }
}

/// A group of ranks. Methods that communicate must be called by all of them, in the same order.
pub struct World {
    ranks: SimpleCommunicator,
    hosts: Hosts,
}

/// The sum of some lengths, and the count and the start of each part, as MPI takes them.
fn partition(lengths: impl Iterator<Item = usize>) -> (usize, Vec<i32>, Vec<i32>) {
    let narrow = |count: usize| i32::try_from(count).expect("a message of under 2³¹ values");
    let (mut total, mut counts, mut starts) = (0, Vec::new(), Vec::new());
    for length in lengths {
        starts.push(narrow(total));
        counts.push(narrow(length));
        total += length;
    }
    (total, counts, starts)
}

/// Ends this process with status 1, from any thread. The launcher then ends the other ranks.
pub fn exit_at_once() -> ! {
    // SAFETY: always sound. An ordinary exit would have HDF5 close its files, and wait for others.
    unsafe { libc::_exit(1) }
}

fn abort(ranks: &SimpleCommunicator) -> ! {
    if ranks.size() == 1 {
        std::process::exit(1);
    }
    ranks.abort(1)
}

impl World {
    fn new(ranks: SimpleCommunicator) -> Self {
        let hosts = Hosts::from_iter([]);
        let mut world = Self { ranks, hosts };
        let own = mpi::environment::processor_name().unwrap_or_default() + "\n";
        let all = world.gather(own.as_bytes());
        world.hosts = (String::from_utf8_lossy(&all).lines().map(String::from)).collect();
        world
    }

    /// Where the ranks run.
    pub fn hosts(&self) -> &Hosts {
        &self.hosts
    }

    /// A message of this rank's, with the rank and its host in front if there are others.
    pub fn tag(&self, message: impl Display) -> String {
        match self.size() {
            1 => message.to_string(),
            _ => format!("{}: {message}", self.hosts.describe(self.rank())),
        }
    }

    /// This process's number.
    pub fn rank(&self) -> usize {
        self.ranks.rank() as usize
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.ranks.size() as usize
    }

    /// Whether this is rank 0, which logs and writes the small files.
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// The group of this rank alone.
    pub fn solo(&self) -> World {
        World::new(SimpleCommunicator::self_comm())
    }

    /// The ranks that share this rank's memory.
    pub fn node(&self) -> World {
        World::new(Awaited::AllRanks.during(|| self.ranks.split_shared(self.ranks.rank())))
    }

    /// The handle for C libraries.
    pub fn raw(&self) -> ffi::MPI_Comm {
        self.ranks.as_raw()
    }

    /// Ends every rank at once with status 1, for errors that the others cannot be told about.
    pub fn abort(&self) -> ! {
        abort(&self.ranks)
    }

    /// Waits for every rank.
    pub fn barrier(&self) {
        Awaited::AllRanks.during(|| self.ranks.barrier());
    }

    /// The sums of `values` over the ranks, element by element.
    pub fn sum<T: Equivalence + Copy>(&self, values: &[T]) -> Vec<T> {
        let mut sums = values.to_vec();
        let sum = SystemOperation::sum();
        Awaited::AllRanks.during(|| self.ranks.all_reduce_into(values, &mut sums[..], sum));
        sums
    }

    /// The largest `value` on any rank.
    pub fn max(&self, value: f64) -> f64 {
        let mut largest = value;
        let max = SystemOperation::max();
        Awaited::AllRanks.during(|| self.ranks.all_reduce_into(&value, &mut largest, max));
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
        let length = values.len() as u64;
        Awaited::AllRanks.during(|| self.ranks.all_gather_into(&length, &mut lengths[..]));
        let (total, counts, starts) = partition(lengths.iter().map(|&length| length as usize));
        let mut all = vec![T::default(); total];
        let mut parts = PartitionMut::new(&mut all[..], counts, starts);
        Awaited::AllRanks.during(|| self.ranks.all_gather_varcount_into(values, &mut parts));
        all
    }

    /// Sends each rank its part of `values`, and returns what all ranks sent here, in their order.
    /// `sent` and `received` are the lengths of the parts.
    pub fn redistribute(&self, values: &[f64], sent: &[usize], received: &[usize]) -> Vec<f64> {
        let (_, counts, starts) = partition(sent.iter().copied());
        let outgoing = Partition::new(values, counts, starts);
        let (total, counts, starts) = partition(received.iter().copied());
        let mut all = vec![0.0; total];
        let mut incoming = PartitionMut::new(&mut all[..], counts, starts);
        Awaited::AllRanks.during(|| {
            self.ranks
                .all_to_all_varcount_into(&outgoing, &mut incoming)
        });
        all
    }

    /// The text of the lowest rank that has one.
    pub fn first_text(&self, text: Option<&str>) -> Option<String> {
        let own = text.map_or(self.size(), |_| self.rank());
        let first = self.min(own as f64) as usize;
        (first < self.size()).then(|| {
            let speaker = self.ranks.process_at_rank(first as i32);
            let mut bytes = text.unwrap_or_default().as_bytes().to_vec();
            let mut length = bytes.len() as u64;
            Awaited::AllRanks.during(|| speaker.broadcast_into(&mut length));
            bytes.resize(length as usize, 0);
            Awaited::AllRanks.during(|| speaker.broadcast_into(&mut bytes[..]));
            String::from_utf8_lossy(&bytes).into_owned()
        })
    }
}
