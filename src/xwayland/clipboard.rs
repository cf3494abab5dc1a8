//! Keeps X's two selections and the seat's the same.

use std::os::fd::OwnedFd;

use super::mailbox::Mailbox;
use super::messages::{Channel, Order};
use crate::server::Server;
use crate::server::seat::{Relay, Slot, Source, SourceEvent};

pub(super) struct Clipboard {
    mailbox: Mailbox,
    /// By [`Slot`]: the source that X has been told of.
    told: [Option<Source>; 2],
}

fn is_x_clients(source: Option<&Source>) -> bool {
    matches!(source, Some(Source::Relayed(_)))
}

impl Clipboard {
    pub fn new(mailbox: Mailbox) -> Self {
        Self { mailbox, told: Default::default() }
    }

    pub fn catch_up(&mut self, server: &Server) {
        let selections = &server.seat.selections;
        for slot in [Slot::Clipboard, Slot::Primary] {
            let holder = selections.holder(slot);
            if self.told[slot as usize].as_ref() != holder {
                self.told[slot as usize] = holder.cloned();
                if !is_x_clients(holder) {
                    self.mailbox.post(Order::Offer(slot, selections.mime_types(slot).map(<[_]>::to_vec)));
                }
            }
        }
    }

    /// An X client has set a selection. If it may not, X is told again of the one that stands.
    pub fn copied(&mut self, server: &mut Server, slot: Slot, mime_types: Option<Vec<String>>, is_allowed: bool) {
        let Some(mime_types) = mime_types.filter(|_| is_allowed) else {
            self.told[slot as usize] = None;
            return Self::forget(server, slot);
        };
        let mailbox = self.mailbox.clone();
        let relay = Relay::new(mime_types, None, move |event| {
            if let SourceEvent::Send(mime_type, fd) = event {
                mailbox.post(Order::Fetch(Channel::Selection(slot), mime_type, fd));
            }
        });
        server.seat.selections.set(slot, Some(Source::Relayed(relay)));
    }

    pub fn paste(server: &Server, slot: Slot, mime_type: String, pipe: OwnedFd) {
        // X would ask its own client, unless it has yet to hear of that; and then the request would go round for ever.
        if let Some(source) = server.seat.selections.holder(slot).filter(|it| !is_x_clients(Some(it))) {
            source.send(mime_type, pipe);
        }
    }

    /// Empties a selection if it is an X client's.
    pub fn forget(server: &mut Server, slot: Slot) {
        if is_x_clients(server.seat.selections.holder(slot)) {
            server.seat.selections.set(slot, None);
        }
    }
}
