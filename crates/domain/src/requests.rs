//! Non-blocking MPI operations. These use the C interface, whose handles can be kept in storage
//! that is reused from step to step. MPI aborts on an error, so no return code is checked.

use mpi::ffi;

use crate::world::World;

/// MPI counts are 32-bit, so a longer message travels in pieces, which arrive in order.
const LARGEST_PIECE: usize = 1 << 30;

/// Operations in flight.
#[derive(Default)]
pub(crate) struct Requests(Vec<ffi::MPI_Request>);

impl Requests {
    fn next(&mut self) -> *mut ffi::MPI_Request {
        // SAFETY: a constant of the MPI library.
        self.0.push(unsafe { ffi::RSMPI_REQUEST_NULL });
        self.0.last_mut().expect("just pushed")
    }

    /// # Safety
    /// `bytes` must stay in place and unchanged until [`Requests::wait`] has returned.
    pub(crate) unsafe fn send(&mut self, world: &World, to: usize, tag: i32, bytes: &[u8]) {
        for piece in bytes.chunks(LARGEST_PIECE) {
            let (data, count) = (piece.as_ptr().cast(), piece.len() as i32);
            // SAFETY: the count is the piece's length, and the caller keeps the piece alive.
            unsafe {
                let byte = ffi::RSMPI_UINT8_T;
                ffi::MPI_Isend(data, count, byte, to as i32, tag, world.raw(), self.next());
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
                let (byte, from) = (ffi::RSMPI_UINT8_T, from as i32);
                ffi::MPI_Irecv(data, count, byte, from, tag, world.raw(), self.next());
            }
        }
    }

    /// Lets MPI make progress, which most libraries do only inside a call. Returns whether
    /// everything has finished.
    pub(crate) fn poll(&mut self) -> bool {
        if !self.0.is_empty() {
            let (count, mut done) = (self.0.len() as i32, 0);
            // SAFETY: the list holds `count` live requests.
            unsafe {
                let ignore = ffi::RSMPI_STATUSES_IGNORE;
                ffi::MPI_Testall(count, self.0.as_mut_ptr(), &mut done, ignore);
            }
            if done != 0 {
                self.0.clear();
            }
        }
        self.0.is_empty()
    }

    pub(crate) fn wait(&mut self) {
        if !self.0.is_empty() {
            let count = self.0.len() as i32;
            // SAFETY: the list holds `count` live requests.
            unsafe { ffi::MPI_Waitall(count, self.0.as_mut_ptr(), ffi::RSMPI_STATUSES_IGNORE) };
            self.0.clear();
        }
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
                    self.requests.next(),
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
