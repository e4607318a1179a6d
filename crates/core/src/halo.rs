//! How a block asks for its neighbours' cells.

/// The bytes that cross one [`BoundaryKind::Neighbour`](crate::BoundaryKind::Neighbour).
///
/// What is sent on `(axis, side)` arrives at the neighbour's `(axis, 1 - side)`.
#[derive(Debug, Default)]
pub struct Link<'a> {
    /// The axis that the side is normal to.
    pub axis: usize,
    /// 0 for the lower side and 1 for the upper.
    pub side: usize,
    /// The message to the neighbour.
    pub send: &'a [u8],
    /// Room for the neighbour's message, of exactly its length.
    pub receive: &'a mut [u8],
}

/// Communication between blocks. Every rank makes the same calls in the same order.
pub trait Halo {
    /// Starts the messages of `links` and, if there is a `vote`, its global "or". Calls
    /// `meanwhile` until it returns `false`, then waits for the messages.
    ///
    /// Returns the result of the vote, or `false` if there was none.
    fn exchange(
        &mut self,
        links: &mut [Link<'_>],
        vote: Option<bool>,
        meanwhile: &mut dyn FnMut() -> bool,
    ) -> bool;
}

/// The [`Halo`] of a block that covers the whole grid.
#[derive(Clone, Copy, Debug, Default)]
pub struct SingleBlock;

impl Halo for SingleBlock {
    fn exchange(
        &mut self,
        links: &mut [Link<'_>],
        vote: Option<bool>,
        meanwhile: &mut dyn FnMut() -> bool,
    ) -> bool {
        assert!(links.is_empty(), "a single block has no neighbours");
        while meanwhile() {}
        vote == Some(true)
    }
}
