//! Carries the solver's ghost cells over MPI.

use splitmhd_core::{Halo, Link};
use splitmhd_domain::{Exchange, Message};

pub(crate) struct Neighbours<'w>(pub Exchange<'w>);

impl Halo for Neighbours<'_> {
    fn exchange(
        &mut self,
        links: &mut [Link<'_>],
        vote: Option<bool>,
        meanwhile: &mut dyn FnMut() -> bool,
    ) -> bool {
        let messages = links.iter_mut().map(|link| Message {
            axis: link.axis,
            side: link.side,
            send: link.send,
            receive: &mut *link.receive,
        });
        self.0.swap(messages, vote, meanwhile)
    }
}
