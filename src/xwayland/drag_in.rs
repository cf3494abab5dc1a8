//! A Wayland client's drag over an X window.

use std::os::fd::OwnedFd;

use super::mailbox::Mailbox;
use super::messages::{DragInNews, DragInOrder, Order, XWindow};
use super::windows::Windows;
use crate::server::Server;
use crate::server::seat::{DragOffer, DragStage};
use crate::wm::Point;

struct Visit {
    window: XWindow,
    offer: DragOffer,
    /// X does not say which type a window wants until it asks for the data.
    any_type: Option<String>,
    position: Option<Point>,
    is_dropped: bool,
}

impl Drop for Visit {
    fn drop(&mut self) {
        self.offer.terms().end(false);
    }
}

pub(super) struct DragIn {
    mailbox: Mailbox,
    visit: Option<Visit>,
}

impl DragIn {
    pub fn new(mailbox: Mailbox) -> Self {
        Self { mailbox, visit: None }
    }

    pub fn catch_up(&mut self, server: &mut Server, windows: &Windows) {
        self.follow_stage();
        let aim = server.seat.drag.as_ref().and_then(|drag| drag.aim());
        let Some((window, position)) = aim.and_then(|(surface, at)| windows.locate(server, surface, at.into())) else {
            return;
        };
        if self.visit.as_ref().is_none_or(|visit| visit.is_dropped) {
            let offered = server.seat.drag.as_mut().and_then(|drag| drag.offer_directly(&server.seat.selections));
            let Some((offer, mime_types)) = offered else { return };
            let (any_type, actions) = (mime_types.first().cloned(), offer.terms().source_actions);
            self.mailbox.post(Order::DragIn(DragInOrder::Enter(window, mime_types, actions)));
            self.visit = Some(Visit { window, offer, any_type, position: None, is_dropped: false });
        }
        if self.visit.as_mut().is_some_and(|visit| visit.position.replace(position) != Some(position)) {
            self.mailbox.post(Order::DragIn(DragInOrder::Move(position)));
        }
    }

    fn follow_stage(&mut self) {
        let Some(visit) = &mut self.visit else { return };
        let stage = visit.offer.terms().stage;
        match stage {
            DragStage::Dropped if !std::mem::replace(&mut visit.is_dropped, true) => {
                self.mailbox.post(Order::DragIn(DragInOrder::Drop));
            }
            DragStage::Over => {
                self.visit = None;
                self.mailbox.post(Order::DragIn(DragInOrder::Leave));
            }
            DragStage::Hovering | DragStage::Dropped => {}
        }
    }

    pub fn hear(&mut self, window: XWindow, news: DragInNews) {
        let Some(visit) = self.visit.as_ref().filter(|visit| visit.window == window) else { return };
        let mut terms = visit.offer.terms();
        match news {
            DragInNews::Would(action) if terms.stage == DragStage::Hovering => {
                terms.accept(visit.any_type.clone().filter(|_| !action.is_empty()));
                terms.choose(action, action);
            }
            DragInNews::Finished { is_taken } if visit.is_dropped => terms.end(is_taken),
            _ => {}
        }
    }

    pub fn window_gone(&mut self, window: XWindow) {
        self.visit.take_if(|visit| visit.window == window);
    }

    pub fn paste(&self, mime_type: String, pipe: OwnedFd) {
        if let Some(visit) = &self.visit {
            visit.offer.terms().receive(mime_type, pipe);
        }
    }
}
