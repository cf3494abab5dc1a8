//! An X client's drag over Wayland windows.
//!
//! The client keeps the pointer, and looks for a target among X's windows. While the press is over anything else,
//! a window of ours lies over those and stands for whatever is there.

use std::time::{Duration, Instant};

use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::mailbox::Mailbox;
use super::messages::{Channel, DragOutNews, DragOutOrder, Order};
use crate::server::Server;
use crate::server::seat::{Drag, PressPath, Relay, Source, SourceEvent};
use crate::system::now;

/// How long after the button is let go its client may take to drop.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Default)]
struct Carry {
    origin: Option<WlSurface>,
    /// While the client takes our window for its target.
    drag: Option<Drag>,
    intercepts: bool,
    released_at: Option<Instant>,
    is_dropped: bool,
}

pub(super) struct DragOut {
    mailbox: Mailbox,
    carry: Option<Carry>,
}

fn order_for(event: SourceEvent) -> Option<Order> {
    Some(Order::DragOut(match event {
        SourceEvent::Send(mime_type, fd) => return Some(Order::Fetch(Channel::Drag, mime_type, fd)),
        SourceEvent::Target(mime_type) => DragOutOrder::Accepts(mime_type.is_some()),
        SourceEvent::Action(action) => DragOutOrder::Chooses(action),
        SourceEvent::Dropped => return None,
        SourceEvent::Finished => DragOutOrder::Finish { is_taken: true },
        SourceEvent::Abandoned => DragOutOrder::Finish { is_taken: false },
    }))
}

impl DragOut {
    pub fn new(mailbox: Mailbox) -> Self {
        Self { mailbox, carry: None }
    }

    pub fn is_active(&self) -> bool {
        self.carry.is_some()
    }

    pub fn deadline(&self) -> Option<Instant> {
        Some(self.carry.as_ref()?.released_at? + PATIENCE)
    }

    pub fn hear(&mut self, news: DragOutNews) {
        match (news, &mut self.carry) {
            (DragOutNews::Began, Some(Carry { released_at: None, .. })) => {}
            (DragOutNews::Began, _) => {
                self.end();
                self.carry = Some(Carry::default());
            }
            (DragOutNews::Offered(mime_types, actions), Some(carry)) => {
                let mailbox = self.mailbox.clone();
                let tell = move |event| order_for(event).into_iter().for_each(|order| mailbox.post(order));
                let source = Source::Relayed(Relay::new(mime_types, Some(actions), tell));
                let drag = carry.origin.clone().map(|origin| Drag::new(Some(source), origin));
                std::mem::replace(&mut carry.drag, drag).into_iter().for_each(Drag::cancel);
            }
            (DragOutNews::Left, Some(carry)) => carry.drag.take().into_iter().for_each(Drag::cancel),
            (DragOutNews::Dropped, Some(carry)) => carry.is_dropped = true,
            (DragOutNews::Dropped, None) => self.mailbox.post(Order::DragOut(DragOutOrder::Finish { is_taken: false })),
            (_, None) => {}
        }
    }

    /// Only the user's press moves the drag, and nothing is dropped until that has ended.
    pub fn steer(&mut self, server: &mut Server, press: Option<PressPath>) {
        self.follow_press(server, press);
        let drag = self.carry.as_ref().and_then(|carry| carry.drag.as_ref());
        server.seat.awaits_x11_drop = drag.and_then(Drag::aim).is_some();
    }

    fn follow_press(&mut self, server: &Server, press: Option<PressPath>) {
        let Some(carry) = &mut self.carry else { return };
        let Some(PressPath { origin, over }) = press.filter(|_| carry.released_at.is_none()) else {
            let released_at = *carry.released_at.get_or_insert_with(Instant::now);
            if carry.is_dropped && !server.wm.is_locked() {
                carry.drag.take().into_iter().for_each(|drag| drag.release(&server.seat.selections));
            }
            if carry.drag.is_none() || server.wm.is_locked() || released_at.elapsed() >= PATIENCE {
                self.end();
            }
            return;
        };
        let intercepts = !over.as_ref().is_some_and(|(surface, _)| server.windows.is_x11(surface));
        if std::mem::replace(&mut carry.intercepts, intercepts) != intercepts {
            self.mailbox.post(Order::DragOut(DragOutOrder::Intercept(intercepts)));
        }
        carry.origin = Some(origin);
        if let Some(drag) = &mut carry.drag {
            let aim = over.as_ref().filter(|_| intercepts).map(|(surface, at)| (surface, *at));
            drag.hover(&server.seat.selections, aim, now());
        }
    }

    pub fn end(&mut self) {
        if let Some(carry) = self.carry.take() {
            carry.drag.into_iter().for_each(Drag::cancel);
            self.mailbox.post(Order::DragOut(DragOutOrder::Intercept(false)));
        }
    }
}
