//! Sending items to other ranks, one number of each at a time, so that little memory is needed.

use splitmhd_domain::World;

/// Where each of a rank's items goes.
pub(super) struct Shuffle {
    /// The items' places, in the order of their destinations.
    order: Vec<usize>,
    sent: Vec<usize>,
    received: Vec<usize>,
}

impl Shuffle {
    /// For `count` items, each with the rank that is its `destination`. Collective.
    pub fn new(world: &World, count: usize, destination: impl Fn(usize) -> usize) -> Self {
        let (mut order, mut sent) = (Vec::from_iter(0..count), vec![0; world.size()]);
        order.sort_by_cached_key(|&item| destination(item) as u32);
        (0..count).for_each(|item| sent[destination(item)] += 1);
        let (counts, ones) = (
            Vec::from_iter(sent.iter().map(|&count| count as f64)),
            vec![1; world.size()],
        );
        let received = world.redistribute(&counts, &ones, &ones);
        Self {
            order,
            sent,
            received: received.into_iter().map(|count| count as usize).collect(),
        }
    }

    /// How many items come to this rank.
    pub fn arrivals(&self) -> usize {
        self.received.iter().sum()
    }

    /// Sends one number for each item, and returns those that come here. Collective.
    pub fn send(&self, world: &World, values: Vec<f64>) -> Vec<f64> {
        let outgoing = Vec::from_iter(self.order.iter().map(|&item| values[item]));
        drop(values);
        world.redistribute(&outgoing, &self.sent, &self.received)
    }
}
