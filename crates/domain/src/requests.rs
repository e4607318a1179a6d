//! Non-blocking MPI operations. These use the C interface, whose handles can be kept in storage
//! that is reused from step to step. MPI aborts on an error, so no return code is checked.

use mpi::ffi;

use crate::progress::Awaited;
use crate::world::World;

/// MPI counts are 32-bit, so a longer message travels in pieces, which arrive in order.
const LARGEST_PIECE: usize = 1 << 30;

/// Operations in flight.
#[derive(Default)]
pub(crate) struct Requests {
    handles: Vec<ffi::MPI_Request>,
    /// Whom each one depends on.
    partners: Vec<Awaited>,
}

impl Requests {
    fn next(&mut self, partner: Awaited) -> *mut ffi::MPI_Request {
        self.partners.push(partner);
        // SAFETY: a constant of the MPI library.
        self.handles.push(unsafe { ffi::RSMPI_REQUEST_NULL });
        self.handles.last_mut().expect("just pushed")
    }

    fn clear(&mut self) {
        self.handles.clear();
        self.partners.clear();
    }

    /// # Safety
    /// `bytes` must stay in place and unchanged until [`Requests::wait`] has returned.
    pub(crate) unsafe fn send(&mut self, world: &World, to: usize, tag: i32, bytes: &[u8]) {
        for piece in bytes.chunks(LARGEST_PIECE) {
            let (data, count) = (piece.as_ptr().cast(), piece.len() as i32);
            // SAFETY: the count is the piece's length, and the caller keeps the piece alive.
            unsafe {
                let (byte, request) = (ffi::RSMPI_UINT8_T, self.next(Awaited::Neighbour(to)));
                ffi::MPI_Isend(data, count, byte, to as i32, tag, world.raw(), request);
            }
        }
    }

    /// # Safety
    /// `bytes` must stay in place and unused until [`Requests::wait`] has returned.
    pub(crate) unsafe fn receive(
        &mut self,
        world: &World,
        from: usize,
        tag: i32,
        bytes: &mut [u8],
    ) {
        for piece in bytes.chunks_mut(LARGEST_PIECE) {
            let (data, count) = (piece.as_mut_ptr().cast(), piece.len() as i32);
            // SAFETY: the count is the piece's length, and the caller keeps the piece alive.
            unsafe {
                let (byte, request) = (ffi::RSMPI_UINT8_T, self.next(Awaited::Neighbour(from)));
                ffi::MPI_Irecv(data, count, byte, from as i32, tag, world.raw(), request);
            }
        }
    }

    /// Lets MPI make progress, which most libraries do only inside a call. Returns whether
    /// everything has finished.
    pub(crate) fn poll(&mut self) -> bool {
        if !self.handles.is_empty() {
            let (count, mut done) = (self.handles.len() as i32, 0);
            // SAFETY: the list holds `count` live requests.
            unsafe {
                let ignore = ffi::RSMPI_STATUSES_IGNORE;
                ffi::MPI_Testall(count, self.handles.as_mut_ptr(), &mut done, ignore);
            }
            if done != 0 {
                self.clear();
            }
        }
        self.handles.is_empty()
    }

    /// Waits for one at a time, so that a stall can be traced to a rank.
    pub(crate) fn wait(&mut self) {
        for (handle, partner) in self.handles.iter_mut().zip(&self.partners) {
            // SAFETY: a live request.
            partner.during(|| unsafe { ffi::MPI_Wait(handle, ffi::RSMPI_STATUS_IGNORE) });
        }
        self.clear();
    }
}

impl Drop for Requests {
    fn drop(&mut self) {
        self.wait();
    }
}

/// A sum of `N` counts over the ranks, which travels while they compute.
pub struct BackgroundSum<const N: usize> {
    // Declared first, so that it is dropped, and waits, before the buffers are freed.
    requests: Requests,
    /// This rank's counts and the sums. A `Vec` keeps them in place when this value moves.
    buffers: Vec<[u64; N]>,
    started: bool,
}

impl<const N: usize> Default for BackgroundSum<N> {
    fn default() -> Self {
        Self {
            requests: Requests::default(),
            buffers: vec![[0; N]; 2],
            started: false,
        }
    }
}

impl<const N: usize> BackgroundSum<N> {
    /// Starts a sum. The previous one must have been finished.
    pub fn start(&mut self, world: &World, counts: [u64; N]) {
        assert!(!self.started, "a sum is already under way");
        self.started = true;
        self.buffers.fill(counts);
        if world.size() > 1 {
            let buffers = self.buffers.as_mut_ptr();
            // SAFETY: both buffers hold N counts, and are not touched or freed before a wait.
            unsafe {
                ffi::MPI_Iallreduce(
                    buffers.cast_const().cast(),
                    buffers.add(1).cast(),
                    N as i32,
                    ffi::RSMPI_UINT64_T,
                    ffi::RSMPI_SUM,
                    world.raw(),
                    self.requests.next(Awaited::AllRanks),
                );
            }
        }
    }

    pub(crate) fn poll(&mut self) -> bool {
        self.requests.poll()
    }

    /// Waits for the sum that is under way, if there is one.
    pub fn finish(&mut self) -> Option<[u64; N]> {
        self.requests.wait();
        std::mem::take(&mut self.started).then(|| self.buffers[1])
    }
}
