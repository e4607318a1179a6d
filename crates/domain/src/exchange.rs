//! The non-blocking exchange of ghost cells between neighbouring blocks.

use std::time::{Duration, Instant};

use crate::layout::Layout;
use crate::progress;
use crate::requests::{BackgroundSum, Requests};
use crate::world::World;

/// What crosses one face of a block, in each direction.
pub struct Message<'a> {
    /// The axis normal to the face.
    pub axis: usize,
    /// 0 for the lower face, 1 for the upper.
    pub side: usize,
    /// The bytes for the neighbour's opposite face.
    pub send: &'a [u8],
    /// Room for the bytes from that face.
    pub receive: &'a mut [u8],
}

/// What one rank has sent, and how long it has waited.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    /// Messages sent.
    pub messages: u64,
    /// Bytes sent.
    pub bytes: u64,
    /// Those of them that went to another node.
    pub bytes_between_nodes: u64,
    /// Global reductions joined.
    pub reductions: u64,
    /// Time spent posting, polling and waiting for messages.
    pub halo_wait: Duration,
    /// Time spent on reductions.
    pub reduction_wait: Duration,
}

/// One rank's connection to its neighbours.
pub struct Exchange<'w> {
    world: &'w World,
    neighbours: [[Option<usize>; 2]; 3],
    layout: Layout,
    requests: Requests,
    votes: BackgroundSum<1>,
    /// Totals since this was last reset.
    pub traffic: Traffic,
}

impl<'w> Exchange<'w> {
    /// Connects this rank to its neighbours in `layout`.
    pub fn new(world: &'w World, layout: &Layout) -> Self {
        Self {
            world,
            neighbours: layout.neighbours(world.rank()),
            layout: layout.clone(),
            requests: Requests::default(),
            votes: BackgroundSum::default(),
            traffic: Traffic::default(),
        }
    }

    /// Swaps `messages` with the neighbours, and takes the "or" of every rank's `vote`, while
    /// `meanwhile` is called until it returns false. Either all ranks vote or none does.
    pub fn swap<'a>(
        &mut self,
        messages: impl Iterator<Item = Message<'a>>,
        vote: Option<bool>,
        meanwhile: &mut dyn FnMut() -> bool,
    ) -> bool {
        progress::count_exchange();
        if self.world.size() == 1 {
            while meanwhile() {}
            return vote == Some(true);
        }
        let posting = Instant::now();
        for message in messages {
            self.post(message);
        }
        if let Some(vote) = vote {
            self.votes.start(self.world, [u64::from(vote)]);
            self.traffic.reductions += 1;
        }
        self.traffic.halo_wait += posting.elapsed();

        let mut arrived = false;
        while meanwhile() {
            if !arrived {
                let polling = Instant::now();
                arrived = self.requests.poll() && self.votes.poll();
                self.traffic.halo_wait += polling.elapsed();
            }
        }

        let waiting = Instant::now();
        self.requests.wait();
        let counting = Instant::now();
        let votes = self.votes.finish();
        self.traffic.halo_wait += counting - waiting;
        self.traffic.reduction_wait += counting.elapsed();
        votes.is_some_and(|[ayes]| ayes > 0)
    }

    fn post(&mut self, message: Message<'_>) {
        let Message { axis, side, .. } = message;
        let other = self.neighbours[axis][side].expect("a neighbour beyond the face");
        // The tag is the sender's face, since two ranks can be neighbours on both sides.
        let tag = |side| (2 * axis + side) as i32;
        // SAFETY: `swap` borrows both buffers until it has waited; a panic there aborts the job.
        unsafe {
            (self.requests).receive(self.world, other, tag(1 - side), message.receive);
            (self.requests).send(self.world, other, tag(side), message.send);
        }
        self.traffic.messages += 1;
        let bytes = message.send.len() as u64;
        self.traffic.bytes += bytes;
        if self.layout.node(other) != self.layout.node(self.world.rank()) {
            self.traffic.bytes_between_nodes += bytes;
        }
    }
}
